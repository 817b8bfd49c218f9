/** Warnings that depend on the options of this run, and so are made anew for a graph from a CSR file. */
import type { Notice } from '../../base/errors.ts';
import type { Outline } from '../../graph/graph.ts';
import { listed } from '../messages.ts';
import type { GraphOptions } from '../options.ts';
import { neededKeys } from './value-columns.ts';

/** A smaller list may have no returned arc by chance. */
const LEAST_ARCS = 10;

const ONE_WAY =
  'No arc comes with its opposite, so this looks like an undirected list with each edge once. It was read as ' +
  'directed. If its edges run both ways, as friendships do, add --undirected.';
const BOTH_WAYS =
  'Every arc comes with its opposite, so the list looks undirected, though it does not say so. ' +
  '--undirected would give the same arcs.';
const UNSTATED =
  'A list that starts with its counts does not state its direction, and many such lists are undirected. ' +
  'It was read as directed. If its edges run both ways, add --undirected.';
const IGNORED =
  'A column beside the two users is ignored unless its header or an option says what it holds. To use one, add ' +
  '--probability column (for probabilities from 0 to 1) or --probability weight (for weights on any scale).';
const OVERRULED = "The graph's own probabilities are ignored, since the campaign sets others.";

export function addAdvice({ reading, arcCount }: Outline, options: GraphOptions): void {
  const advice: Notice[] = [];
  const doubt = { none: ONE_WAY, all: BOTH_WAYS, some: reading.header === 'counts' && UNSTATED }[
    reading.returnedArcs
  ];
  if (doubt && reading.directionFrom === 'default' && arcCount >= LEAST_ARCS) advice.push({ text: doubt });
  const { values, ignored } = reading.columns;
  const unused = [...Object.values(values), ...ignored];
  const usesNone = neededKeys(options).length === 0;
  if (usesNone && values.probability && options.probability !== undefined) advice.push({ text: OVERRULED });
  else if (usesNone && !values.probability && unused.length > 0) {
    advice.push({ text: IGNORED, detail: `Ignored: ${listed(unused)}.` });
  }
  const earlier = reading.warnings.filter(
    ({ text }) => ![ONE_WAY, BOTH_WAYS, UNSTATED, IGNORED, OVERRULED].includes(text),
  );
  reading.warnings = [...earlier, ...advice];
}
