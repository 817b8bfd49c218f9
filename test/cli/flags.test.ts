import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command } from 'commander';
import { afterAll, describe, expect, it } from 'vitest';
import { parseCampaign } from '../../lib/campaign/parse-campaign.ts';
import { addCampaignOptions, campaignFromFlags } from '../../lib/cli/flags/campaign.ts';

const folder = mkdtempSync(join(tmpdir(), 'seedwise-flags-'));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

const fromFlags = (...args) =>
  campaignFromFlags(addCampaignOptions(new Command()).exitOverride().parse(args, { from: 'user' }).opts());
const plain = (campaign) => JSON.parse(JSON.stringify(campaign));

describe('flags and campaign files', () => {
  it('give the same campaign as each other, and as the library', async () => {
    const settings = {
      topics: { sport: 0.7, music: 0.3 },
      benefit: 0.4,
      maxSeeds: 50,
      mustSeed: ['007', 'ann'],
      prune: false,
    };
    const yaml =
      'topics: {sport: 70%, music: 30%}\nbenefit: 0.40\nmaxSeeds: 50\nmustSeed: [007, ann]\nprune: no\n';
    const flags = '--topics sport=70%,music=30% --benefit 0.40 --max-seeds 50 --must-seed 007,ann --no-prune';
    for (const args of [
      flags.split(' '),
      ['--campaign', file('a.yaml', yaml)],
      ['--campaign', file('a.json', JSON.stringify(settings))],
    ]) {
      expect(plain(await fromFlags(...args))).toEqual(parseCampaign(settings));
    }
  });

  it('let a flag override the file, and leave the rest of it alone', async () => {
    const path = file('b.yaml', 'maxSeeds: 5\ntarget: 0.9\nundirected: true\nreverse: true\n');
    const campaign = await fromFlags('--campaign', path, '--max-seeds', '7', '--no-reverse');
    expect(campaign).toMatchObject({ maxSeeds: 7, target: 0.9, undirected: true, reverse: false });
  });

  it("find a campaign's files beside it, and pass over the keys of editors and deployments", async () => {
    const path = file(
      'c.yaml',
      '$schema: x\ngraph: main\npaused: true\nusers: u.csv\nneverSeed: s3://b/k.txt\n',
    );
    const campaign = await fromFlags('--campaign', path, '--audience', 'a.txt');
    expect(campaign).toMatchObject({
      users: join(folder, 'u.csv'),
      neverSeed: 's3://b/k.txt',
      audience: 'a.txt',
    });
  });

  it('read the file in the code page that a flag names', async () => {
    const path = file('latin.yaml', Buffer.from('mustSeed: [José]\n', 'latin1'));
    expect((await fromFlags('--campaign', path, '--encoding', 'windows-1252')).mustSeed).toEqual(['José']);
  });

  it('share equally among topics that are only named', async () => {
    expect((await fromFlags('--topics', 'a,b')).topics).toEqual({ a: 0.5, b: 0.5 });
  });

  it('name each setting of a message as it was given', async () => {
    const path = file('d.yaml', 'method: paper\n');
    await expect(fromFlags('--campaign', path, '--max-seeds', '3')).rejects.toThrow(
      `"method" in ${path} paper cannot be used with --max-seeds`,
    );
    await expect(fromFlags('--campaign', file('e.yaml', 'budgett: 3\n'))).rejects.toThrow(
      /no setting "budgett" in .*e\.yaml\. Did you mean "budget"\?/,
    );
  });

  it.each([
    [['--topics', 'a=0.5,a=0.5'], 'must name each topic once'],
    [['--never-seed', ''], '--never-seed must name a file'],
    [['--campaign', file('f.yaml', '- 1\n- 2\n')], 'must be a list of keys'],
  ])('refuse %j', async (args, message) => {
    await expect(fromFlags(...args)).rejects.toThrow(message);
  });
});
