/** Joins the runs' findings into one rising curve, and reads the answers off it (docs/method.md). */
import { guaranteeOf } from '../pipeline/run-state.ts';
import { spendable } from '../solve/limits.ts';
import { bracketOf, listedBudgets, shownBudget } from './budgets.ts';
import type { ListedPoint, Point, Quote } from './schema.ts';
import type { Brief, Finding } from './state.ts';

/** More has stopped paying once it adds under this share of the profit, which is about the estimates' own error. */
const FLAT = 0.01;
/** Budgets that are closer than this factor may earn alike on a curve that still rises. */
const TELLING_RATIO = 2;

export function answersOf(
  brief: Brief,
  findings: readonly Finding[],
): Pick<Quote, 'points' | 'plateau' | 'target'> {
  const curve = listedBudgets(brief, findings).map((budget) => pointAt(budget, brief, findings));
  const top = runAt(curve[curve.length - 1].budget, brief, findings);
  const points = curve.map((point, at) => ({ ...point, nextUnit: nextUnitOf(curve, at, top, brief) }));
  const plateau = plateauOf(curve, brief, findings);
  if (brief.reach === undefined) return { points, plateau };
  const { short, enough } = bracketOf(brief.reach, brief, findings);
  const target = {
    reach: brief.reach,
    // With its own seeds, since others that earn a little more may reach fewer.
    point: enough ? pointAt(shownBudget(enough, brief), brief, findings, [enough]) : null,
    short: short && { budget: shownBudget(short, brief), audience: short.audience },
  };
  return { points, plateau, target };
}

const runAt = (budget: number, brief: Brief, findings: readonly Finding[]): Finding =>
  findings.find((finding) => shownBudget(finding, brief) === budget) as Finding;

/** Any run's seeds serve a budget that pays for them, and a run's bound holds for every smaller budget. */
function pointAt(budget: number, brief: Brief, findings: readonly Finding[], choices = findings): Point {
  const affordable = choices.filter(({ spend }) => spend <= spendable(budget));
  const best = affordable.reduce((a, b) => (b.profit.lower > a.profit.lower ? b : a));
  const { seeds, spend, reach, audience, benefit, cost, incentives } = best;
  const { lower } = best.profit;
  const bounds = findings.filter((run) => run.budget === null || run.budget >= budget);
  // The two cross only if one has failed. Raising the upper one never makes it false.
  const optimum = Math.max(lower, Math.min(...bounds.map((run) => run.optimumUpper)));
  const estimate = Math.min(optimum, Math.max(...affordable.map(({ profit }) => profit.estimate)));
  const outlay = cost + incentives;
  const { termination, explanation } = runAt(budget, brief, findings);
  return {
    budget,
    profit: { estimate, lower, upper: Math.max(estimate, Math.min(best.profit.upper, optimum)) },
    optimum: { upper: optimum },
    guarantee: guaranteeOf(lower, optimum),
    reach,
    audience,
    seeds,
    spend,
    benefit,
    breakEven:
      benefit > 0 && audience > 0 ? { commission: outlay / audience, share: outlay / benefit } : null,
    termination,
    // A run that could afford nobody would say that nobody is worth seeding.
    explanation: termination === 'target-reached' ? undefined : explanation,
  };
}

/** Whether the run could have afforded any user, and still had no use for more. */
function isUnbound({ budget, spend, seeds, price, termination }: Finding, { claims }: Brief): boolean {
  if (seeds === 0 && termination === 'time-limit') return false;
  if (budget === null || budget - spend >= claims.dearest) return true;
  return price === 0 && budget - claims.forced >= claims.dearest;
}

function nextUnitOf(
  curve: readonly Point[],
  at: number,
  top: Finding,
  brief: Brief,
): ListedPoint['nextUnit'] {
  const [point, next] = [curve[at], curve[at + 1]];
  if (next) {
    const width = next.budget - point.budget;
    return {
      profit: (next.profit.estimate - point.profit.estimate) / width,
      reach: (next.reach - point.reach) / width,
    };
  }
  if (isUnbound(top, brief)) return { profit: 0, reach: 0 };
  return top.price ? { profit: top.price } : null;
}

function plateauOf(curve: readonly Point[], brief: Brief, findings: readonly Finding[]): Quote['plateau'] {
  const widest = findings.reduce((a, b) => ((b.budget ?? Infinity) > (a.budget ?? Infinity) ? b : a));
  const most = Math.max(...findings.map(({ profit }) => profit.estimate));
  const first = curve.find(({ profit }) => profit.estimate >= most - FLAT * Math.abs(most));
  if (!first) return null;
  const isFlat =
    first.seeds > 0 && (widest.budget ?? Infinity) >= TELLING_RATIO * first.budget && widest.budget !== 0;
  if (!isFlat && !isUnbound(widest, brief)) return null;
  const mostMore = Math.max(0, widest.optimumUpper - first.profit.lower);
  return { budget: first.budget, mostMore, upTo: widest.budget };
}
