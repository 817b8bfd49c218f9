/** What a log's cells say of the item, and the signs that a program has damaged them. */
import type { Notice } from '../../base/errors.ts';
import { isScientific } from '../../formats/id-warnings.ts';
import { listed } from '../../formats/messages.ts';
import { printedList } from '../../formats/printed-list.ts';
import { type IdIndex, idOf, NO_NODE } from '../../graph/ids.ts';

/** Parameters that say how a visitor came to a page, and not which page it is. */
const TRACKING =
  /(?<=[?&])(utm_\w+|[a-z]{1,2}clid|[gw]braid|igsh(id)?|mc_[ce]id|_ga|_gl|_hs\w+|mkt_tok|ref_(src|url)|srsltid|gad_\w+)=[^&#]*&?/gi;
/** As in 1,234,567. */
export const GROUPED = /^[1-9]\d{0,2}([,.'’\s])\d{3}(\1\d{3})*$/;
const SAMPLE = 2000;
const EXAMPLES = 3;

/** One item may be spelt in several ways, by parts from different programs. */
export function itemKey(item: string): string {
  if (!/[^ ->@-~]|^[=' ]|\.0$| $/.test(item)) return item;
  const bare = item.trim().replace(/^="(.+)"$|^'(.+)$|^(\d+)\.0$/, '$1$2$3');
  const untracked = hasTracking(bare) ? bare.replace(TRACKING, '').replace(/[?&](?=#|$)/, '') : bare;
  return untracked.normalize('NFC').replace(/\s+/g, ' ') || ' ';
}

export const hasTracking = (item: string): boolean => item.search(TRACKING) >= 0;

export const mayBeList = (cell: string): boolean => cell[0] === '[' || cell[0] === '{';

/** The items of a cell such as `['a', 'b']`. A title or a GUID in brackets is no list. */
export const itemsListed = (cell: string): string[] | undefined =>
  /^(\[[^'",]*\p{L}[^'",]*\]|\{[^,]*-[^,]*\})$/u.test(cell) ? undefined : printedList(cell);

/** What is left of an item when all that may vary between two links, tags or numbers for it is gone. */
const looseForm = (item: string): string =>
  GROUPED.test(item)
    ? item.replace(/\D/g, '')
    : item
        .toLowerCase()
        .replace(/^(https?:\/\/)?(www\.|m\.|mobile\.)?|^#/, '')
        .replace(/(?<=\/.*)(#[^/!]*|[?&](ref|s|si|t|source|src|via|share\w*|feature|sid|session\w*)=.*)$/, '')
        .replace(/\/$/, '');

export function itemWarnings(index: IdIndex, file: string): Notice[] {
  const table = index.view();
  const items = Array.from({ length: Math.min(index.count, SAMPLE) }, (_, item) => idOf(table, item));
  const warnings: Notice[] = [];
  const warn = (found: string[], least: number, text: string): void => {
    if (found.length > least)
      warnings.push({ text: `${file}: ${text}`, detail: `See ${listed(found, EXAMPLES)}.` });
  };
  const long = items.filter((item) => /^\d{17,}$/.test(item));
  const padded = long.filter((item) => item.endsWith('00'));
  const rounded = [...items.filter(isScientific), ...(padded.length > 2 + long.length / 5 ? padded : [])];
  warn(
    rounded,
    0,
    'some items are long numbers that have been rounded, so that items may have been merged or split. Export them again as text.',
  );

  const isItem = (part: string): boolean => index.find(part) !== NO_NODE;
  const isZeroOdd =
    isItem('0') && items.length > 10 && items.every((item) => item === '0' || /\D/.test(item));
  warn(
    isZeroOdd ? ['0'] : [],
    0,
    'one item is unlike the rest, and may stand for none. If so, remove its rows.',
  );
  const lists = items.filter((item) => {
    const parts = item.split(/[,;|]/.test(item) ? / ?[,;|] ?/ : ' ');
    return parts.length > 1 && parts.every(isItem) && !GROUPED.test(item);
  });
  warn(
    lists,
    items.length / 50,
    `some cells seem to hold several items, and each was read as one. Give each item a row, or write them as in ["a", "b"].`,
  );

  const byForm = new Map(items.map((item) => [looseForm(item), item]));
  const twin = items.find((item) => byForm.get(looseForm(item)) !== item);
  const twins = twin === undefined ? [] : [twin, byForm.get(looseForm(twin)) as string];
  warn(
    twins,
    0,
    "some items differ only in letter case, in separators, or in a link's start or query. They were read as different items.",
  );
  return warnings;
}
