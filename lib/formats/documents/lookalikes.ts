/** Formats that we do not read, and whose lines would pass for edges. */
import { DataError } from '../../graph/limits.ts';
import type { Text } from '../bytes/text.ts';
import { isInteger } from '../tables/table.ts';
import { CONVERT, HEAD_BYTES } from './text-formats.ts';

const METIS_LINES = 400;

/** After `n m`, line i lists the neighbours of node i, each of which lists i in turn. */
function isMetis(all: string[][], complete: boolean): boolean {
  const lines = all.filter(([first]) => !first?.startsWith('%'));
  const [[nodes, , format = '0', constraints = '1', extra] = [], ...rest] = lines.slice(
    lines.findIndex(({ length }) => length > 0),
  );
  if (extra || !isInteger(nodes) || !/^[01]{1,3}$/.test(format)) return false;
  const [sized, weighted, edgesWeighted] = [...format.padStart(3, '0')].map(Number);
  const lists = rest.map((words) =>
    words.slice(sized + weighted * +constraints).filter((_, at) => !edgesWeighted || at % 2 === 0),
  );
  const isReturned = (word: string, node: number): boolean =>
    isInteger(word) &&
    +word <= +nodes &&
    +word !== node &&
    (lists[+word - 1]?.includes(String(node)) ?? (!complete && +word > 0));
  const isChecked = lists.some((list) => list.some((word) => +word <= lists.length));
  const isUneven = new Set(lists.map(({ length }) => length)).size > 3;
  return (isChecked || isUneven) && lists.every((list, at) => list.every((word) => isReturned(word, at + 1)));
}

/** `# name` starts each node, and each line below has a neighbour and perhaps a weight. */
function isLgl(all: string[][]): boolean {
  const lines = all.filter(({ length }) => length > 0);
  const isNumber = (word = '0'): boolean => !Number.isNaN(Number(word));
  const hubs = lines.filter(([mark]) => mark === '#');
  const rows = lines.filter(([mark]) => mark !== '#');
  if (lines[0]?.[0] !== '#' || rows.length === 0 || hubs.some(({ length }) => length !== 2)) return false;
  if (!rows.every(([id, weight, extra]) => !extra && isNumber(weight) && !/[,;|]/.test(id))) return false;
  // An edge list may have comments of one word too, but they are not like its ids, and its columns are alike.
  const ids = new Set(rows.map(([id]) => id));
  const isNoEdge = ([id, weight]: string[]): boolean => weight === undefined || !isNumber(id);
  const areNumbered = hubs.length > 1 && lines[1][0] !== '#' && hubs.every(([, hub]) => isNumber(hub));
  return hubs.some(([, hub]) => ids.has(hub)) || rows.every(isNoEdge) || areNumbered;
}

/** A line for each node, a lone `#`, and then edges among those nodes. */
function isTgf(all: string[][]): boolean {
  const lines = all.filter(({ length }) => length > 0);
  const mark = lines.findIndex((words) => words.join() === '#');
  const nodes = new Set(lines.slice(0, Math.max(0, mark)).map(([id]) => id));
  const edges = lines.slice(mark + 1);
  return (
    nodes.size === mark &&
    mark > 1 &&
    !nodes.has('#') &&
    edges.length > 0 &&
    edges.every(([source, target]) => nodes.has(source) && nodes.has(target))
  );
}

export const lookalikeError = (format: string): DataError =>
  new DataError(`this looks like ${format}. ${CONVERT} If it is a list of edges, add --format edge-list.`);

export const TGF = 'a Trivial Graph Format (TGF) file';

export async function refuseLookalikes(text: Text): Promise<void> {
  const { start, complete } = await text.peek(HEAD_BYTES);
  const lines = start.split('\n');
  if (!complete) lines.pop();
  // Every edge list comes this way, so little of it is split unless a mark calls for more.
  const words = (most?: number): string[][] => lines.slice(0, most).map((line) => line.match(/\S+/g) ?? []);
  if (isMetis(words(METIS_LINES), complete && lines.length <= METIS_LINES))
    throw lookalikeError('a METIS file');
  if (/^\s*#\s+\S+ *\n/.test(start) && isLgl(words())) throw lookalikeError('an LGL file');
  if (/^# *$/m.test(start) && isTgf(words())) throw lookalikeError(TGF);
}
