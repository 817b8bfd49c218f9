import { InputError, type Notice } from '../../base/errors.ts';
import { counted, whole } from '../../base/numbers.ts';
import type { IdMatcher } from '../../formats/id-matcher.ts';

/** Numbered users of another network match by chance, so a few matches prove nothing. */
const LEAST_KNOWN = 0.25;

/** Refuses a log that is empty or about other people, and else says how many of its rows were left out. */
export function checkUsers(name: string, matcher: IdMatcher): Notice[] {
  const { matched, repeated, unknown, seen } = matcher;
  const rows = matched + repeated + unknown;
  if (rows === 0) throw new InputError(`${name}: the log is empty.`);
  if (matched + repeated < LEAST_KNOWN * rows && 2 * matched < seen.length) {
    throw new InputError(
      `${name}: its users are not the graph's. ${matched === 0 ? 'None' : `Only ${whole(matched + repeated)}`} of its ` +
        `${counted(rows, 'row')} name a user of the graph. Check the files, or name the column with --user-column.`,
      matcher.mismatch(name, '').notice.detail,
    );
  }
  const [left, ...damage] = matcher.warnings(name);
  const text = `${name}: left out ${whole(unknown)} of ${counted(rows, 'row')}, whose users are not in the graph.`;
  return left ? [{ text, detail: left.detail }, ...damage] : [];
}
