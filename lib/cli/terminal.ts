/** Controls, and the marks that reorder a line. */
const UNPRINTABLE = /[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

/** Users' text as it may go to a terminal or a log: it cannot move the cursor or start a line. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export type Lines = string | false | null | undefined | readonly Lines[];

/** Each text as a printable line. What is no text is left out, so that a line can have a condition. */
export function lines(texts: Lines): string {
  if (typeof texts === 'string') return `${printable(texts)}\n`;
  return texts ? texts.map(lines).join('') : '';
}

export function print({ json }: { json?: unknown }, value: unknown, text: string): void {
  process.stdout.write(json ? `${JSON.stringify(value, null, 2)}\n` : text);
}

/** Rows as lines, with the first column set to the left and the others to the right. */
export function aligned(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) =>
    row
      .map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column])))
      .join('  '),
  );
}
