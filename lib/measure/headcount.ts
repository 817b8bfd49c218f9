import { sharedArray } from '../base/shared-memory.ts';
import { bonusOf, type Instance } from '../solve/instance.ts';

/** Counts a user where the instance earns from them. A seed who brings nothing is no adoption. */
export function headcountOf(instance: Instance): Pick<Instance, 'benefit' | 'bonus'> {
  const benefit = sharedArray(Float64Array, instance.benefit.length);
  for (let node = 0; node < benefit.length; node++) benefit[node] = Number(instance.benefit[node] > 0);
  const asSeed = (node: number): number => Number(instance.benefit[node] + bonusOf(instance, node) > 0);
  return { benefit, bonus: instance.bonus && benefit.map((count, node) => asSeed(node) - count) };
}
