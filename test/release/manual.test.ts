import { cpSync, existsSync, globSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { folderWith, shell } from '../helpers/command.ts';

const blocks = (page, language) =>
  [...readFileSync(`docs/${page}`, 'utf8').matchAll(/^```(\w+)\n(.*?)^```/gms)]
    .filter(([, kind]) => kind === language)
    .map(([, , code]) => code);

it.each(['walkthrough.md', 'learning.md', 'report.md', 'allocation.md', 'quotes.md'])(
  'runs the commands of %s as written',
  async (page) => {
    const cwd = folderWith();
    cpSync('examples', join(cwd, 'examples'), { recursive: true });
    const commands = blocks(page, 'sh');
    expect(commands).not.toEqual([]);
    const { status, stderr } = await shell(commands.join(''), { cwd });
    expect(status, stderr).toBe(0);
  },
);

it('quotes the example files as they are', () => {
  const quoted = [...blocks('walkthrough.md', 'csv'), ...blocks('walkthrough.md', 'yaml')];
  for (const [at, name] of ['network.csv', 'shares.csv', 'users.csv', 'campaign.yaml'].entries()) {
    expect(readFileSync(`examples/${name}`, 'utf8')).toContain(quoted[at]);
  }
});

const proseOf = (page) => readFileSync(page, 'utf8').replace(/^```.*?^```/gms, '');

/** As GitHub makes them from the headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

it.each(globSync(['*.md', '{docs,bench,local-cloud}/*.md']))('has no broken link in %s', (page) => {
  const links = [...proseOf(page).matchAll(/\]\((?!https?:)([^)]+)\)/g)].map(([, link]) => link);
  expect(links).not.toEqual([]);
  const broken = links.filter((link) => {
    const [path, anchor] = link.split('#');
    const file = path === '' ? page : join(dirname(page), path);
    return !existsSync(file) || (anchor !== undefined && !anchorsOf(file).includes(anchor));
  });
  expect(broken).toEqual([]);
});
