/** Ids are kept as they are written. These are the signs that another program has damaged them. */
import type { Notice } from '../base/errors.ts';
import { counted } from '../base/numbers.ts';
import { type IdIndex, idOf, NO_NODE } from '../graph/ids.ts';
import { listed } from './messages.ts';

const SCIENTIFIC = /^\d(?:[.,]\d+[eE][+]?|[eE][+])\d{1,3}$/;
const PLACEHOLDERS = (
  'NA N/A #N/A <NA> NULL Null null NaN nan None none nil undefined unknown Unknown [deleted] - -1 ? ' +
  '#REF! #VALUE! #NAME?'
).split(' ');
const EXAMPLES = 3;
/** Among at least this many numbers for each, words are likelier to be stray text than users. */
const NUMBERS_PER_STRAY = 20;

/** Such ids come from typing, so the start of a large graph is enough to look at. */
const MOST_COMPARED = 100_000;
/** A column of lists shows it soon. */
const MOST_SPLIT = 2000;

export const isScientific = (id: string): boolean => SCIENTIFIC.test(id);

export function scientificWarning(file: string, count: number, examples: string[]): Notice {
  return {
    text:
      `${file} has ${counted(count, 'id')} in scientific notation. A spreadsheet does that to long numbers, and ` +
      'loses digits, so that different users may have become one. Export the ids again as text.',
    detail: `See ${listed(examples, EXAMPLES)}.`,
  };
}

export function idWarnings(index: IdIndex, file: string): Notice[] {
  const table = index.view();
  const { offsets, bytes } = table;
  const scientific: string[] = [];
  const twins: string[] = [];
  const words: string[] = [];
  let wordCount = 0;
  for (let node = 0; node < index.count; node++) {
    const end = offsets[node + 1];
    let at = offsets[node];
    while (at < end && bytes[at] >= 0x30 && bytes[at] <= 0x39) at++;
    if (at === end) continue;
    const startsAsNumber = at > offsets[node] && (bytes[at] === 0x2e || at === offsets[node] + 1);
    const id = startsAsNumber || wordCount <= EXAMPLES ? idOf(table, node) : '';
    if (isScientific(id)) scientific.push(id);
    else if (/^\d+\.0+$/.test(id) && index.find(id.split('.')[0]) !== NO_NODE) twins.push(id);
    else if (wordCount++ <= EXAMPLES) words.push(id);
  }
  const warnings = scientific.length > 0 ? [scientificWarning(file, scientific.length, scientific)] : [];
  const warn = (ids: string[], text: string): void => {
    if (ids.length > 0) warnings.push({ text: `${file} ${text}`, detail: `See ${listed(ids, EXAMPLES)}.` });
  };
  warn(twins, 'has ids both with and without a decimal point. Ids are text, so those are different users.');
  warn(
    wordCount > 1 ? nearTwins(index) : [],
    'has ids that differ only in letter case, padding or the coding of an accent. Those are different users.',
  );
  warn(
    wordCount > 0 ? joinedIds(index) : [],
    'has ids that seem to be lists of several users. Each was read as one user; --format adjacency-list splits the targets.',
  );
  const placeholders = PLACEHOLDERS.filter((id) => index.find(id) !== NO_NODE);
  warn(placeholders, 'has ids that often stand for a missing value. Each was read as one user.');
  if (wordCount > placeholders.length && wordCount * NUMBERS_PER_STRAY < index.count) {
    warn(words, `has numbers for ids, but for ${counted(wordCount, 'other')}. Check that those are users.`);
  }
  return warnings;
}

/** A name may hold a space or a comma, but then its parts are not users. Ids with a `|` in their form all have one. */
function joinedIds(index: IdIndex): string[] {
  const table = index.view();
  const isUser = (id: string): boolean => index.find(id) !== NO_NODE;
  for (let node = 0; node < Math.min(index.count, MOST_SPLIT); node++) {
    const id = idOf(table, node);
    const parts = id.split(/[,;|]/.test(id) ? / ?[,;|] ?/ : ' ');
    if (parts.length < 2) continue;
    if (/[;|]|^(\[|c\()/.test(id) && !/[;|[(]/.test(idOf(table, 0))) return [id];
    if (/[,;|]/.test(id) ? parts.some(isUser) : parts.every(isUser)) return [id];
  }
  return [];
}

function nearTwins(index: IdIndex): string[] {
  const table = index.view();
  const byForm = new Map<string, string>();
  for (let node = 0; node < Math.min(index.count, MOST_COMPARED); node++) {
    const id = idOf(table, node);
    const form = id.trim().normalize('NFKC').toLowerCase();
    const earlier = byForm.get(form);
    if (earlier !== undefined) return [earlier, id];
    byForm.set(form, id);
  }
  return [];
}
