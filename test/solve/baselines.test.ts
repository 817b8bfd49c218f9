import { describe, expect, it } from 'vitest';
import { Random } from '../../lib/sampling/random.ts';
import { byCoverage, byOutDegree, firstWithin, inRandomOrder } from '../../lib/solve/baselines.ts';
import { FIXED_IN, FIXED_OUT, OPEN } from '../../lib/solve/problem.ts';

const free = (nodeCount) => ({
  status: new Uint8Array(nodeCount).fill(OPEN),
  seedCost: new Float64Array(nodeCount),
});
const limited = { ...free(5), status: Uint8Array.of(OPEN, FIXED_OUT, OPEN, FIXED_IN, OPEN) };

describe('the baselines', () => {
  it('HighDegree starts with the forced seeds, and leaves out the forbidden', () => {
    expect([...byOutDegree(Uint32Array.of(2, 9, 5, 0, 2), limited)]).toEqual([3, 2, 0, 4]);
  });

  it('Random gives every order of the open users equally often', () => {
    const random = new Random([1]);
    const orders = Array.from({ length: 6000 }, () => inRandomOrder(limited, random).join(''));
    expect([...new Set(orders)].sort()).toEqual(['3024', '3042', '3204', '3240', '3402', '3420']);
    for (const order of new Set(orders)) {
      expect(Math.abs(orders.filter((other) => other === order).length - 1000)).toBeLessThan(130);
    }
  });

  it('BenefitMax takes a user with the highest marginal coverage at every step', () => {
    const random = new Random([2]);
    const users = Array.from({ length: 30 }, (_, node) => node);
    const sets = Array.from({ length: 200 }, () => users.filter((node) => random.unit() < 1 / (4 + node)));
    const own = Float64Array.from(users, () => 3 * random.unit());
    const packed = (some) => ({
      offsets: Uint32Array.from({ length: some.length + 1 }, (_, set) => some.slice(0, set).flat().length),
      members: Uint32Array.from(some.flat()),
    });
    const order = [
      ...byCoverage([packed(sets.slice(0, 70)), packed(sets.slice(70))], free(30), (node) => own[node]),
    ];
    expect(order.toSorted((a, b) => a - b)).toEqual(users);
    order.forEach((node, rank) => {
      const left = sets.filter((set) => !order.slice(0, rank).some((seed) => set.includes(seed)));
      const gain = (user) => own[user] + left.filter((set) => set.includes(user)).length;
      expect(gain(node)).toBeCloseTo(Math.max(...order.slice(rank).map(gain)), 9);
    });
  });

  it('a prefix obeys the cap, and passes over those whom the budget cannot pay', () => {
    const order = Uint32Array.of(3, 2, 0, 4);
    const priced = { ...limited, seedCost: Float64Array.of(1, 0, 9, 2, 1), budget: 4 };
    expect([...firstWithin(order, 0, limited)]).toEqual([3]);
    expect([...firstWithin(order, 4, { ...limited, maxSeeds: 2 })]).toEqual([3, 2]);
    expect([...firstWithin(order, 4, priced)]).toEqual([3, 0, 4]);
  });
});
