/** The paper's sampling errors (Section V-B). `perSet` is its ρ, `hits` its Λ, and `spread` its a. */
import { BENEFIT, type BySide, COST } from '../sampling/sets.ts';

function spreadOf(delta: number): number {
  return 4 * (Math.E - 2) * Math.log(2 / delta);
}

/**
 * Bounds on the expected count, each wrong with a probability of at most δ/2. The published lower bound is
 * false at small counts, where its lemma's condition on ε fails; there it is 0.
 */
export function countInterval(hits: number, delta: number): { lower: number; upper: number } {
  const spread = spreadOf(delta);
  const root = Math.sqrt(hits + spread / 4);
  return {
    lower: hits < 1.2 * spread ? 0 : (root - Math.sqrt(spread) / 2) ** 2,
    upper: (root + Math.sqrt(spread) / 2) ** 2,
  };
}

/** β_l − γ_u and β_u − γ_l. */
export function paperInterval(
  perSet: BySide<number>,
  hits: BySide<number>,
  delta: number,
): { lower: number; upper: number } {
  const benefit = countInterval(hits[BENEFIT], delta);
  const cost = countInterval(hits[COST], delta);
  return {
    lower: perSet[BENEFIT] * benefit.lower - perSet[COST] * cost.upper,
    upper: perSet[BENEFIT] * benefit.upper - perSet[COST] * cost.lower,
  };
}

/** μ + ε(μ): the bound on the true optimum, from a bound `mu` on the sampled one. */
export function paperOptimumBound(
  mu: number,
  perSet: BySide<number>,
  benefitSets: number,
  delta: number,
): number {
  const [benefit, cost] = perSet;
  const spread = spreadOf(delta);
  const totalBenefit = benefit * benefitSets;
  const capped = Math.min(mu, totalBenefit);
  const costError = Math.sqrt(spread * cost * (totalBenefit - capped + (spread * cost) / 4));
  const benefitError = benefit * (Math.sqrt(spread * (benefitSets + spread / 4)) + spread / 2);
  // The paper also takes off ½·a·ρ_γ. Leaving that in pays for the lower bound of 0 at small counts.
  return capped + costError + benefitError;
}
