/** Streams XML through saxes, which expands only the five built-in entities and fetches nothing. */

import { SaxesParser } from 'saxes';
import { DataError } from '../../graph/limits.ts';
import type { Text } from '../bytes/text.ts';
import type { Collector } from '../graphs/collector.ts';
import { MAX_LINE_BYTES, MAX_NESTING, tooDeep, tooLong } from '../limits.ts';
import { quoted } from '../messages.ts';
import { GexfReader } from './gexf.ts';
import { GraphMlReader } from './graphml.ts';
import type { XmlElement, XmlReader } from './xml-reader.ts';

function readerOf(root: string, collector: Collector, file: string): XmlReader {
  if (root === 'graphml') return new GraphMlReader(collector, file);
  if (root === 'gexf') return new GexfReader(collector, file);
  throw new DataError('this XML is neither GraphML nor GEXF.', `Its root is ${quoted(root)}.`);
}

export async function readXml(text: Text, collector: Collector): Promise<void> {
  const parser = new SaxesParser();
  let reader: XmlReader | undefined;
  let current: XmlElement | undefined;
  let isLeaf = false;
  let depth = 0;
  let lastTag = 0;
  const addText = (content: string): void => {
    if (current && isLeaf) current.text += content;
  };
  parser.on('error', ({ message }) => {
    throw new DataError(
      'the XML is malformed or truncated.',
      `The parser says: ${message.replace(/^[\d:]+ /, '')}`,
    );
  });
  parser.on('doctype', (doctype) => {
    if (doctype.includes('<!ENTITY'))
      throw new DataError('the XML defines entities, which seedwise does not expand.');
  });
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('opentag', ({ name, attributes }) => {
    if (++depth > MAX_NESTING) throw tooDeep();
    current = { name: name.slice(name.indexOf(':') + 1), attributes, parent: current, text: '' };
    [isLeaf, lastTag] = [true, parser.position];
    reader ??= readerOf(current.name, collector, text.name);
    reader.open(current);
  });
  parser.on('closetag', () => {
    if (current) reader?.close(current);
    [current, isLeaf, lastTag] = [current?.parent, false, parser.position];
    depth--;
  });
  let written = 0;
  let blankLines = 0;
  try {
    for await (const chunk of text.bytes) {
      const whole = chunk.toString();
      // Pasted text may have blank lines before the declaration, which XML forbids.
      const content = written > 0 ? whole : whole.trimStart();
      blankLines += whole.slice(0, whole.length - content.length).split('\n').length - 1;
      parser.write(content);
      written += content.length;
      if (written - lastTag > MAX_LINE_BYTES) throw tooLong('a tag or its text');
    }
    parser.close();
  } catch (error) {
    throw text.at(blankLines + parser.line, error);
  }
  collector.reading.format = reader?.format ?? 'XML';
  reader?.finish();
}
