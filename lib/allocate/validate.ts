/** What each plan earns, on sets that had no part in choosing it (docs/method.md). */
import { sumOf } from '../base/sum.ts';
import { deltaShare } from '../certify/delta.ts';
import { massAllowance, reachAllowance } from '../certify/rounding.ts';
import { sumInterval, type Terms } from '../certify/summed.ts';
import { ownAmountsOf } from '../pipeline/steps/validate/seed-summary.ts';
import { NETTED } from '../pipeline/strategy/strategy.ts';
import { BENEFIT, COST } from '../sampling/sets.ts';
import { SeedHits } from '../solve/allocation/seed-hits.ts';
import { loadEntry } from './entries.ts';
import { type ByPlan, type CampaignProfit, mapPlans, type Search, type Validation } from './findings.ts';
import type { Roster } from './roster.ts';
import { loadEnvelope, loadSample } from './samples.ts';
import type { AllocationContext, AllocationState } from './state.ts';

interface Tally {
  /** By group: what all its campaigns earn from each set. */
  terms: Terms[];
  campaigns: CampaignProfit[];
  /** What needs no sample, and what rounding may hide. */
  known: number;
  doubt: number;
}

export async function validatePlans(
  state: AllocationState,
  roster: Roster,
  { seeds }: Search,
  context: AllocationContext,
): Promise<Validation> {
  // Either of two plans may be the answer.
  const delta = deltaShare(state.settings.delta, state.batches.length) / (seeds.kept ? 2 : 1);
  const tallies: ByPlan<Tally> = mapPlans(seeds, () => ({ terms: [], campaigns: [], known: 0, doubt: 0 }));
  for (const [group, shared] of roster.groups.entries()) {
    const sample = await loadSample(state, 'validation', { roster, group }, context);
    const envelope = await loadEnvelope(shared, context);
    const lists = Object.values(seeds).flatMap((plan) => shared.members.map((campaign) => plan[campaign]));
    const hits = new SeedHits(sample.shards.splice(0), lists, envelope.length);
    const width = sample.sets > 0 ? shared.mass / sample.sets : 0;
    const sums = mapPlans(seeds, () => ({
      gains: new Float64Array(hits.sets),
      losses: new Float64Array(hits.sets),
    }));
    let allowance = 0;
    for (const campaign of shared.members) {
      context.signal?.throwIfAborted();
      const { mass } = roster.campaigns[campaign];
      const { instance } = await loadEntry(roster.campaigns[campaign], context);
      const { benefit, cost, acceptance, diffusion } = instance;
      allowance = reachAllowance(diffusion.probabilities.kind === 'per-arc', sample.largest);
      mapPlans(seeds, (plan, name) => {
        const { sets, roots, chances } = hits.of(plan[campaign], acceptance);
        const own = { gains: new Float64Array(sets.length), losses: new Float64Array(sets.length) };
        const all = sums[name] as typeof own;
        for (let at = 0; at < sets.length; at++) {
          const earned = (chances[at] * width * (benefit[roots[at]] - cost[roots[at]])) / envelope[roots[at]];
          const side = earned > 0 ? 'gains' : 'losses';
          own[side][at] = Math.abs(earned);
          all[side][sets[at]] += Math.abs(earned);
        }
        const { gain, loss, lower, upper, standardError } = sumInterval(
          [{ ...own, largest: mass * width, allowance }],
          delta,
        );
        const { known, certain } = ownAmountsOf(instance, NETTED, plan[campaign]);
        // Where nobody is seeded, nobody is reached.
        const isEmpty = plan[campaign].length === 0;
        const doubt = isEmpty
          ? 0
          : massAllowance(mass * shared.mass, sample.members / Math.max(1, sample.sets));
        const tally = tallies[name] as Tally;
        tally.known += known;
        tally.doubt += doubt;
        tally.campaigns[campaign] = {
          estimate: known + gain - loss,
          standardError,
          lower: isEmpty ? 0 : known + lower - doubt,
          upper: isEmpty ? 0 : known + upper + doubt,
          gain: certain[BENEFIT] + gain,
          loss: certain[COST] + loss,
          normalized: true,
          sets: sample.sets,
          sampled: gain + loss,
        };
      });
    }
    mapPlans(seeds, (plan, name) => {
      const masses = shared.members.map(
        (campaign) => Math.sign(plan[campaign].length) * roster.campaigns[campaign].mass,
      );
      const { gains, losses } = sums[name] as Terms;
      tallies[name]?.terms.push({ gains, losses, largest: width * sumOf(masses), allowance });
    });
  }
  return mapPlans(tallies, ({ terms, campaigns, known, doubt }) => {
    const { gain, loss, lower, upper, standardError } = sumInterval(terms, delta);
    return {
      campaigns,
      total: {
        estimate: known + gain - loss,
        standardError,
        lower: known + lower - doubt,
        upper: known + upper + doubt,
      },
    };
  });
}
