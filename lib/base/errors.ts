// The command, the library, the threads and the functions all load this file before they compute anything.
import './compiler-guard.ts';

/**
 * A sentence for the user. Whatever quotes the data (ids, cell values) goes in `detail`, so that a
 * deployment can withhold it from those who may see only totals.
 */
export interface Notice {
  text: string;
  detail?: string;
}

export function noticeText({ text, detail }: Notice): string {
  return detail ? `${text} ${detail}` : text;
}

/** Something that the user gave is wrong. The message names the file and line, or the option. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
  readonly notice: Notice;

  constructor(text: string, detail?: string) {
    super(noticeText({ text, detail }));
    this.notice = { text, detail };
  }
}

/** One of our own binary files is truncated, damaged, or not what its name says. */
export class CorruptFileError extends InputError {
  override readonly name: string = 'CorruptFileError';
  readonly file: string;

  constructor(file: string, problem: string) {
    super(`${file}: ${problem}`);
    this.file = file;
  }
}

/** The `code` of a failed system call, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}
