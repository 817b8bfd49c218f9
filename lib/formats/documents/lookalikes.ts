/** Formats that we do not read, and whose lines would pass for edges. */
import { DataError } from '../../graph/limits.ts';
import type { Text } from '../bytes/text.ts';
import { isInteger } from '../tables/table.ts';
import { CONVERT, HEAD_BYTES } from './text-formats.ts';

/** The words of each line. `complete` says whether those are all of the file's. */
type Test = (lines: string[][], complete: boolean) => boolean;

/** After `n m`, line i lists the neighbours of node i, each of which lists i in turn. */
const isMetis: Test = (all, complete) => {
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
};

/** `# name` starts each node, and each line below has a neighbour and perhaps a weight. */
const isLgl: Test = (all) => {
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
};

/** A line for each node, a lone `#`, and then edges among those nodes. */
const isTgf: Test = (all) => {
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
};

export const lookalikeError = (format: string): DataError =>
  new DataError(`this looks like ${format}. ${CONVERT} If it is a list of edges, add --format edge-list.`);

export const TGF = 'a Trivial Graph Format (TGF) file';

export async function refuseLookalikes(text: Text): Promise<void> {
  const { start, complete } = await text.peek(HEAD_BYTES);
  const lines = start.split('\n').map((line): string[] => line.match(/\S+/g) ?? []);
  if (!complete) lines.pop();
  if (isMetis(lines, complete)) throw lookalikeError('a METIS file');
  if (isLgl(lines, complete)) throw lookalikeError('an LGL file');
  if (isTgf(lines, complete)) throw lookalikeError(TGF);
}
