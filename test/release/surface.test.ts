/** What programs and deployments rely on. The lists in fixtures/surface are added to, and never edited. */
import { globSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { campaignShape } from '../../lib/campaign/schema.ts';
import { program } from '../../lib/cli/program.ts';
import { ROUTES } from '../../lib/cloud/api/routes.ts';
import { keys } from '../../lib/cloud/keys.ts';
import * as library from '../../lib/index.ts';
import { surfaceFacts } from './facts.ts';

const lists = globSync('test/fixtures/surface/*.json').map((file) => JSON.parse(readFileSync(file, 'utf8')));
const listed = (kind) => lists.flatMap((list) => list[kind] ?? []);
const namesIn = (files, pattern) =>
  globSync(files).flatMap((file) =>
    [...readFileSync(file, 'utf8').matchAll(pattern)].map(([, name]) => name),
  );
const sorted = (names) => [...new Set(names)].sort();

// Equality, so that nothing is lost, and nothing is promised by accident.
describe('the released surface', () => {
  it('has the listed exports', () => {
    expect(sorted(Object.keys(library))).toEqual(sorted(listed('exports')));
    expect(sorted(namesIn('lib/index.ts', /\btype (?:\{\s*)?(\w+)/g))).toEqual(sorted(listed('types')));
  });

  it('has the listed commands and flags', () => {
    const flags = program().commands.flatMap((command) =>
      command.options.map(({ long }) => `${command.name()} ${long}`),
    );
    const promised = listed('commands')
      .flatMap(Object.entries)
      .flatMap(([name, line]) => line.split(' ').map((flag) => `${name} ${flag}`));
    expect(sorted(flags)).toEqual(sorted(promised));
  });

  it('has the listed settings of a campaign', () => {
    expect(sorted(Object.keys(campaignShape))).toEqual(sorted(listed('settings')));
  });

  it('has the listed routes', () => {
    expect(sorted(Object.keys(ROUTES))).toEqual(sorted(listed('routes')));
  });

  it('has the listed parameters of a deployment', () => {
    const parameters = namesIn(['serverless.yml', 'deploy/*.yml'], /\$\{param:(\w+)/g);
    expect(sorted(parameters)).toEqual(sorted(listed('parameters')));
  });

  it('has the listed outputs of a deployment', () => {
    const outputs = globSync('deploy/*.yml').flatMap((file) =>
      Object.keys(parse(readFileSync(file, 'utf8'), { logLevel: 'silent' }).Outputs ?? {}),
    );
    expect(outputs).toEqual(expect.arrayContaining(listed('outputs')));
  });

  const facts = surfaceFacts();
  it.each(listed('facts').flatMap(Object.entries))('keeps all that was true of %s', (subject, parts) => {
    const lost = Object.entries(parts).flatMap(([part, line]) => {
      const now = facts[subject]?.[part]?.split(' ') ?? [];
      return line.split(' ').flatMap((fact) => (now.includes(fact) ? [] : `${part}: ${fact}`));
    });
    expect(lost).toEqual([]);
  });

  const run = { advertiser: 'acme', campaign: 'spring', run: 7 };
  it.each([
    ['advertisers/acme', keys.grantStem('acme')],
    ['campaigns/acme/spring', keys.campaignStem(run)],
    ['users/acme/', keys.users('acme')],
    ['uploads/net', keys.uploadStem('net')],
    ['uploads/net/manifest', keys.manifestStem('net')],
    ['graphs/net.csr', keys.graph('net')],
    ['conversions/net.json', keys.conversion('net')],
    ['logs/net/', keys.logs('net')],
    ['logs/net/manifest', keys.logManifestStem('net')],
    ['fits/net/status.json', keys.refit('net')],
    ['results/acme/spring/7/', keys.results(run)],
    ['results/acme/spring/7/status.json', keys.status(run)],
    ['results/acme/spring/latest.json', keys.latest(run)],
    ['seeds/acme/spring/7/', keys.seeds(run)],
    ['work/name/', keys.work('name')],
    ['state/counters/acme/spring.json', keys.counter(run)],
    ['campaigns/acme/', keys.campaigns('acme')],
    ['fits/net/', keys.fits('net')],
    ['usage/2027-03/acme.json', keys.ledger('2027-03', 'acme')],
    ['work/refits/name/', keys.refitWork('name')],
    ['work/conversions/name/', keys.conversionWork('name')],
    ['state/active/acme.json', keys.active('acme')],
    ['sharing/net', keys.sharingStem('net')],
    ['allocations/net/', keys.allocations('net')],
    ['allocations/net/status.json', keys.allocation('net')],
    ['allocations/net/offers.json', keys.offers('net')],
    ['work/allocations/name/', keys.allocationWork('name')],
    ['adoptions/acme/spring/', keys.adoptions(run)],
    ['quotes/acme/q/', keys.quote({ advertiser: 'acme', quote: 'q' })],
    ['work/quotes/name/', keys.quoteWork('name')],
    ['state/queue/', keys.queue],
    ['state/slots.json', keys.slots],
  ])('keeps the key %s', (key, made) => expect(made).toBe(key));
});
