/** Keeps a quote's runs apart in one store, but for the training sets that they share. */
import { formulationName } from '../pipeline/formulation.ts';
import type { RunState } from '../pipeline/run-state.ts';
import type { Store } from '../store/store.ts';

export const runFolder = (run: number): string => `runs/${run}`;

/** By the number of the run that began the sample, with which its stream ends. */
export const sampleFolder = (owner: number | undefined): string => `samples/${owner}`;

/** A step reads only the shards of the formulation that it starts in. Potentials are named for their content. */
export function storeOfRun(store: Store, run: number, state?: RunState): Store {
  const placed = (key: string): string => {
    if (key.startsWith('potentials')) return key;
    const isShared = state && key.startsWith(`shards/${formulationName(state.sample.formulation)}/`);
    return `${isShared ? sampleFolder((state.sample.stream ?? state.plan.stream).at(-1)) : runFolder(run)}/${key}`;
  };
  return {
    get: (key) => store.get(placed(key)),
    put: (key, pieces) => store.put(placed(key), pieces),
    has: (key) => store.has(placed(key)),
    remove: (key) => store.remove(placed(key)),
    fileOf: async (key) => store.fileOf?.(placed(key)),
    locate: (key) => store.locate(placed(key)),
  };
}
