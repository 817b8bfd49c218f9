/** Keeps a quote's runs apart in one store, but for the training sets that they share. */
import { formulationName } from '../pipeline/formulation.ts';
import type { Store } from '../store/store.ts';

/** The shards of the first formulation, on the true weights and whole, which are the same at every budget. */
const SHARED = `shards/${formulationName({ index: 0, cutAt: [0, 0], anchors: [] })}/`;

export const runFolder = (run: number): string => `runs/${run}`;
export const sampleFolder = (owner: number): string => `samples/${owner}`;

/** `owner` is the run that began the sample. */
export function storeOfRun(store: Store, run: number, owner: number): Store {
  const placed = (key: string): string =>
    `${key.startsWith(SHARED) ? sampleFolder(owner) : runFolder(run)}/${key}`;
  return {
    get: (key) => store.get(placed(key)),
    put: (key, pieces) => store.put(placed(key), pieces),
    has: (key) => store.has(placed(key)),
    remove: (key) => store.remove(placed(key)),
    fileOf: async (key) => store.fileOf?.(placed(key)),
    locate: (key) => store.locate(placed(key)),
  };
}
