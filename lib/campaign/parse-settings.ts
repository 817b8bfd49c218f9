/** Checks settings against a schema, with one message that names the setting as the user wrote it. */
import { closest, distance } from 'fastest-levenshtein';
import { z } from 'zod';
import { InputError } from '../base/errors.ts';
import { asMeant, fold, isRecord } from './typed-values.ts';

/** How a setting is spelt where the user gave it. */
export type SettingName = (key: string) => string;

const LONGEST_QUOTE = 60;

export const kebabCase = (key: string): string =>
  key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
export const asFlag: SettingName = (key) => `--${kebabCase(key)}`;
export const asKey: SettingName = (key) => `"${key}"`;

export function parseSettings<Shape extends z.ZodRawShape>(
  shape: Shape,
  settings: unknown,
  name: SettingName = asKey,
): z.output<z.ZodObject<Shape>> {
  if (!isRecord(settings)) throw new InputError('The settings must be a list of keys and their values.');
  const meant = settingsAsMeant(shape, settings, name);
  const result = z.strictObject(shape).safeParse(meant, { reportInput: true, error: requirement });
  if (result.success) return result.data;
  const { issues } = result.error;
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  if (issue.code === 'unrecognized_keys' && issue.path.length === 0) {
    const [key] = issue.keys;
    throw new InputError(`There is no setting ${name(key)}.${suggestion(key, Object.keys(shape))}`);
  }
  throw new InputError(`${name(String(issue.path[0]))} ${issue.message}${refused(issue.input)}.`);
}

/** A key that is left blank, or is null, is not set. */
function settingsAsMeant(
  shape: z.ZodRawShape,
  settings: Record<string, unknown>,
  name: SettingName,
): Record<string, unknown> {
  const decimal = (['point', 'comma'] as const).find((mark) => mark === settings.decimal);
  return Object.fromEntries(
    Object.entries(settings).flatMap(([key, value]) => {
      if (!Object.hasOwn(shape, key)) return [[key, value]];
      if (value === null || value === undefined) return [];
      return [[key, asMeant(shape[key], value, { setting: name(key), decimal })]];
    }),
  );
}

/** A list is not quoted, since it may be long, and may hold users' ids. */
function refused(input: unknown): string {
  if (input === undefined || (typeof input === 'object' && input !== null)) return '';
  if (typeof input !== 'string') return `, not ${String(input)}`;
  return `, not ${JSON.stringify(input.length > LONGEST_QUOTE ? `${input.slice(0, LONGEST_QUOTE)}…` : input)}`;
}

function suggestion(key: string, known: string[]): string {
  const folded = known.map(fold);
  const nearest = closest(fold(key), folded);
  if (distance(fold(key), nearest) > Math.max(2, key.length / 3)) return '';
  return ` Did you mean ${asKey(known[folded.indexOf(nearest)])}?`;
}

const TYPE_NAMES: Record<string, string> = {
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  string: 'text',
  array: 'a list',
};

function requirement(issue: z.core.$ZodRawIssue): string {
  const ofLength = 'origin' in issue && (issue.origin === 'string' || issue.origin === 'array');
  switch (issue.code) {
    case 'invalid_type':
      return `must be ${TYPE_NAMES[issue.expected] ?? 'a list of keys and their values'}`;
    case 'invalid_value':
      return `must be one of ${issue.values.join(', ')}`;
    case 'too_small':
      return ofLength
        ? 'must hold something'
        : `must be ${issue.inclusive ? 'at least' : 'above'} ${issue.minimum}`;
    case 'too_big':
      return ofLength
        ? 'must be shorter'
        : `must be ${issue.inclusive ? 'at most' : 'below'} ${issue.maximum}`;
    default:
      return 'must be as the help describes it';
  }
}
