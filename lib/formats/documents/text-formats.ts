/** Tells the format of a text from its start. Whatever is none of these is a table. */
import { DataError } from '../../graph/limits.ts';
import type { Text } from '../bytes/text.ts';

export type TextFormat =
  | 'Matrix Market'
  | 'Pajek'
  | 'GML'
  | 'XML'
  | 'JSON'
  | 'NetworkX edge list'
  | 'NetworkX adjacency list'
  | 'table';

export const HEAD_BYTES = 1 << 16;

const TELLING_LENGTH = 4096;

const GML_PREFACE = String.raw`(?:[a-z]\w*\s+(?:"[^"]*"|[-\d.]+)\s+){0,20}`;

/** Each is tried on the text after the opening comments. Ids may start with `<`, `{` or `[` too. */
const STARTS: [TextFormat, RegExp][] = [
  ['Pajek', /^\*(vertices\s+\d|network\b|description\b)/i],
  ['GML', new RegExp(String.raw`^${GML_PREFACE}graph\s*\[`, 'i')],
  ['XML', /^<(\?xml|!--|!DOCTYPE|(\w+:)?(graphml|gexf)[\s>]|\w+\s+xmlns)/i],
  ['JSON', /^(\{\s*["}]|\[\s*([{["\]]|-?[\d.]+\s*(,|\]\s*$)))/],
  ['NetworkX edge list', /^[^\n"]*[ \t,;|]\{('[^\n]*)?\}[ \t]*(\n|$)/],
];

export const CONVERT = 'Save the graph as a list of edges, or as GraphML.';

const UNREADABLE: [string, RegExp][] = [
  ['a web page, not the data. Download the file itself.', /^<(!DOCTYPE\s+html|html[\s>])/i],
  [`a Graphviz file. ${CONVERT}`, /^(strict\s+)?(di)?graph\b[^\n{,]*\{/i],
  [`a GDF file. ${CONVERT}`, /^nodedef>/i],
  [`a UCINET DL file. ${CONVERT}`, /^dl[\s,]+n\s*=/i],
  [`a DIMACS file. ${CONVERT}`, /^(c( [^\n]*)?\n)*p (edge|sp|col) \d+ \d+/],
  [
    'a print-out of tuples. Write each edge as two ids with no brackets.',
    /^\[\((\d+|'[^']*'), ?(\d+|'[^']*')[,)]|^\([^()\n]*, ?\w*[([]|^Row\(\w+=/,
  ],
  ['rich text. Save it as plain text.', /^\{\\rtf/],
];

export async function formatOf(text: Text): Promise<TextFormat> {
  const { start } = await text.peek(HEAD_BYTES);
  if (/^\s*%+\s*MatrixMarket/i.test(start)) return 'Matrix Market';
  if (/^#.*\n# GMT .*\n#/.test(start)) {
    if (!/\{['}]/.test(start)) return 'NetworkX adjacency list';
    throw new DataError('this is a multi-line adjacency list. Save the graph with write_edgelist.');
  }
  const lines = start.split('\n');
  const content = lines
    .slice(
      Math.max(
        0,
        lines.findIndex((line) => /^\s*[^\s#%]/.test(line)),
      ),
    )
    .join('\n')
    .trimStart()
    .slice(0, TELLING_LENGTH);
  const unreadable = UNREADABLE.find(([, pattern]) => pattern.test(content));
  if (unreadable) throw new DataError(`this is ${unreadable[0]}`);
  const format = STARTS.find(([, pattern]) => pattern.test(content))?.[0];
  // Pajek passes over any text above its first section.
  return format ?? (/^[ \t]*\*vertices[ \t]+\d/im.test(start) ? 'Pajek' : 'table');
}
