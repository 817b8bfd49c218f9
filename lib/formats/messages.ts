import { InputError } from '../base/errors.ts';
import { DataError } from '../graph/limits.ts';

const LONGEST_QUOTE = 60;

/** Puts the file and place before a `DataError`'s clause. Any other error passes unchanged. */
export function located(error: unknown, file: string, place?: string): unknown {
  if (!(error instanceof DataError)) return error;
  return new InputError(`${file}${place ? `, ${place}` : ''}: ${error.notice.text}`, error.notice.detail);
}

/** The user's text, for the `detail` of a message. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > LONGEST_QUOTE ? `${text.slice(0, LONGEST_QUOTE)}…` : text);
}

export function listed(texts: readonly string[], most = 12): string {
  return texts.slice(0, most).map(quoted).join(', ') + (texts.length > most ? ', …' : '');
}
