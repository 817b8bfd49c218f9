/** Several values in one piece of text, as people type them and as Python, R, Scala and PostgreSQL print them. */

const QUOTED = String.raw`u?'([^']*)'|"([^"]*)"|np\.\w+\('?([^()']*)'?\)`;
const BY_MARKS = new RegExp(String.raw`${QUOTED}|([^\s,;|][^\n\t,;|]*)`, 'g');
const BY_SPACES = new RegExp(String.raw`${QUOTED}|(\S+)`, 'g');
/** As in `array([1, 2], dtype=int32)`. */
const CALL = /^\w+\(([[{].*[\]}])(?:,[^()[\]{}]*)?\)$/s;
const BRACKETS = /^(?:\[(.*)\]|\{(.*)\}|\w*\((.*)\))$/s;
const NESTED = /[()[\]{}]|^:|:(\s|$)/;

/** Spaces separate values only where nothing else does, since a name may hold them. */
const matchesIn = (text: string): RegExpExecArray[] => [
  ...text.matchAll(/[,;|\t]/.test(text) ? BY_MARKS : BY_SPACES),
];

const valueIn = ([, single, double, scalar, bare]: RegExpExecArray): string =>
  single ?? double ?? scalar ?? bare.trimEnd();

/** The values of a list in brackets. Undefined for any other text, and for a nested list or a dictionary. */
export function printedList(text: string): string[] | undefined {
  const [whole, ...inner] = BRACKETS.exec(text.trim().replace(CALL, '$1')) ?? [];
  if (!whole) return undefined;
  const matches = matchesIn(inner.join(''));
  return matches.some((match) => NESTED.test(match[4] ?? '')) ? undefined : matches.map(valueIn);
}

/** The values in a text that is known to be a list, with or without brackets. */
export const valuesIn = (text: string): string[] => printedList(text) ?? matchesIn(text).map(valueIn);
