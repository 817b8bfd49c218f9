/** Dates and times of day as people and programs spell them. */

export const ORDERS = ['dmy', 'mdy', 'ymd'] as const;
export type Order = (typeof ORDERS)[number];

export interface DateText {
  /** Since 1970 or, if the date is in `fields`, since its midnight. With no zone, the time is taken as UTC. */
  seconds: number;
  /** Three numbers whose order the text does not tell, for `secondsIn`; or 0. */
  fields: number;
  zoned: boolean;
}

const DAY = 86_400;
const LONGEST = 80;
const ISO = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d):(\d\d(?:\.\d+)?)(Z)?)?$/;
const COMPACT = /^(\d{4})(\d\d)(\d\d)[T_ -]?(\d\d)(\d\d)(\d\d(?:\.\d+)?)?(?=$|[Z+ -])/i;
/** Finnish and Danish put points in a time of day. */
const CLOCK =
  /(?:(?<=\d)t|(?<![\d:.+]))(\d{1,2})(?:[:h]|(?<=\s\d+)\.(?=\d\d(?:\.\d\d)?$))(\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?(?:\s*([ap])\.?\s?m\b\.?)?/;
const HOUR_ALONE = /(?<![\d:./-])(\d{1,2})()()\s*([ap])\.?m\b\.?/;
const ZONE =
  /^\s*(?:([a-z]{1,4})(?![a-z]))?\s*(?:([-+])(\d{1,2})(?::?(\d\d))?(?!\d))?(?:\s*(?:\(.*\)|\[.*\]|(?<=\d )[a-z]{3,4}$))?/;
/** Hours east of Greenwich. Names that mean two zones, such as CST and IST, are left out. */
const ZONES = new Map(
  Object.entries({
    ...{ z: 0, utc: 0, gmt: 0, uhr: 0, wet: 0, west: 1, bst: 1, cet: 1, cest: 2, eet: 2, eest: 3, msk: 3 },
    ...{ est: -5, edt: -4, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7, jst: 9, kst: 9, aest: 10, aedt: 11 },
  }),
);
const FILLERS = /^(?:st|nd|rd|th|er|of|at|de|um|à|г|[年月日년월일])$/;
const LANGUAGES = ['en', 'de', 'fr', 'es', 'it', 'pt', 'nl', 'sv', 'ru'];

let words: { months: Map<string, number>; weekdays: Set<string> } | undefined;

function calendarWords(): NonNullable<typeof words> {
  if (words) return words;
  words = { months: new Map([['sept', 9]]), weekdays: new Set(['tues', 'thur', 'thurs']) };
  for (const language of LANGUAGES) {
    for (const style of ['long', 'short'] as const) {
      const options = { weekday: style, day: 'numeric', month: style, timeZone: 'UTC' } as const;
      const format = new Intl.DateTimeFormat(language, options);
      for (let month = 0; month < 12; month++) {
        // These days fall on every day of the week.
        for (const { type, value } of format.formatToParts(Date.UTC(2026, month, 1))) {
          const word = value.toLowerCase().replace(/\P{L}.*/u, '');
          if (type === 'weekday') words.weekdays.add(word);
          else if (type === 'month' && word && !words.months.has(word)) words.months.set(word, month + 1);
        }
      }
    }
  }
  return words;
}

/** The start of the day in seconds since 1970, or NaN if there is no such day. */
export function midnightOf(year: number, month: number, day: number): number {
  const full = year < 100 ? year + (year < 70 ? 2000 : 1900) : year;
  if (full < 1900 || full > 2200 || month < 1 || month > 12 || day < 1) return Number.NaN;
  const start = Date.UTC(full, month - 1, day);
  return day <= 28 || start < Date.UTC(full, month, 1) ? start / 1000 : Number.NaN;
}

export function secondsIn(order: Order, fields: number): number {
  const [first, second, third] = [Math.floor(fields / 1e6), Math.floor(fields / 1e4) % 100, fields % 1e4];
  if (order === 'ymd') return midnightOf(first, second, third);
  return order === 'dmy' ? midnightOf(third, second, first) : midnightOf(third, first, second);
}

function timeOfDay(hour: number, minute: number, second: number): number {
  const seconds = 3600 * hour + 60 * minute + second;
  return minute < 60 && second < 61 && seconds <= DAY ? seconds : Number.NaN;
}

/** Fills in `result`, so that millions of rows make no objects. Returns whether the text is a date. */
export function readDateText(typed: string, result: DateText): boolean {
  result.fields = 0;
  const iso = ISO.exec(typed);
  if (iso) {
    const clock = iso[4] ? timeOfDay(+iso[4], +iso[5], +iso[6]) : 0;
    result.seconds = midnightOf(+iso[1], +iso[2], +iso[3]) + clock;
    result.zoned = iso[7] !== undefined;
    return !Number.isNaN(result.seconds);
  }
  if (typed.length > LONGEST) return false;
  const text = typed
    .normalize('NFKC')
    .replace(
      COMPACT,
      (_, y, m, d, hour, minute, second = '00') => `${y}-${m}-${d} ${hour}:${minute}:${second}`,
    )
    .toLowerCase()
    .replace(/[−–‐]/g, '-')
    // A web server's log has a colon after the year.
    .replace(/(?<=\/\d{4}):/, ' ');
  const date = withoutClock(text, result);
  return date !== undefined && addDate(date, result) && !Number.isNaN(result.seconds);
}

/** Sets the time of day, less the zone's offset, and returns the rest of the text. */
function withoutClock(text: string, result: DateText): string | undefined {
  result.seconds = 0;
  result.zoned = false;
  const clock = CLOCK.exec(text) ?? HOUR_ALONE.exec(text);
  if (!clock) return text;
  const [whole, hour, minute, second = '', half] = clock;
  if (half && (+hour < 1 || +hour > 12)) return undefined;
  const hours = half ? (+hour % 12) + (half === 'p' ? 12 : 0) : +hour;
  result.seconds = timeOfDay(hours, +minute, +second.replace(',', '.'));
  const [before, after] = [text.slice(0, clock.index), text.slice(clock.index + whole.length)];
  const [zone, name, sign, offsetHours, offsetMinutes = 0] = ZONE.exec(after) as RegExpExecArray;
  // Any other word may be a month, and is refused later if it is not.
  if (name ? !ZONES.has(name) : !sign) return `${before} ${after}`;
  if (+offsetHours > 14 || +offsetMinutes > 59) return undefined;
  const east = sign ? Number(`${sign}1`) * (+offsetHours + +offsetMinutes / 60) : ZONES.get(name);
  result.seconds -= 3600 * (east as number);
  result.zoned = true;
  return `${before} ${after.slice(zone.length)}`;
}

function addDate(text: string, result: DateText): boolean {
  const numbers: string[] = text.match(/\d+/g) ?? [];
  const names = (text.match(/\p{L}+/gu) ?? []).filter((word) => !FILLERS.test(word) && word !== 'feira');
  if (numbers.some(({ length }) => length === 3 || length > 4) || /[^\p{L}\d\s,./'-]/u.test(text))
    return false;
  const [first, second, third] = numbers.map(Number);
  const yearFirst = numbers[0]?.length === 4;
  // "mar" is both a month and, in Spanish, a day of the week, which comes first.
  const monthAt = numbers.length === 2 ? names.findLastIndex((word) => calendarWords().months.has(word)) : -1;
  if (names.some((word, at) => at !== monthAt && !calendarWords().weekdays.has(word))) return false;
  if (monthAt >= 0) {
    const month = calendarWords().months.get(names[monthAt]) as number;
    result.seconds += yearFirst ? midnightOf(first, month, second) : midnightOf(second, month, first);
    return true;
  }
  if (numbers.length !== 3 || second > 99) return false;
  if (yearFirst) result.seconds += midnightOf(first, second, third);
  else result.fields = 1e6 * first + 1e4 * second + third;
  return yearFirst || ORDERS.some((order) => !Number.isNaN(secondsIn(order, result.fields)));
}
