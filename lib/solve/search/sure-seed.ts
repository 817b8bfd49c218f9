/** The single user who earns most in the worst case, which is that the ad reaches every loss that it can. */
import { forwardArcsOf } from '../../sampling/forward/arcs.ts';
import { type Instance, ownProfit } from '../instance.ts';
import { FIXED_IN, OPEN } from '../problem.ts';

/** The search gives up after following each arc this many times, on average. */
const PASSES = 8;
const LEAST_WORK = 2 ** 24;

/** That user with the forced seeds, and what they earn at worst, if it is more than `toBeat`. */
export function sureSeeds(
  instance: Instance,
  status: Uint8Array,
  toBeat: number,
): { isSeed: Uint8Array; worst: number } | undefined {
  const { benefit, cost, diffusion } = instance;
  const forced: number[] = [];
  for (let node = 0; node < status.length; node++) if (status[node] === FIXED_IN) forced.push(node);
  let base = forced.reduce((sum, node) => sum + ownProfit(instance, node), 0);
  const hopefuls: number[] = [];
  for (let node = 0; node < status.length; node++) {
    if (status[node] === OPEN && ownProfit(instance, node) > Math.max(0, toBeat - base)) hopefuls.push(node);
  }
  if (hopefuls.length === 0) return undefined;
  hopefuls.sort((a, b) => ownProfit(instance, b) - ownProfit(instance, a) || a - b);

  const { offsets, targets, values } = forwardArcsOf(diffusion);
  const FORCED = -1;
  const visitedBy = new Int32Array(status.length);
  let workLeft = LEAST_WORK + PASSES * targets.length;
  /** The losses downstream, or Infinity once they reach `limit`. It passes over what the forced seeds can reach. */
  const lossesFrom = (sources: number[], visitor: number, limit: number): number => {
    const queue = [...sources];
    for (const source of sources) if (visitedBy[source] !== FORCED) visitedBy[source] = visitor;
    let losses = 0;
    for (const node of queue) {
      for (let arc = offsets[node]; arc < offsets[node + 1]; arc++, workLeft--) {
        const target = targets[arc];
        if (visitedBy[target] === visitor || visitedBy[target] === FORCED || values?.[arc] === 0) continue;
        visitedBy[target] = visitor;
        losses += Math.max(0, cost[target] - benefit[target]);
        if (losses >= limit) return Number.POSITIVE_INFINITY;
        queue.push(target);
      }
    }
    return losses * (1 + 1e-9);
  };
  base -= lossesFrom(forced, FORCED, Number.POSITIVE_INFINITY);

  let best = -1;
  let worst = toBeat;
  for (const node of hopefuls) {
    const own = base + ownProfit(instance, node);
    if (own <= worst || workLeft < 0) break;
    const left = own - lossesFrom([node], node + 1, own - worst);
    if (left <= worst) continue;
    best = node;
    worst = left;
  }
  return best < 0
    ? undefined
    : { isSeed: status.map((state, node) => Number(state === FIXED_IN || node === best)), worst };
}
