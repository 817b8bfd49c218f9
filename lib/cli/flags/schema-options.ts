/** Flags made from a schema, so that a flag, a key in a campaign file and a library option cannot drift. */
import { type Command, Option } from 'commander';
import { z } from 'zod';
import { asFlag, kebabCase, parseSettings } from '../../campaign/parse-settings.ts';

interface Field {
  type: string;
  fallback: unknown;
  choices?: string[];
}

function fieldOf(schema: z.core.$ZodType, fallback?: unknown): Field {
  if (schema instanceof z.ZodDefault) return fieldOf(schema.def.innerType, schema.def.defaultValue);
  if (schema instanceof z.ZodOptional) return fieldOf(schema.def.innerType, fallback);
  if (schema instanceof z.ZodPipe) return fieldOf(schema.def.out, fallback);
  const choices = schema instanceof z.ZodEnum ? schema.options.map(String) : undefined;
  return { type: schema._zod.def.type, fallback, choices };
}

/** A field's `placeholder` metadata names its value in the help. */
export function addSchemaOptions(command: Command, shape: z.ZodRawShape, heading?: string): Command {
  for (const [key, schema] of Object.entries(shape)) {
    const { description = '', placeholder } = z.globalRegistry.get(schema) ?? {};
    const { type, fallback, choices } = fieldOf(schema);
    const add = (option: Option): Command => command.addOption(heading ? option.helpGroup(heading) : option);
    if (type === 'boolean') {
      // The opposite flag is there to override a campaign file, and would only crowd the help.
      add(new Option(asFlag(key), description).hideHelp(fallback === true));
      add(new Option(`--no-${kebabCase(key)}`, `do not ${description}`).hideHelp(fallback !== true));
      continue;
    }
    const value = placeholder ?? choices?.join('|') ?? (type === 'number' ? 'number' : 'name');
    const help = fallback === undefined ? description : `${description} (default: ${fallback})`;
    const option = new Option(`${asFlag(key)} <${value}>`, help);
    add(type === 'number' ? option.argParser(numberOrText) : option);
  }
  return command;
}

/** Text that is no number is passed on, so that the schema's message can quote it. */
function numberOrText(text: string): number | string {
  return /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text.trim()) ? Number(text) : text;
}

/** The flags of `shape` that were given, unchecked. */
export function givenOptions(
  shape: z.ZodRawShape,
  options: Record<string, unknown>,
): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(options).filter(([key, value]) => key in shape && value !== undefined),
  );
}

export function parseOptions<Shape extends z.ZodRawShape>(
  shape: Shape,
  options: Record<string, unknown>,
): z.output<z.ZodObject<Shape>> {
  return parseSettings(shape, givenOptions(shape, options), asFlag);
}
