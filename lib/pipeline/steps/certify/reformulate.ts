/** Starts sampling a formulation: chooses its potentials, where its sets are cut, and the size of its first round. */

import { reachAllowance } from '../../../certify/rounding.ts';
import { LARGE_SET, measureShape } from '../../../runtime/pilot.ts';
import { loadSeeds } from '../../../runtime/work-files.ts';
import { forwardArcsOf } from '../../../sampling/forward/arcs.ts';
import { simulatorFor } from '../../../sampling/forward/simulator.ts';
import { Random } from '../../../sampling/random.ts';
import { BENEFIT, type BySide, bySide, COST } from '../../../sampling/sets.ts';
import { PURPOSE } from '../../../sampling/streams.ts';
import type { Instance } from '../../../solve/instance.ts';
import { nodesOf } from '../../../solve/limits.ts';
import { fitPotentials } from '../../../solve/potentials/fit.ts';
import { trainingDistributions } from '../../../solve/root-distributions.ts';
import type { StepContext } from '../../context.ts';
import { isUnbiased, savePotentials, stopRuleOf, trainingInstance } from '../../formulation.ts';
import type { RunState } from '../../run-state.ts';
import { meanSetSize, mostSets, setsInWork, unitOf, withBatch } from '../../schedule.ts';
import { setsForError } from '../validate/plan-validation.ts';
import { chooseCut } from './choose-cut.ts';

/** The simulated campaigns that show whom the best seeds reach. */
const REFERENCE = { arcs: 2 ** 24, fewestRuns: 8, mostRuns: 4096 };

/** Cost sets this long still hold the neighbours that a campaign must keep clear of. */
const COST_CUT = 32;

/** Cut benefit sets may add this share of the gap that the target allows. */
const CUT_SHARE = 0.15;

/** A first round aims at a margin of this share of that gap, and takes no more work than this. */
const FIRST_ROUND = { share: 0.2, work: 2 ** 23 };

/** Takes the first of `untried`. Undefined if that would only repeat the present formulation, or has no room. */
export async function reformulate(state: RunState, context: StepContext): Promise<RunState | undefined> {
  const { instance, pool, store } = context;
  const { settings, untried, best } = state;
  const [kind, ...rest] = untried;
  const isSeed = await loadSeeds(store, best.key);
  const potentials =
    kind === 'plain'
      ? undefined
      : (state.ceilingPotentials ??
        (await savePotentials(
          context,
          fitPotentials(
            instance,
            isSeed,
            frequenciesOf(instance, isSeed, settings.randomSeed),
            dodgedShare(state),
          ),
        )));
  const distributions = trainingDistributions(await trainingInstance({ potentials }, context), settings);
  const masses = bySide((side) => distributions[side].mass);
  const { diffusion } = instance;
  const whole = potentials
    ? await measureShape(pool, diffusion, distributions, settings.randomSeed)
    : state.wholeShape;
  const gap = (1 - settings.target) * Math.max(0, best.profit.estimate);

  // On the true weights, a giant that loses must keep its cost, so its sets stay whole.
  const staysWhole = !potentials && state.cascade && state.cascade.cost > state.cascade.benefit;
  const cut = staysWhole
    ? undefined
    : await chooseCut(distributions[BENEFIT], whole, isSeed, CUT_SHARE * gap, settings.randomSeed, context);
  if (kind === 'plain' && !cut && state.batches.length > 0 && isUnbiased(state.formulation)) return undefined;
  const cutAt: BySide<number> = [
    cut?.size ?? 0,
    whole.meanSize[COST] >= LARGE_SET && (cut || potentials) ? COST_CUT : 0,
  ];
  const shape = await measureShape(pool, diffusion, distributions, settings.randomSeed, (side) =>
    stopRuleOf({ cutAt }, side),
  );
  const unit = unitOf(settings, masses);
  const index = state.formulation.index + Number(state.batches.length > 0);
  // The ceiling's potentials leave no benefit, and only the cost that parts the ceiling from the seeds.
  const guess =
    potentials && state.ceilingPotentials ? [0, state.upper - best.profit.estimate] : best.reached;
  const reached = bySide((side) => Math.min(masses[side], guess[side]));
  const next: RunState = {
    ...state,
    formulation: {
      index,
      potentials,
      cutAt,
      anchors: cut?.anchors ?? [],
      allowance: reachAllowance(diffusion, Math.max(...shape.meanSize)),
    },
    // With giant sets cut short, the plain formulation would count no cost, and bound no lower than the gain.
    untried: potentials && cut ? [] : rest,
    retired: {
      rounds: state.retired.rounds + state.batches.length,
      sets: state.retired.sets + state.sets,
      members: state.retired.members + state.members,
    },
    shape,
    masses,
    unit,
    batches: [],
    sets: 0,
    members: 0,
    dualSolution: undefined,
    mayCut: false,
    expectedReach: best.count > 0 ? reached : undefined,
    prices: potentials ? undefined : state.prices,
    found: undefined,
    lastFigures: undefined,
  };
  const wanted =
    gap > 0 ? setsForError({ masses, reached }, 2 * FIRST_ROUND.share * gap, settings.delta / 32) : Infinity;
  const affordable = setsInWork(FIRST_ROUND.work + 4 * diffusion.nodeCount, meanSetSize(unit, shape));
  if (state.batches.length > 0 && mostSets(next, instance) < Math.max(unit[0] + unit[1], state.sets / 8))
    return undefined;
  return withBatch(next, settings.samples ?? Math.min(wanted, affordable, mostSets(next, instance)));
}

function frequenciesOf({ diffusion }: Instance, isSeed: Uint8Array, randomSeed: number): Float64Array {
  const simulator = simulatorFor(diffusion, forwardArcsOf(diffusion), nodesOf(isSeed));
  const random = new Random([randomSeed, PURPOSE.reference]);
  const counts = new Float64Array(isSeed.length);
  let runs = 0;
  for (
    ;
    runs < REFERENCE.fewestRuns || (runs < REFERENCE.mostRuns && simulator.work < REFERENCE.arcs);
    runs++
  ) {
    for (const node of simulator.run(random)) counts[node]++;
  }
  return counts.map((count, node) => isSeed[node] || count / runs);
}

/** How much of the cost that is left the relaxation is taken to dodge: more, the more dodging would gain it. */
function dodgedShare({ cascade, best: { profit } }: RunState): number {
  const ratio = cascade || profit.gain <= profit.loss ? 1 : profit.loss / profit.gain;
  return 0.12 + 0.6 * ratio ** 2;
}
