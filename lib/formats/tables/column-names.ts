/** Finds columns by name, whatever their case, padding or punctuation. */
import { InputError } from '../../base/errors.ts';
import { listed } from '../messages.ts';

/** Neo4j and Neptune put a type after a name, as in `weight:double`. */
const TYPE_SUFFIX = /:(int|long|float|double|string|boolean|bool|short|byte|date|datetime)$/i;

/** Any cell may be tried as a name, and patterns must stay quick on the longest. */
const LONGEST_NAME = 100;

/** The words of a name, in lower case, without a type or a unit in brackets. */
export function wordsOf(name: string): string[] {
  return name
    .slice(0, LONGEST_NAME)
    .normalize('NFKC')
    .replace(/(?<=\S)\s*[([][^()[\]]{0,40}[)\]]\s*$/, '')
    .trim()
    .replace(TYPE_SUFFIX, '')
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase()
    .split(/[^\p{L}\p{M}\p{N}]+/u)
    .filter((word) => word !== '');
}

export const folded = (name: string): string => wordsOf(name).join('');

/** The columns with this name: those that match exactly or, failing that, those that match loosely. */
export function columnsNamed(names: readonly string[], wanted: string): number[] {
  for (const fold of [(name: string) => name.trim(), (name: string) => name.trim().toLowerCase(), folded]) {
    const key = fold(wanted);
    const found = key === '' ? [] : [...names.keys()].filter((column) => fold(names[column]) === key);
    if (found.length > 0) return found;
  }
  return [];
}

export const isColumnNumber = (text: string): boolean => /^[1-9]\d*$/.test(text);

/** The column that the user means by a name, or by a number from 1. Undefined if there is none. */
export function findColumn(names: readonly string[], wanted: string, file: string): number | undefined {
  const found = columnsNamed(names, wanted);
  if (found.length > 1) {
    const numbers = found.map((column) => column + 1).join(' and ');
    throw new InputError(
      `${file}: columns ${numbers} are both named "${wanted}". Give the column by its number.`,
    );
  }
  return (
    found[0] ?? (isColumnNumber(wanted) && Number(wanted) <= names.length ? Number(wanted) - 1 : undefined)
  );
}

/** `flag` is the option that named the column, if one did. */
export function requireColumn(names: readonly string[], wanted: string, file: string, flag?: string): number {
  const column = findColumn(names, wanted, file);
  if (column !== undefined) return column;
  throw new InputError(
    `${file}: there is no column "${wanted}"${flag ? `, which ${flag} names` : ''}.`,
    columnList(names),
  );
}

export function columnList(names: readonly string[]): string {
  return names.some((name) => name !== '')
    ? `The columns are ${listed(names)}.`
    : `The columns have no names, only the numbers 1 to ${names.length}.`;
}

export const columnLabel = (names: readonly string[], column: number): string =>
  names[column] || `column ${column + 1}`;

/** In order of preference. */
const ID_NAMES = (
  'id userid nodeid vertexid uid user node vertex personid accountid memberid customerid ' +
  'username screenname handle account member customer person name key label'
).split(' ');

/** The columns with a usual name for a user's id, from the most usual. */
export function idColumnsOf(names: readonly string[]): number[] {
  const keys = names.map((name) => (/:ID(\(.*\))?$/.test(name) ? 'id' : folded(name)));
  return ID_NAMES.map((usual) => keys.indexOf(usual)).filter((column) => column >= 0);
}

export const idColumnOf = (names: readonly string[]): number | undefined => idColumnsOf(names)[0];

/** Folded names of row numbers. R and pandas give theirs no name, and `#` folds to none. */
export const ROW_NUMBER_NAME =
  /^(|unnamed\d+|index|idx|(index)?level\d|row(id|num|number|names?)?|rank(ing)?|position|order|line|(sl?|sr)?no|nr|n)$/;

const MEASURE =
  /^(score|rating|count|weight|age|year|degree|followers|benefit|cost|price|amount|contribution|priority)$/;

/** Whether the column's numbers say something of a user, and so name none. */
export const isMeasureName = (name: string): boolean => MEASURE.test(wordsOf(name).at(-1) ?? '');
