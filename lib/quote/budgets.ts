/** Which budgets a quote solves, and in what order. No bound depends on how well they are chosen. */
import { spendable } from '../solve/limits.ts';
import type { Brief, Budget, Finding } from './state.ts';

/** The budgets of a quote that has no list. */
const RUNGS = 6;
/** The search for a reach tries this many budgets, and stops once the budget or the reach is this close. */
const SEARCH = { probes: 5, budget: 1.05, reach: 1.01 };
/** With no budget known to fall short, reach is guessed to grow as this power of the budget. */
const USUAL_POWER = 0.5;

const tidy = (amount: number): number => Number(amount.toPrecision(12));

/** What every user claims, if it is the same. */
function flatFee({ claims: { cheapest, dearest } }: Brief): number | undefined {
  return cheapest === dearest && cheapest > 0 ? cheapest : undefined;
}

/** Allows the same seeds. Under one fee for all, a remainder would only buy the bound a part of a seed. */
export function usableBudget(budget: Budget, brief: Brief): Budget {
  const fee = flatFee(brief);
  if (budget === null || fee === undefined) return budget;
  const { forced } = brief.claims;
  return Math.min(budget, forced + fee * Math.max(0, Math.floor((spendable(budget) - forced) / fee)));
}

/** It is known in advance, since δ is divided by it. */
export function mostRuns({ budgets, reach }: Brief): number {
  const listed = budgets?.length ?? RUNGS;
  return reach === undefined ? listed : listed + SEARCH.probes + (budgets ? 1 : 0);
}

/** Rung 0 is one step, and they go up as 1, 2, 5, 10. */
const rung = (index: number, step = 1): number =>
  tidy(step * [1, 2, 5][((index % 3) + 3) % 3] * 10 ** Math.floor(index / 3));

function rungAtOrAbove(amount: number, step?: number): number {
  let index = 3 * Math.floor(Math.log10(amount / (step ?? 1)));
  while (spendable(rung(index, step)) < amount) index++;
  return step ? Math.max(0, index) : index;
}

/** The budget at which a run is shown. One that had none gets the first round budget that pays for its seeds. */
export function shownBudget({ budget, spend }: Finding, { step }: Brief): number {
  return budget ?? (spend > 0 ? rung(rungAtOrAbove(spend, step), step) : 0);
}

/** Rising. Those that would buy nobody are left out. */
function rungsBelow(top: number, { step, claims }: Brief): number[] {
  if (top === 0) return [];
  const first = rungAtOrAbove(top, step) - (RUNGS - 1);
  return Array.from({ length: RUNGS - 1 }, (_, at) => first + at)
    .filter((index) => !step || index >= 0)
    .map((index) => rung(index, step))
    .filter((budget) => spendable(budget) >= claims.forced + claims.cheapest);
}

/** The budgets of the quote's table, rising. With no list and no ceiling, they follow from the first finding. */
export function listedBudgets(brief: Brief, findings: readonly Finding[]): number[] {
  if (brief.budgets) return brief.budgets;
  const top = brief.ceiling ?? shownBudget(findings[0], brief);
  return [...rungsBelow(top, brief), top];
}

/** The budgets to solve next, largest first, since smaller ones tend to need more sets. With none, the quote is done. */
export function nextGroup(brief: Brief, findings: readonly Finding[]): Budget[] {
  const { budgets, ceiling, reach } = brief;
  if (!budgets && ceiling === null && findings.length === 0) return [null];
  const solved = findings.map((finding) => shownBudget(finding, brief));
  const unsolved = listedBudgets(brief, findings).filter((budget) => !solved.includes(budget));
  if (unsolved.length > 0 || reach === undefined || findings.length >= mostRuns(brief))
    return unsolved.toReversed();
  const { short, enough } = bracketOf(reach, brief, findings);
  if (enough) return probeBetween(reach, brief, short, enough);
  const hasTop = findings.some(({ budget }) => budget === null || (ceiling !== null && budget >= ceiling));
  return hasTop ? [] : [ceiling];
}

/** The run with the least budget that has this reach, and the one with the most below it. */
export function bracketOf(
  reach: number,
  brief: Brief,
  findings: readonly Finding[],
): { short?: Finding; enough?: Finding } {
  const budgetOf = (finding: Finding): number => shownBudget(finding, brief);
  const rising = findings.toSorted((a, b) => budgetOf(a) - budgetOf(b));
  const enough = rising.find(({ audience }) => audience >= reach);
  return { enough, short: rising.findLast((finding) => !enough || budgetOf(finding) < budgetOf(enough)) };
}

/** Reach is nearly a power of the budget, so a straight line between the logarithms lands close. */
function probeBetween(reach: number, brief: Brief, short: Finding | undefined, enough: Finding): number[] {
  const low = short ? shownBudget(short, brief) : 0;
  const high = shownBudget(enough, brief);
  const { claims, step, hidesFees } = brief;
  // A probe at a sum of fees would show that sum.
  const blurred = (fees: number): number =>
    hidesFees && !step && fees > 0 ? rung(rungAtOrAbove(fees)) : fees;
  const used = Math.min(high, Math.max(blurred(enough.spend), low));
  const isTight = high <= SEARCH.budget * used && enough.audience <= SEARCH.reach * reach;
  if (isTight || high <= SEARCH.budget * low) return [];
  const hasSlope = short && short.audience > 0 && low > 0 && used > low;
  const power = hasSlope ? Math.log(enough.audience / short.audience) / Math.log(used / low) : USUAL_POWER;
  const aim = Math.sqrt(SEARCH.reach) * reach;
  const guess = used * Math.min(1, aim / enough.audience) ** (1 / power);
  const least = blurred(claims.forced) || (hidesFees ? 0 : claims.cheapest);
  const grain = step ?? (hidesFees || claims.forced > 0 ? undefined : flatFee(brief));
  // Where seeds are few the reach jumps, and halving does better than the line.
  const isInside = (budget: number): boolean => budget > low && budget < high;
  const probe = [guess, used, (low + high) / 2]
    .map((budget) => roundedUp(Math.max(budget, least), grain))
    .find(isInside);
  return probe === undefined ? [] : [probe];
}

/** To a multiple of the step, or else to two digits. */
function roundedUp(amount: number, step: number = 10 ** (Math.floor(Math.log10(amount)) - 1)): number {
  return amount > 0 ? tidy(step * Math.ceil(tidy(amount / step))) : 0;
}
