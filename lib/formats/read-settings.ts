/** A campaign or a manifest, in JSON or YAML. JSON is read as the YAML that it also is. */
import { type Document, isScalar, Lexer, LineCounter, parseDocument, visit } from 'yaml';
import { InputError } from '../base/errors.ts';
import { DataError } from '../graph/limits.ts';
import { Input } from './bytes/parts.ts';
import { Text } from './bytes/text.ts';
import { MAX_NESTING, MAX_SETTINGS_BYTES, tooDeep } from './limits.ts';
import type { InputOptions } from './options.ts';
import type { Source } from './source.ts';

const MAX_ALIASES = 100;
const SWITCHES: Record<string, boolean> = { yes: true, on: true, no: false, off: false };

/** The file's value, unchecked. A number that would lose digits, as a long or zero-padded id would, stays text. */
export async function readSettings(input: string | Source[], options: InputOptions = {}): Promise<unknown> {
  const opened = await Input.open(input, options);
  const values: unknown[] = [];
  await opened.eachPart(async (part) => {
    if (part.kind !== 'text' || !part.alone)
      throw new InputError(`${opened.name}: settings must be one JSON or YAML file.`);
    const text = new Text(part.name, part.bytes, options.encoding);
    values.push(parseSettingsText((await text.bytes.whole(MAX_SETTINGS_BYTES)).toString(), text));
  });
  return values[0];
}

function parseSettingsText(written: string, text: Text): unknown {
  const source = tidied(written);
  checkNesting(source);
  const lineCounter = new LineCounter();
  // The library's own check for repeated keys takes quadratic time.
  const document = parseDocument(source, {
    lineCounter,
    prettyErrors: false,
    uniqueKeys: false,
    merge: true,
    logLevel: 'silent',
  });
  const fault = (offset: number, problem: string, detail?: string): unknown =>
    text.at(lineCounter.linePos(offset).line, new DataError(problem, detail));
  const [error] = [...document.errors, ...document.warnings];
  if (error) throw fault(error.pos[0], 'this is not valid JSON or YAML.', `${error.message}.`);
  visit(document, {
    Map(_, { items }, path) {
      if (path.length > 2 * MAX_NESTING) throw tooDeep();
      const keys = new Set<string>();
      for (const { key } of items) {
        if (!isScalar(key)) throw new DataError('a key must be a plain name.');
        if (keys.has(String(key.value)))
          throw fault(key.range?.[0] ?? 0, `the key "${key.value}" is given twice.`);
        keys.add(String(key.value));
      }
    },
  });
  keepTypedValues(document);
  if (document.contents === null) throw new DataError('it holds no settings.');
  try {
    return document.toJS({ maxAliasCount: MAX_ALIASES });
  } catch (cause) {
    throw new DataError('its aliases cannot be resolved, or expand too far.', `${(cause as Error).message}.`);
  }
}

/** Undoes what chats, word processors and editors do to pasted settings. Lines keep their numbers. */
function tidied(written: string): string {
  const source = written
    .replace(/^```\w*[ \t]*$/gm, '')
    .replace(/^[ \t]*\/\/.*$/gm, '')
    .replace(/^[ \u00a0]+|(?<=:)\u00a0/gm, (spaces) => ' '.repeat(spaces.length));
  return source.includes('"') ? source : source.replace(/[“”„]/g, '"');
}

/** The parser recurses, so depth is checked on the tokens first. */
function checkNesting(source: string): void {
  let depth = 0;
  let onLine = 0;
  for (const token of new Lexer().lex(source)) {
    if (token === '[' || token === '{') depth++;
    else if (token === ']' || token === '}') depth--;
    else if (token === '-' || token === '?') onLine++;
    else if (token === '\n') onLine = 0;
    if (depth + onLine > MAX_NESTING) throw tooDeep();
  }
}

function keepTypedValues(document: Document): void {
  visit(document, {
    Scalar(place, node, path) {
      const { value, source = '' } = node;
      if (node.type !== 'PLAIN') return;
      // What a list holds is an id or a label, whatever it looks like.
      const isText =
        typeof place === 'number' ? value !== null : typeof value === 'number' && /^\d+$/.test(source);
      if (isText && typeof value !== 'string' && (String(value) !== source || !Number.isSafeInteger(value)))
        node.value = source;
      const topLevel = place === 'value' && path.length === 3;
      if (topLevel && Object.hasOwn(SWITCHES, source.toLowerCase()))
        node.value = SWITCHES[source.toLowerCase()];
    },
  });
}
