import { readdirSync, readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { SpillingStore } from '../../lib/store/spilling-store.ts';
import { folderWith } from '../helpers/command.ts';

it('moves an object between memory and disk as it changes, and keeps no file that it has replaced', async () => {
  const parent = folderWith();
  const store = new SpillingStore(4, parent);
  const put = (key, ...pieces) =>
    store.put(
      key,
      pieces.map((piece) => Buffer.from(piece)),
    );
  const files = () => readdirSync(parent, { recursive: true }).length - 1;

  await put('in/a', 'abc');
  await put('in/b', 'de', 'fg');
  expect(await store.fileOf('in/a')).toBeUndefined();
  expect(readFileSync(await store.fileOf('in/b'), 'utf8')).toBe('defg');

  await put('in/a', 'longer');
  await put('in/b', 'hi', 'jk');
  await put('in/a', 'longer still');
  expect(await store.fileOf('in/b')).toBeUndefined();
  expect([String(await store.get('in/a')), String(await store.get('in/b')), files()]).toEqual([
    'longer still',
    'hijk',
    1,
  ]);

  await store.remove('in');
  expect([await store.has('in/a'), await store.get('in/b'), files()]).toEqual([false, undefined, 0]);
  await store.dispose();
  expect(readdirSync(parent)).toEqual([]);
});
