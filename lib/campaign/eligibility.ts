/** Who must, may and may not be seeded, and at what price. */
import { InputError } from '../base/errors.ts';
import { sharedArray } from '../base/shared-memory.ts';
import { idOf } from '../graph/ids.ts';
import { type Limits, spendable } from '../solve/limits.ts';
import { FIXED_IN, FIXED_OUT } from '../solve/problem.ts';
import { moneyColumn, type Pricing } from './money.ts';
import { spellingOf } from './schema.ts';

/** Bars a user from being a seed. `reason` completes "…, and". */
type Forbid = (node: number, reason: string) => void;

export function limitsOf(pricing: Pricing, mustSeed: Uint32Array, neverSeed: Uint32Array): Limits {
  const { graph, campaign, table, warnings } = pricing;
  const name = spellingOf(campaign);
  const status = sharedArray(Uint8Array, graph.nodeCount);
  for (const node of mustSeed) status[node] = FIXED_IN;
  const forbid: Forbid = (node, reason) => {
    if (status[node] === FIXED_IN) {
      throw new InputError(
        `${name('mustSeed')} lists a user ${reason}.`,
        `The id is "${idOf(graph.ids, node)}".`,
      );
    }
    status[node] = FIXED_OUT;
  };

  const listed = `whom ${name('neverSeed')} lists too`;
  for (const node of neverSeed) forbid(node, listed);
  if (table && campaign.eligibleColumn !== undefined) {
    const ineligible = `who is not eligible by ${name('eligibleColumn')}`;
    table.columns[campaign.eligibleColumn].forEach((flag, node) => {
      if (flag !== 1) forbid(node, ineligible);
    });
  }
  const { maxSeeds, budget } = campaign;
  const limits = { status, seedCost: incentivesOf(pricing, forbid), maxSeeds, budget };
  checkForcedSeeds(pricing, limits, mustSeed);

  const affordable = spendable(budget);
  if (
    maxSeeds === 0 ||
    !status.some((state, node) => state !== FIXED_OUT && limits.seedCost[node] <= affordable)
  ) {
    warnings.push({ text: "The campaign's limits allow no user to be seeded." });
  }
  return limits;
}

function incentivesOf(pricing: Pricing, forbid: Forbid): Float64Array {
  const { seedCost = 0, seedCostColumn, missingSeedCost } = pricing.campaign;
  const incentives = sharedArray(Float64Array, pricing.graph.nodeCount);
  // Zeros that are never written take no memory.
  if (seedCost > 0) incentives.fill(seedCost);
  if (seedCostColumn === undefined) return incentives;
  const name = spellingOf(pricing.campaign);
  const setting = name('missingSeedCost');
  // Taking a missing price as 0 would steer the seeds to exactly the users of whom we know nothing.
  const consequence =
    missingSeedCost === undefined
      ? `They are never seeded, unless ${setting} gives their price.`
      : `They count as ${missingSeedCost}; ${setting} sets that.`;
  const unpriced = `who has no incentive in ${name('seedCostColumn')}, and there is no ${setting}`;
  moneyColumn(pricing, seedCostColumn, consequence).forEach((value, node) => {
    const price = Number.isNaN(value) ? missingSeedCost : value;
    if (price === undefined) forbid(node, unpriced);
    else incentives[node] += price;
  });
  return incentives;
}

function checkForcedSeeds(
  { campaign }: Pricing,
  { maxSeeds, budget, seedCost }: Limits,
  forced: Uint32Array,
): void {
  const name = spellingOf(campaign);
  if (maxSeeds !== undefined && forced.length > maxSeeds) {
    const users = forced.length === 1 ? 'a user' : `${forced.length} users`;
    throw new InputError(`${name('mustSeed')} lists ${users}, but ${name('maxSeeds')} is ${maxSeeds}.`);
  }
  const spend = forced.reduce((sum, node) => sum + seedCost[node], 0);
  if (spend > spendable(budget)) {
    throw new InputError(
      `The incentives of the users in ${name('mustSeed')} add up to ${+spend.toPrecision(12)}, ` +
        `but ${name('budget')} is ${budget}.`,
    );
  }
}
