/** The few numbers of a fitted model that take EM longest to find. Each user's own follow from them in a pass. */
import { z } from 'zod';
import { COEFFICIENTS, fitDegreeCurve } from './degree-curve.ts';
import { BINS, binOf } from './delays.ts';
import * as M from './model.ts';
import { USER, VALUE } from './user-factor.ts';

const FACTORS = ['activity', 'sway', 'openness'] as const;
const TOTALS = {
  arcVariance: M.ARC_VARIANCE,
  influence: M.INFLUENCE,
  likeness: M.LIKENESS,
  aloneShare: M.ALONE_SHARE,
};

// No fit comes near these limits, and numbers far beyond them would overflow.
const share = z.number().min(1e-12).max(1.001);
const variance = z.number().min(1e-3).max(1e3);
const prior = z.object({ curve: z.array(z.number().min(-100).max(100)).length(COEFFICIENTS), variance });

export const startSchema = z.object({
  activity: prior,
  sway: prior,
  openness: prior,
  delays: z.array(z.number().min(0).max(1)).length(BINS),
  arcVariance: variance,
  influence: share,
  likeness: share,
  aloneShare: share,
});

export type Start = z.output<typeof startSchema>;

export function startOf(model: M.Model): Start {
  const priors = FACTORS.map((name) => {
    const { prior } = model[name];
    return [name, { curve: [...prior.subarray(0, COEFFICIENTS)], variance: prior[COEFFICIENTS] }];
  });
  const totals = Object.entries(TOTALS).map(([name, at]) => [name, model.totals[at]]);
  return Object.fromEntries([...priors, ['delays', [...model.delays]], ...totals]);
}

/** A new model gives likeness this weight too. */
const LEAST_OPEN_WEIGHT = 0.1;

/** For a log that has changed. A cause that had died out would grow back so slowly that the fit would seem settled. */
export const reopened = (start: Start): Start => ({
  ...start,
  influence: Math.max(start.influence, LEAST_OPEN_WEIGHT),
  likeness: Math.max(start.likeness, LEAST_OPEN_WEIGHT),
});

/** Changes a new model. */
export function startFrom(start: Start, { problem: { network, evidence }, model }: M.Fitting): void {
  const none = new Float64Array(network.classDegrees.length);
  for (const name of FACTORS) {
    const { prior, users } = model[name];
    prior.set([...start[name].curve, start[name].variance]);
    const means = fitDegreeCurve(network, prior, none, none);
    model[name].means = means;
    for (let user = 0; user < network.nodeCount; user++)
      users[USER * user + VALUE] = means[network.classOf[user]];
  }
  // The log may have grown long enough for a longer delay.
  const last = binOf(evidence.cascades.end);
  model.delays.set(start.delays.map((share, bin) => (bin <= last ? Math.max(share, 1e-9) : 0)));
  for (const [name, at] of Object.entries(TOTALS)) model.totals[at] = start[name as keyof typeof TOTALS];
  model.aloneShares.fill(start.aloneShare);
  model.totals[M.IS_WARM] = 1;
}
