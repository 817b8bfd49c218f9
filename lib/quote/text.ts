/** A quote in plain words and as a table, for the page and the terminal alike. */
import {
  amount,
  type Cash,
  cashAt,
  confidenceText,
  counted,
  exactColumn,
  meanCount,
  money,
  percent,
  percentAtLeast,
  price,
  whole,
} from '../base/numbers.ts';
import type { ListedPoint, Quote } from './schema.ts';

export const NONE = '-';

/** A plateau that leaves this share of the profit unproved may be the search's, and not the campaign's. */
const LOOSE = 0.15;

export interface Wording {
  head: string[];
  rows: string[][];
  answers: string[];
  /** What is proved, and what the figures rest on. */
  notes: string[];
}

export function quoteCash({ points, campaign }: Quote): Cash {
  return cashAt(Math.max(...points.map(({ optimum }) => Math.abs(optimum.upper))), campaign.currency);
}

/** A ratio of two estimates bears no more. */
export const twoDigits = (value: number): string => amount(Number(value.toPrecision(2)));

export function wordingOf(quote: Quote): Wording {
  const { points, confidence, probabilities } = quote;
  const cash = quoteCash(quote);
  const budgets = exactColumn(points.map(({ budget }) => budget));
  const hasAudience = points.some(({ audience, reach }) => audience < reach);
  const columns: Record<string, (point: ListedPoint, at: number) => string> = {
    Budget: (_, at) => budgets[at],
    Seeds: ({ seeds }) => whole(seeds),
    Reach: ({ reach }) => meanCount(reach),
    ...(hasAudience && { Audience: ({ audience }: ListedPoint) => meanCount(audience) }),
    Profit: ({ profit }) => cash.bare(profit.estimate),
    'At least': ({ profit }) => cash.bare(profit.lower),
    'Best at most': ({ optimum }) => cash.bare(optimum.upper),
    Guarantee: ({ guarantee }) => (guarantee === null ? NONE : percentAtLeast(guarantee)),
    'Next unit': ({ nextUnit }) => (nextUnit ? twoDigits(nextUnit.profit) : NONE),
    'Break-even': ({ breakEven }) => (breakEven ? twoDigits(breakEven.commission) : NONE),
  };
  return {
    head: Object.keys(columns),
    rows: points.map((point, at) => Object.values(columns).map((cellOf) => cellOf(point, at))),
    answers: [plateauText(quote, cash), targetText(quote), breakEvenText(quote), shortfallText(quote)].filter(
      (text) => text !== undefined,
    ),
    notes: [
      `"At least", "Best at most" and "Guarantee" are proved under this model, for all the budgets at once, with ${confidenceText(confidence)} confidence. The rest are estimates.`,
      '"Next unit" is the profit that one more unit of budget adds, on average up to the next row. "Break-even" is the commission for each adoption at which that row\'s seeds just cover their present costs.',
      ...(quote.campaign.expectedBudget === undefined
        ? []
        : ['Each budget limits the expected spend, so a campaign may spend more.']),
      ...(probabilities.source === 'guessed'
        ? ['The probabilities are a guess, which can overstate reach and profit many times over.']
        : []),
    ],
  };
}

/** The point that a reader is most likely to choose. */
export function leadingPoint({ points, plateau }: Quote): ListedPoint {
  return points.find(({ budget }) => budget === plateau?.budget) ?? points[points.length - 1];
}

function plateauText(quote: Quote, cash: Cash): string {
  const { plateau, campaign } = quote;
  const { budget, spend, seeds, profit, nextUnit } = leadingPoint(quote);
  const shown = (value: number): string => price(value, campaign.currency);
  if (!plateau) {
    const rate = nextUnit ? `, where one more unit adds about ${twoDigits(nextUnit.profit)} of profit` : '';
    return `More may still pay beyond ${shown(budget)}${rate}. A quote with no budget given finds where it stops.`;
  }
  const others = plateau.upTo === null ? 'no budget at all' : `no budget up to ${shown(plateau.upTo)}`;
  const proof = `It is proved that ${others} adds more than ${cash(plateau.mostMore)}`;
  if (seeds === 0) return `No profitable seeds were found. ${proof}.`;
  if (plateau.mostMore > LOOSE * Math.abs(profit.estimate))
    return `The seeds found gain nothing beyond a budget of ${shown(budget)}, but the bound is loose, so better ones may. ${proof}.`;
  const used = spend < 0.99 * budget ? `, of which the seeds take ${money(spend, campaign.currency)}` : '';
  // Users who cost more than any budget quoted may yet pay.
  const stops =
    plateau.upTo === null ? 'More stops paying' : `Up to ${shown(plateau.upTo)}, more stops paying`;
  return `${stops} at a budget of about ${shown(budget)}${used}. ${proof} to that.`;
}

export interface TargetFacts {
  reach: number;
  point: { budget: number; audience: number } | null;
  short?: { budget: number; audience: number };
}

export function reachText({ reach, point, short }: TargetFacts, currency: unknown): string {
  const wanted = `${counted(reach, 'user')} of the audience`;
  const gives = ({ budget, audience }: { budget: number; audience: number }): string =>
    `${price(budget, currency)}, which reaches about ${meanCount(audience)}`;
  if (!point)
    return `No budget was found to reach ${wanted}.${short ? ` The largest tried is ${gives(short)}.` : ''}`;
  return `The least budget found to reach ${wanted} is ${gives(point)}.${short ? ` The next below it is ${gives(short)}.` : ''}`;
}

function targetText({ target, campaign }: Quote): string | undefined {
  return target && reachText(target, campaign.currency);
}

function breakEvenText(quote: Quote): string | undefined {
  const { budget, breakEven } = quote.target?.point ?? leadingPoint(quote);
  const { currency } = quote.campaign;
  if (!breakEven) return undefined;
  const commission = money(Number(breakEven.commission.toPrecision(2)), currency);
  return (
    `At a budget of ${price(budget, currency)}, the campaign breaks even at a commission of about ${commission} ` +
    `for each adoption, which is ${percent(breakEven.share)} of the present one.`
  );
}

function shortfallText({ points, campaign }: Quote): string | undefined {
  const short = points.filter(
    ({ guarantee, termination }) =>
      termination !== 'target-reached' && (guarantee ?? 0) < Number(campaign.target),
  );
  if (short.length === 0) return undefined;
  const { budget, explanation = '' } = short[0];
  const others = short.length > 1 ? ` and ${counted(short.length - 1, 'other')}` : '';
  return `The guarantee is short of the target at the budget of ${price(budget, campaign.currency)}${others}. ${explanation}`.trim();
}
