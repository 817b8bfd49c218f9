/** NetworkX's own edge list, which is not quite a table. */
import { DataError } from '../../graph/limits.ts';
import type { Text } from '../bytes/text.ts';
import type { Collector } from '../graphs/collector.ts';
import { quoted } from '../messages.ts';
import { PLAIN_COMMENT } from '../tables/table.ts';
import { EdgeAttributes } from './edge-attributes.ts';

/** Strings are matched whole, so that nothing inside one is taken for a key. NumPy prints `np.float64(0.5)`. */
const ENTRY = /'([^']*)': (?:np\.\w+\(([^()]*)\)|'((?:[^'\\]|\\.)*)'|"([^"]*)"|([^,}]*))/g;

/** `write_edgelist` follows the two ids with a Python dictionary. */
export async function readDictionaryEdges(text: Text, collector: Collector): Promise<void> {
  const edges = new EdgeAttributes(collector, text.name);
  const { dropped } = collector.reading;
  await text.eachLine((written) => {
    const line = written.trim();
    const brace = line.search(/(?<=[\s,;|])\{['}]/);
    const ends = line.slice(0, Math.max(0, brace - 1)).split(line[brace - 1]);
    if (line === '') dropped.blankLines++;
    else if (PLAIN_COMMENT.test(line) || (brace < 0 && line[0] === '#')) dropped.commentLines++;
    else if (ends.length !== 2 || !line.endsWith('}')) {
      throw new DataError(
        'a line must have two ids and then {attributes}, as the others do.',
        `It reads ${quoted(line)}.`,
      );
    } else {
      const entries = [...line.slice(brace).matchAll(ENTRY)];
      edges.add(
        ends[0],
        ends[1],
        undefined,
        new Map(entries.map(([, key, ...forms]) => [key, forms.join('')])),
      );
    }
  });
  edges.finish();
}
