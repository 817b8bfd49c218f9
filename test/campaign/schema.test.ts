import { describe, expect, it } from 'vitest';
import { InputError } from '../../lib/base/errors.ts';
import { parseCampaign } from '../../lib/campaign/parse-campaign.ts';
import { asFlag } from '../../lib/campaign/parse-settings.ts';
import { graphOptionsOf } from '../../lib/campaign/schema.ts';

describe('a campaign', () => {
  it('has defaults for all that it does not state', () => {
    expect(parseCampaign({})).toMatchObject({ model: 'ic', method: 'tight', target: 0.95, delta: 1e-6 });
  });

  it.each([
    [{ probability: '0.01' }, { probability: 0.01 }],
    [{ probability: '2%' }, { probability: 0.02 }],
    [{ probability: 'Weighted_Cascade' }, { probability: 'weighted-cascade' }],
    [{ model: 'LT' }, { model: 'lt' }],
    [{ seedCost: '$1,000.50' }, { seedCost: 1000.5 }],
    [{ seedCost: '0,40 €' }, { seedCost: 0.4 }],
    [{ seedCost: '1.250' }, { seedCost: 1.25 }],
    [{ seedCost: '1,250', decimal: 'point' }, { seedCost: 1250 }],
    [
      { undirected: 'yes', prune: 'off' },
      { undirected: true, prune: false },
    ],
    [{ topics: { sport: '70%', music: 0.3 } }, { topics: { sport: 0.7, music: 0.3 } }],
    [{ mustSeed: ['007', '1.0', 12] }, { mustSeed: ['007', '1.0', 12] }],
    [{ target: null }, { target: 0.95 }],
  ])('reads %j as it was meant, and its own result unchanged', (typed, meant) => {
    const campaign = parseCampaign(typed);
    expect(campaign).toMatchObject(meant);
    expect(parseCampaign(JSON.parse(JSON.stringify(campaign)))).toEqual(campaign);
  });

  it.each([
    [{ maxSeed: 5 }, 'There is no setting --max-seed. Did you mean "maxSeeds"?'],
    [{ probability: 1.5 }, '--probability must be at most 1, not 1.5'],
    [{ probability: 'wc' }, '--probability must be one of weighted-cascade'],
    [{ costRatio: Number.NaN }, '--cost-ratio must be a number, not NaN'],
    [{ costRatio: Infinity }, '--cost-ratio must be a number, not Infinity'],
    [{ benefit: -1 }, '--benefit must be at least 0'],
    [{ maxSeeds: 2.5 }, '--max-seeds must be a whole number'],
    [{ maxSeeds: '' }, '--max-seeds must be a number'],
    [{ maxSeeds: '5,000' }, '--max-seeds is "5,000", which reads as 5000 or as 5'],
    [{ mustSeed: [1.5] }, 'put long or decimal ids in quotes'],
    [{ costRatio: 1, costPerArc: 0.1 }, '--cost-ratio and --cost-per-arc contradict'],
    [{ topics: { a: 1 }, probability: 0.1 }, '--topics and --probability contradict'],
    [{ topics: { a: 0.5, b: 0.2 } }, 'must add up to 1, not 0.7'],
    [{ benefitColumn: 'views' }, '--benefit-column needs --users'],
    [{ users: 'u.csv', audienceValues: ['de'] }, '--audience-values needs --audience-column'],
    [{ neverSeed: 'a.csv', mustSeed: 'b.csv', listColumn: 2 }, 'would apply to both'],
    [{ horizon: 3 }, '--horizon has no effect without --model continuous'],
    [{ model: 'continuous' }, '--model continuous needs --horizon'],
    [{ model: 'continuous', horizon: 1, hops: 2 }, '--hops does not apply'],
    [{ weightColumn: 'n', probability: 0.1 }, '--weight-column has no effect'],
    [{ budget: 100 }, 'Give --seed-cost or --seed-cost-column'],
    [{ method: 'paper', maxSeeds: 5 }, '--method paper cannot be used with --max-seeds'],
    [{ method: 'paper', budget: 5, seedCost: 1 }, '--method paper cannot be used with --budget'],
    [{ search: 'modmod-1', maxSeeds: 5 }, '--search modmod-1 cannot be used with --max-seeds'],
    [[], 'must be a list of keys and their values'],
  ])('refuses %j', (settings, message) => {
    expect(() => parseCampaign(settings, asFlag)).toThrow(InputError);
    expect(() => parseCampaign(settings, asFlag)).toThrow(message);
  });

  it('tells the reader which columns of the graph it needs', () => {
    const optionsOf = (settings) => graphOptionsOf(parseCampaign(settings));
    expect(optionsOf({}).probability).toBeUndefined();
    expect(optionsOf({ weightColumn: 3 })).toMatchObject({ probability: 'weight', weightColumn: '3' });
    expect(optionsOf({ topics: { a: 0.5, b: 0.5 } }).topics).toEqual(['a', 'b']);
  });
});
