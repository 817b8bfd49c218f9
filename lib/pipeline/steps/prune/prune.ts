/** The pruning step: passes over the shards until one settles too few nodes to be worth another. */

import { gridTilt } from '../../../certify/tilted.ts';
import {
  loadObject,
  saveObject,
  type TallyArrays,
  tallyArrays,
  tallyFrom,
} from '../../../runtime/work-files.ts';
import { type BySide, bySide } from '../../../sampling/sets.ts';
import type { Instance } from '../../../solve/instance.ts';
import { latticeSize, OPEN, type Tally } from '../../../solve/problem.ts';
import { pruneOnce } from '../../../solve/prune.ts';
import { Reducer } from '../../../solve/reducer.ts';
import { isCapped, remainingLimits, startingStatus } from '../../../solve/remaining-limits.ts';
import type { StepContext } from '../../context.ts';
import { gaveUpOn } from '../../fan-out.ts';
import { finish } from '../../finish.ts';
import { trainingInstance } from '../../formulation.ts';
import { type RunState, totalStrata } from '../../run-state.ts';
import {
  boundingDelta,
  boundingPerSet,
  type Lattice,
  plainPerSet,
  saveLattice,
  weightsOf,
  withMembers,
} from '../../sampled-problem.ts';
import { countingPass } from './counting-pass.ts';

/** The dual settles the rest faster than more passes would. The paper's method prunes to the end. */
const WORTHWHILE_SHARE = 0.1;

interface Position {
  pass: number;
  shard: number;
  members: BySide<number>;
}

export async function prune(given: RunState, context: StepContext): Promise<RunState> {
  const { store } = context;
  const instance = await trainingInstance(given.formulation, context);
  const { checkpoint, ...rest } = given;
  let state: RunState = rest;
  const gaveUp = !checkpoint && (await gaveUpOn(state, context));
  if (gaveUp) return finish({ ...state, batches: state.batches.slice(0, -1) }, gaveUp);

  const saved = checkpoint ? await loadObject<Position, Lattice & TallyArrays>(store, checkpoint) : undefined;
  const status = saved ? Uint8Array.from(saved.arrays.status) : startingStatus(instance.limits);
  const capped = isCapped(remainingLimits(startingStatus(instance.limits), instance.limits));
  const reducer = new Reducer(status.length);
  const lattice = (): Lattice => ({
    status,
    rootedBenefit: reducer.rooted[0],
    rootedCost: reducer.rooted[1],
  });
  reducer.begin(status, saved && tallyFrom(saved.arrays));
  reducer.rooted[0].set(saved?.arrays.rootedBenefit ?? []);
  reducer.rooted[1].set(saved?.arrays.rootedCost ?? []);
  let { pass, shard, members }: Position = saved?.meta ?? { pass: 0, shard: 0, members: [0, 0] };

  for (; ; pass++, shard = 0) {
    const paused = await countingPass(state, context, {
      reducer,
      status,
      first: shard,
      members: pass === 0 ? members : undefined,
    });
    if (paused !== undefined) {
      const arrays = { ...lattice(), ...tallyArrays(reducer.tally) };
      return {
        ...state,
        next: 'prune',
        checkpoint: await saveObject(store, 'pruning', { pass, shard: paused, members }, arrays),
      };
    }
    if (pass === 0)
      state = { ...withMembers(state, members), tilt: chooseTilt(state, instance, lattice(), reducer.tally) };
    if (!state.settings.prune) break;
    const { open } = latticeSize(status);
    const fixed = pruneOnce(
      status,
      reducer.tally,
      weightsOf(state, instance, lattice(), boundingPerSet(state)),
      capped,
    );
    // Under a cap nobody is fixed in, so another pass would settle next to nothing.
    if (
      capped ||
      fixed === open ||
      fixed <= (state.settings.method === 'paper' ? 0 : WORTHWHILE_SHARE * open)
    )
      break;
    reducer.begin(status);
  }
  return {
    ...state,
    next: 'search',
    pruning: latticeSize(status),
    lattice: await saveLattice({ ...lattice(), shared: reducer.tally.shared }, context),
  };
}

/** The tilt suits the number of sets that count for the optimum, which the last round's seeds suggest. */
function chooseTilt(state: RunState, { limits }: Instance, lattice: Lattice, tally: Tally): number {
  const perSet = plainPerSet(state);
  const strata = totalStrata(state.batches);
  const { seeds } = remainingLimits(lattice.status, limits);
  const hits = bySide((side) => {
    if (state.expectedReach) return perSet[side] > 0 ? state.expectedReach[side] / perSet[side] : 0;
    if (!Number.isFinite(seeds)) return strata[side] / 4;
    // A few seeds meet no more sets than the most frequent members do.
    const rooted = side === 0 ? lattice.rootedBenefit : lattice.rootedCost;
    const met = tally.shared[side].map((count, node) =>
      lattice.status[node] === OPEN ? count - rooted[node] : 0,
    );
    return met
      .filter((count) => count > 0)
      .sort()
      .subarray(-seeds)
      .reduce((sum, count) => sum + count, tally.covered[side]);
  });
  return gridTilt(
    perSet,
    bySide((side) => Math.min(hits[side], strata[side])),
    boundingDelta(state),
  );
}
