/** Each user's benefit and cost: a constant, plus a column times a factor, plus a price per outgoing arc. */
import { accurateSum } from '../base/accurate-sum.ts';
import { InputError, type Notice } from '../base/errors.ts';
import { sharedArray } from '../base/shared-memory.ts';
import type { Graph } from '../graph/graph.ts';
import { idOf } from '../graph/ids.ts';
import { type Campaign, MAX_MONEY, spellingOf } from './schema.ts';
import { isUnstated, MONEY_KEYS, type MoneyKind, statedColumn, type UsersTable } from './user-files.ts';

export interface Pricing {
  graph: Graph;
  /** With the defaults of `withMoneyDefaults`. */
  campaign: Campaign;
  table: UsersTable | undefined;
  warnings: Notice[];
}

export function withMoneyDefaults(campaign: Campaign, table: UsersTable | undefined): Campaign {
  const filled = { ...campaign };
  for (const kind of ['benefit', 'cost'] as const) {
    const keys = MONEY_KEYS[kind];
    const unstated = isUnstated(campaign, kind);
    const column = unstated && table?.columns[kind] ? kind : statedColumn(campaign, kind);
    if (column !== undefined) {
      filled[keys.column] = column;
      filled[keys.factor] ??= 1;
      filled[keys.missing] ??= 0;
    } else if (unstated) {
      filled[kind === 'benefit' ? 'benefit' : 'costRatio'] = 1;
    }
  }
  if (campaign.seedCostColumn === undefined) filled.seedCost ??= 0;
  return filled;
}

/** `inAudience` is 1 for the users who bring benefit. Without it, all do. */
export function benefitsOf(pricing: Pricing, inAudience: ArrayLike<number> | undefined): Float64Array {
  const benefit = amountsOf(pricing, 'benefit', pricing.campaign.benefitPerArc ?? 0);
  if (!inAudience) return benefit;
  let members = 0;
  for (let node = 0; node < benefit.length; node++) {
    if (inAudience[node] === 1) members++;
    else benefit[node] = 0;
  }
  if (members > 0) return benefit;
  const { campaign } = pricing;
  const key = (['audience', 'audienceValues'] as const).find((key) => campaign[key]) ?? 'audienceColumn';
  throw new InputError(
    `${spellingOf(campaign)(key)} matches none of the graph's users, so nobody brings benefit.`,
  );
}

/** The paper's r (Section VI-A) sets the price per arc at which all costs are r times all benefits. */
export function costsOf(pricing: Pricing, benefit: Float64Array): Float64Array {
  const { costRatio, costPerArc = 0 } = pricing.campaign;
  if (costRatio === undefined) return amountsOf(pricing, 'cost', costPerArc);
  const total = accurateSum(benefit.length, (node) => benefit[node]);
  return amountsOf(pricing, 'cost', (costRatio * total) / Math.max(1, pricing.graph.arcCount));
}

function amountsOf(pricing: Pricing, kind: MoneyKind, perArc: number): Float64Array {
  const { graph, campaign } = pricing;
  const { nodeCount, outDegrees } = graph;
  const keys = MONEY_KEYS[kind];
  const constant = campaign[kind] ?? 0;
  const amounts = sharedArray(Float64Array, nodeCount);
  // Zeros that are never written take no memory.
  if (constant > 0 || perArc > 0)
    for (let node = 0; node < nodeCount; node++) amounts[node] = constant + perArc * outDegrees[node];
  const column = campaign[keys.column];
  if (column === undefined) return amounts;
  const { [keys.factor]: factor = 1, [keys.missing]: fallback = 0 } = campaign;
  const values = moneyColumn(
    pricing,
    column,
    `They count as ${fallback}; ${spellingOf(campaign)(keys.missing)} sets that.`,
  );
  for (let node = 0; node < nodeCount; node++) {
    amounts[node] += factor * (Number.isNaN(values[node]) ? fallback : values[node]);
  }
  return amounts;
}

/** Checks a column of amounts, and warns of the users who have none, with what follows for them. */
export function moneyColumn(
  { graph, table, warnings }: Pricing,
  column: string,
  consequence: string,
): Float64Array {
  const { name, columns } = table as UsersTable;
  const values = columns[column];
  let missing = 0;
  for (let node = 0; node < values.length; node++) {
    const value = values[node];
    if (Number.isNaN(value)) missing++;
    if (value < 0 || value > MAX_MONEY) {
      throw new InputError(
        `${name}: the amounts in column "${column}" must be ${value < 0 ? 'at least 0' : `at most ${MAX_MONEY.toExponential()}`}.`,
        `User "${idOf(graph.ids, node)}" has ${value}.`,
      );
    }
  }
  if (missing === values.length)
    throw new InputError(`${name}: column "${column}" has no value for any of the graph's users.`);
  if (missing > 0) {
    const count = missing.toLocaleString('en-US');
    warnings.push({ text: `${name} has no "${column}" for ${count} of the graph's users. ${consequence}` });
  }
  return values;
}
