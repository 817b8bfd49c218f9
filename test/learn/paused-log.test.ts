/** However often the reading of a log pauses, it must give the log, or the error, of reading it in one go. */
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { joinPieces } from '../../lib/base/section-file.ts';
import { decodeCheckpoint, encodeCheckpoint } from '../../lib/formats/conversion/checkpoint.ts';
import { advanceLog, readLog } from '../../lib/learn/log/read-log.ts';
import { sourcesOf } from '../helpers/graph-files.ts';
import { parquetOf, zipOf } from '../helpers/graph-writers.ts';
import { graph, ROWS } from './exported-log.ts';

const CHUNK = 9973;

/** Pauses at every chance, and goes on from nothing but the checkpoint's bytes. */
async function readInCalls(files, options) {
  const pace = { isDue: () => true, hasTimeToGroup: () => false };
  const trace = { inside: 0, between: 0, seeks: [] };
  for (let saved: Uint8Array | undefined; ; ) {
    const sources = sourcesOf(files, CHUNK, trace.seeks);
    const read = await advanceLog(sources, graph, options, pace, saved && decodeCheckpoint(saved, 'saved'));
    if (!('phase' in read)) return { ...trace, log: read };
    if (read.phase === 'reading') trace[read.inside ? 'inside' : 'between']++;
    saved = joinPieces(encodeCheckpoint(read));
  }
}

const readAtOnce = (files, options) => readLog(sourcesOf(files, CHUNK), graph, options);

/** The notes take a file well past its first 64 KB, which are read ahead. */
const table = (header, write, rows = ROWS) =>
  [`${header},note`, ...rows.map((row) => `${write(row)},${'x'.repeat(50)}`)].join('\n');
const plain = (rows = ROWS) => table('user,item,time', ({ user, item, iso }) => [user, item, iso], rows);
const thirds = [ROWS.slice(0, 500), ROWS.slice(500, 600), ROWS.slice(600)];
const parts = (write) => Object.fromEntries(thirds.map((rows, at) => [`part-${at}`, write(rows, at)]));
const ZONES = ['Asia/Kolkata', '-03:00', 'Europe/Paris'];

test.each([
  [
    'senders, and topics that differ within an item',
    {
      a: table('user,item,time,from,topic', ({ user, number, seconds, from, at }) => [
        user,
        `https://a.example/${number}?utm_source=${at}`,
        seconds,
        at % 99 ? from : 'nobody',
        `Topic ${(number + Number(at % 50 === 0)) % 5}`,
      ]),
    },
    {},
  ],
  [
    'strangers, placeholders and rows with no time',
    {
      a: table('user,item,time', ({ user, item, iso, at }) => [
        at % 90 ? user : `1.2${at}E+17`,
        at % 70 ? item : at < 300 ? 'NULL' : '',
        at % 80 ? iso : '1970-01-01',
      ]),
    },
    {},
  ],
  [
    'kinds of event',
    {
      a: table('user,item,time,event', ({ user, item, iso, at }) => [
        user,
        item,
        iso,
        ['share', 'view', 'Share', at < 300 ? '' : 'buy'][at % 4],
      ]),
    },
    { events: ['share', 'like'] },
  ],
  [
    'clocks and zones in columns of their own',
    {
      a: table('user,item,date,time,timezone', ({ user, item, date, clock, at }) => [
        user,
        item,
        date,
        clock,
        ZONES[at % (at < 400 ? 2 : 3)],
      ]),
    },
    {},
  ],
  [
    'dates whose order only an early row settles',
    {
      a: table('user,item,time', ({ user, item, at }) => [user, item, `${at ? 1 + (at % 12) : 25}/03/2026`]),
    },
    {},
  ],
  ['quoted fields that span lines', { a: plain().replaceAll(/x{50}/g, '"$&\r\n""b"""') }, {}],
  ['another code page', parts((rows) => Buffer.from(plain(rows).replaceAll('post', 'café'), 'latin1')), {}],
  ['no header', { a: ROWS.map(({ user, item, iso }) => [user, item.repeat(9), iso]).join('\n') }, {}],
  [
    'a header in the first part alone, among files with no data',
    { ...parts((rows, at) => plain(rows).replace(at ? /.*\n/ : '', '')), _SUCCESS: '', 'part-1a': '' },
    {},
  ],
  ['packed files', { 'a.gz': gzipSync(plain(thirds[0])), 'b.zip': zipOf(parts(plain)) }, {}],
  [
    'Parquet and JSON Lines',
    parts((rows, at) =>
      at === 1
        ? rows.map(({ user, item, iso, from }) => JSON.stringify({ user, item, time: iso, from })).join('\n')
        : parquetOf(
            {
              user: rows.map(({ user }) => user),
              item: rows.map(({ item }) => item),
              time: rows.map(({ iso }) => iso),
            },
            { rowGroupSize: 300 },
          ),
    ),
    {},
  ],
])('pauses change nothing in a log with %s', async (_, files, options) => {
  const { log, inside, between } = await readInCalls(files, options);
  expect(log).toEqual(await readAtOnce(files, options));
  expect(inside).toBeGreaterThan(3);
  expect(between).toBeGreaterThanOrEqual(Object.keys(files).length - 1);
});

test('a reading goes straight back to its place in a plain file', async () => {
  const text = plain([...ROWS, ...ROWS]);
  expect((await readInCalls({ a: text }, {})).seeks.at(-1)).toBeGreaterThan(text.length - 20_000);
});

test.each([
  ['a late row cannot be read', { a: `${plain()}\n990,post1,soon,x` }, {}, `line ${ROWS.length + 2}`],
  [
    'parts write dates in two orders',
    { a: 'user,item,time\n990,a,25/03/2026', b: '991,a,03/26/2026' },
    {},
    'mixes',
  ],
  ['the parts are too large together', parts(plain), { maxUnpackedBytes: plain().length - 1 }, 'larger'],
])('pauses change no error when %s', async (_, files, options, text) => {
  const error = await readAtOnce(files, options).catch((thrown) => thrown);
  expect(error.message).toContain(text);
  await expect(readInCalls(files, options)).rejects.toThrow(error);
});
