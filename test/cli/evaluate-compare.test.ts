import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { filesIn, folderWith, seedwise } from '../helpers/command.ts';

// Every arc is certain, so the figures are exact: ann reaches everybody, and bob reaches cy.
const FILES = { 'graph.csv': 'source,target\nann,bob\nbob,cy\nann,di\n', 'list.txt': 'bob\n' };
const MONEY = '--benefit 2 --cost-per-arc 0.5 --currency EUR --samples 2000 --threads 1';

async function run(command) {
  const cwd = folderWith(FILES);
  return { cwd, ...(await seedwise(`${command} ${MONEY}`.split(' '), { cwd })) };
}

describe('the commands', () => {
  it('evaluate says in words what its JSON holds', async () => {
    const { cwd, status, stdout } = await run(
      'evaluate graph.csv --seeds list.txt --forward 10 --out results',
    );
    const { profit, optimum, guarantee, forward } = JSON.parse(
      filesIn(join(cwd, 'results'))['evaluation.json'],
    );
    expect(status).toBe(0);
    expect(profit).toMatchObject({ estimate: 3.5, benefit: 4, cost: 0.5 });
    expect(forward).toMatchObject({ profit: 3.5, standardError: 0, agrees: true });
    expect(optimum.found.profit).toBeCloseTo(6.5);
    expect(stdout).toContain('Its expected profit is 3.50 EUR');
    expect(stdout).toContain(`at least ${Math.floor(1000 * guarantee) / 10}% of the best possible`);
  });

  it('evaluate names a list that is missing', async () => {
    const { status, stdout, stderr } = await run('evaluate graph.csv --seeds other.txt --quiet');
    expect([status, stdout, stderr]).toEqual([
      2,
      '',
      'seedwise: other.txt: there is no such file or folder.\n',
    ]);
  });

  it('compare prints a table for each point, and writes its page and JSON', async () => {
    const { cwd, status, stdout } = await run(
      'compare graph.csv --sweep-samples 500,1e3 --algorithms Greedy,tight',
    );
    const files = filesIn(join(cwd, 'seedwise-out'));
    expect(status).toBe(0);
    expect(JSON.parse(files['compare.json']).points.map(({ samples }) => samples)).toEqual([500, 1000]);
    expect(files['compare.html']).toContain('Greedy, no pruning');
    expect(stdout.match(/^tight +\d +6\.50 /gm)).toHaveLength(2);
  });
});
