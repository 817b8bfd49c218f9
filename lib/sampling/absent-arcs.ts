/** A diffusion for the steps that draw no sets, and so are spared the memory of the arcs. */
import type { Diffusion } from './diffusion.ts';

/** The step needs the arcs after all. It has changed nothing, and may be run again with them. */
export class ArcsNeeded extends Error {}

const ABSENT: PropertyDescriptor = {
  enumerable: false,
  get(): never {
    throw new ArcsNeeded('The arcs have not been loaded.');
  },
};

/** Changes `diffusion`, so that whatever has a value for each arc throws if it is touched. */
export function withoutArcs(diffusion: Diffusion): Diffusion {
  const { probabilities } = diffusion;
  if (probabilities.kind === 'per-arc')
    Object.defineProperties(probabilities, { values: ABSENT, marks: ABSENT });
  return Object.defineProperty(diffusion, 'inSources', ABSENT);
}

export const hasArcs = (diffusion: Diffusion): boolean => Object.keys(diffusion).includes('inSources');
