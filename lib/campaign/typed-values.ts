/** Settings as people type them, in a flag or a file: "5%", "$1,000.50", "LT", "yes". */
import { z } from 'zod';
import { InputError } from '../base/errors.ts';
import { type DecimalMark, numberReadings, parseTypedNumber } from '../formats/numbers.ts';

interface Context {
  /** The setting, as a message names it. */
  setting: string;
  decimal: DecimalMark | undefined;
}

const YES = /^(true|yes|on|y)$/i;
const NO = /^(false|no|off|n)$/i;

/** The value that `schema` would take, or else `value` as it is, for the schema to refuse. */
export function asMeant(schema: z.core.$ZodType, value: unknown, context: Context): unknown {
  if (schema instanceof z.ZodDefault || schema instanceof z.ZodOptional) {
    return asMeant(schema.def.innerType, value, context);
  }
  if (schema instanceof z.ZodArray && Array.isArray(value)) {
    return value.map((item) => asMeant(schema.def.element, item, context));
  }
  if (schema instanceof z.ZodRecord && isRecord(value)) {
    const { valueType } = schema.def;
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key, asMeant(valueType, item, context)]),
    );
  }
  if (typeof value !== 'string') return value;
  if (schema instanceof z.ZodUnion) {
    const { options } = schema.def;
    // Where any text will do, as for an id, "007" must stay as it is.
    if (options.some((option) => option instanceof z.ZodString)) return value;
    return options.map((option) => asMeant(option, value, context)).find((meant) => meant !== value) ?? value;
  }
  if (schema instanceof z.ZodNumber) return numberOf(value, context);
  if (schema instanceof z.ZodEnum)
    return schema.options.find((one) => fold(`${one}`) === fold(value)) ?? value;
  if (schema instanceof z.ZodBoolean && (YES.test(value) || NO.test(value))) return YES.test(value);
  return value;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Text without the differences between `maxSeeds`, `max-seeds` and `Max Seeds`. */
export function fold(text: string): string {
  return text.toLowerCase().replace(/[-_\s]/g, '');
}

function numberOf(text: string, { setting, decimal }: Context): number | string {
  // As in JSON, YAML and every command line, a lone point is a decimal point.
  const number = parseTypedNumber(text, decimal ?? (text.includes(',') ? undefined : 'point'));
  if (number !== undefined) return number;
  const { point, comma } = numberReadings(text);
  if (point === undefined || comma === undefined) return text;
  throw new InputError(
    `${setting} is "${text}", which reads as ${point} or as ${comma}. Write one of those.`,
  );
}
