/**
 * Alias tables (Walker 1977, built as in Vose 1991). They turn a uniform pick among a node's incoming arcs into
 * one in proportion to their hazards (IC) or weights (LT), with one more random number and no search.
 */
import { type Diffusion, hazard, maxInDegree, type PerArc } from '../diffusion.ts';

/** An arc's entry is three words: how much of its slot it keeps, its own source, and the source that has the rest. */
export const ENTRY_WORDS = 3;
const SLOT = 2 ** 30;

export function fillAliasTables(
  diffusion: Diffusion,
  { values, totals }: PerArc,
  entries: Uint32Array,
): void {
  const { model, nodeCount, inOffsets, inSources } = diffusion;
  const most = maxInDegree(diffusion);
  const units = new Float64Array(most);
  const stack = new Uint32Array(most);
  for (let node = 0; node < nodeCount; node++) {
    const start = inOffsets[node];
    const degree = inOffsets[node + 1] - start;
    const total = totals[node];
    if (total === 0) continue;
    let small = 0;
    let large = degree;
    // In whole units that fill the slots exactly, so that an arc of probability 0 is never picked.
    for (let i = 0, sum = 0, given = 0; i < degree; i++) {
      sum += model === 'lt' ? values[start + i] : hazard(values[start + i]);
      units[i] = Math.floor((sum / total) * degree * SLOT + 0.5) - given;
      given += units[i];
      stack[units[i] < SLOT ? small++ : --large] = i;
      entries[ENTRY_WORDS * (start + i)] = SLOT;
      entries[ENTRY_WORDS * (start + i) + 1] = inSources[start + i];
    }
    while (small > 0) {
      const short = stack[--small];
      const donor = stack[large];
      entries[ENTRY_WORDS * (start + short)] = units[short];
      entries[ENTRY_WORDS * (start + short) + 2] = inSources[start + donor];
      units[donor] -= SLOT - units[short];
      if (units[donor] < SLOT) stack[small++] = stack[large++];
    }
  }
}
