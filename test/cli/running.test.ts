import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { filesIn, folderWith, seedwise } from '../helpers/command.ts';

it('spares the holdout that lies beside the offers, and keeps their list from being overwritten', async () => {
  const stored = (name) => readFileSync(`test/fixtures/stored/${name}-1.csv`);
  const ids = ['=1+1', '007', '"a,""b"', 'mar1', 'ann', 'bob', 'eve'];
  const cwd = folderWith({
    'graph.csv': `source,target\n${ids.map((id) => `${id},fan\n`).join('')}`,
    'log.csv': 'user,date\nann,2026-04-02\nfan,2026-04-03\n',
    'first/holdout.csv': stored('holdout'),
    'first/offered.csv': stored('offered'),
  });
  const flags = '--cost 0 --so-far log.csv --offered first/offered.csv --quiet'.split(' ');
  const topUp = (out) => seedwise(['optimize', 'graph.csv', ...flags, '--out', out], { cwd });
  expect(await topUp('first')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('would overwrite'),
  });
  const { stdout, stderr } = await topUp('second');
  expect(stdout, stderr).toContain("The holdout's 2 users get no offer.");
  const files = filesIn(join(cwd, 'second'));
  expect([files['seeds.txt'], files['holdout.csv']]).toEqual(['eve\n', String(stored('holdout'))]);
  expect(files['offered.csv']).toContain('bob,2026-04-01T09:00:00Z\neve,2026-04-03T00:00:00Z\n');
});

it('takes back the offered.csv of a top-up before which nobody had an offer', async () => {
  const cwd = folderWith({
    'graph.csv': 'source,target\nann,bob\nbob,eve\n',
    'log.csv': 'user,date\nbob,2026-04-02\n',
    'nobody.txt': '',
  });
  const topUp = (offered, out) =>
    seedwise(
      `optimize graph.csv --seed-cost 9 --so-far log.csv --offered ${offered} --out ${out}`.split(' '),
      { cwd },
    );
  await topUp('nobody.txt', 'first');
  expect(filesIn(join(cwd, 'first'))['offered.csv']).toBe('\ufeffid,offered_at\n');
  const { status, stderr } = await topUp('first/offered.csv', 'second');
  expect(status, stderr).toBe(0);
  expect(filesIn(join(cwd, 'second'))['offered.csv']).toBe('\ufeffid,offered_at\n');
});
