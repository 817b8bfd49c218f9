/** The report's charts, each under a sentence that says what it shows. */

import { type Cash, counted, exactColumn, percent, whole } from '../../base/numbers.ts';
import { cashOf } from '../cash.ts';
import { nounOf, ownProfitText, reachSplit } from '../offers.ts';
import type { Baseline, Report, SizedProfit, Spread } from '../schema.ts';
import { type Bar, barChart, barsIn, histogram, lineChart } from './charts.ts';
import { html } from './html.ts';
import { type Card, figuresTable } from './parts.ts';

const RULES: Record<Baseline['name'], { label: string; phrase: string }> = {
  'best-connected': { label: 'Best-connected users', phrase: 'the best-connected users' },
  random: { label: 'Random users', phrase: 'random users' },
  'widest-reach': { label: 'Users with the widest reach', phrase: 'the users with the widest reach' },
};

const listHeading = ({ offers }: Report): string => (offers ? 'Offers' : 'Seeds');

const profitAxis = ({ campaign }: Report, label = 'Expected profit'): { label: string } => ({
  label: campaign.currency ? `${label} (${campaign.currency})` : label,
});

export function moneyCard(report: Report): Card | undefined {
  if (report.seeds.count === 0) return undefined;
  const { benefit, cost, incentives, estimate } = report.profit;
  const cash = cashOf(report);
  const sentence =
    `The campaign reaches about ${counted(report.reach, 'user')}, who bring ${cash(benefit)}. ` +
    `Passing the ad on costs ${cash(cost)}${incentives > 0 ? `, and incentives cost ${cash(incentives)}` : ''}, ` +
    `which leaves ${cash(estimate)}.`;
  const split = reachSplit(report);
  const bars: Bar[] = [
    { label: 'Benefit', value: cash(benefit), from: 0, to: benefit, colour: 'green' },
    { label: 'Less diffusion cost', value: cash(-cost), from: benefit - cost, to: benefit, colour: 'red' },
    {
      label: 'Less incentives',
      value: cash(-incentives),
      from: estimate,
      to: benefit - cost,
      colour: 'amber',
    },
    { label: 'Profit', value: cash(estimate), from: 0, to: estimate, colour: 'blue' },
  ];
  return {
    title: 'Where the profit comes from',
    body: html`<p>${sentence}</p>${barChart(describe(bars), bars)}
${split && html`<p class="note">Those reached are ${split}. ${ownProfitText(report)}</p>`}`,
  };
}

function describe(bars: readonly Bar[]): string {
  return bars.map(({ label, value }) => `${label}: ${value}`).join('. ');
}

export function baselinesCard(report: Report): Card | undefined {
  const { baselines, seeds, profit } = report;
  if (baselines.length === 0) return undefined;
  const cash = cashOf(report);
  const noun = nounOf(report);
  const bar = barsIn(cash);
  const bars = [
    bar(seeds.count > 0 ? `These ${noun}s` : 'Seeding nobody', profit.estimate, 'blue'),
    ...baselines.map(({ name, best }) =>
      bar(RULES[name].label, best.profit, best.profit < 0 ? 'red' : 'grey'),
    ),
  ];
  const figure = ({ profit, margin }: SizedProfit): string => cash.withMargin(profit, margin);
  const rows = baselines.flatMap((baseline) =>
    (baseline.seeds > 0 && baseline.seeds !== baseline.best.seeds
      ? [baseline.best, baseline]
      : [baseline.best]
    ).map((size) => [RULES[baseline.name].label, whole(size.seeds), figure(size)]),
  );
  return {
    title: 'Against simple ways to pick seeds',
    body: html`<p>${rivalrySentence(report)}</p>${barChart(describe(bars), bars)}
<p class="note">Each rule obeys the same limits, and is shown at the number of ${noun}s that suits it best.</p>
${figuresTable('Profit of each rule', ['Rule', listHeading(report), 'Expected profit'], rows)}`,
  };
}

function rivalrySentence(report: Report): string {
  const { baselines, seeds, profit } = report;
  const cash = cashOf(report);
  const { name, best } = baselines.reduce((top, rule) => (rule.best.profit > top.best.profit ? rule : top));
  const rival = `the best simple rule, which is to ${report.offers ? 'make offers to' : 'seed'} ${RULES[name].phrase}`;
  const lead = profit.estimate - best.profit;
  // Wider than one figure's margin, since the rule is the luckiest of many.
  const noise = 2 * best.margin + 1e-9 * Math.abs(best.profit);
  if (-lead > noise + profit.upper - profit.estimate) {
    return `${report.offers ? 'Making offers to' : 'Seeding'} ${RULES[name].phrase} would earn about ${cash(-lead)} more, so this result can be improved.`;
  }
  if (seeds.count === 0) return 'No simple rule makes a measurable profit either.';
  return lead > noise
    ? `These ${nounOf(report)}s earn about ${cash(lead)} more than ${rival}.`
    : `These ${nounOf(report)}s cannot be told apart from ${rival}.`;
}

export function curveCard(report: Report): Card | undefined {
  const { curve, offers } = report;
  const cash = cashOf(report);
  const noun = nounOf(report);
  if (report.seeds.count < 2 || curve.length === 0) return undefined;
  const all = curve[curve.length - 1];
  const half = curve.findLast(({ seeds }) => seeds <= Math.ceil(all.seeds / 2)) as SizedProfit;
  const keeps = all.profit > 0 && half.profit > 0 && half.profit < all.profit;
  const sentence =
    `${offers ? 'Making' : 'Seeding'} only the first ${whole(half.seeds)} of the ${whole(all.seeds)}${offers ? ' offers' : ''} would earn about ` +
    `${cash(half.profit)}${keeps ? `, or ${percent(half.profit / all.profit)} of the profit` : ''}.`;
  const points = curve.map(({ seeds, profit, margin }) => ({ x: seeds, y: profit, margin }));
  const axis = { label: `${offers ? 'Offers made' : 'Users seeded'}, from the top of the list`, whole: true };
  const rows = curve
    .slice(1)
    .map(({ seeds, profit, margin }) => [whole(seeds), cash.withMargin(profit, margin)]);
  return {
    title: 'What a smaller campaign gives up',
    body: html`<p>${sentence}</p>
${lineChart(`Expected profit by the number of ${noun}s`, [{ name: 'Profit', colour: 'blue', points }], axis, profitAxis(report))}
<p class="note">The band is the margin of error. A new run with <code>--max-seeds</code> can do better than cutting the list.</p>
${figuresTable(`Profit by the number of ${noun}s`, [listHeading(report), 'Expected profit'], rows)}`,
  };
}

/** With fewer runs, the 5th and 95th percentiles are the worst and the best, and a loss's probability has no useful bound. */
const MANY_RUNS = 20;

export function spreadCard(report: Report): Card | undefined {
  const { spread } = report;
  if (!spread) return undefined;
  const cash = cashOf(report);
  const title = 'How a single campaign may turn out';
  const { runs, histogram: bins } = spread;
  if (bins.length === 1) {
    return { title, body: html`<p>All ${whole(runs)} simulated campaigns made ${cash(spread.median)}.</p>` };
  }
  const axes = [
    profitAxis(report, 'Profit of one campaign'),
    { label: 'Simulated campaigns', whole: true },
  ] as const;
  // The edges are round numbers, which may be closer than the page's precision.
  const edges = exactColumn([bins[0].from, ...bins.map(({ to }) => to)]);
  const rows = bins.map(({ runs }, at) => [`${edges[at]} to ${edges[at + 1]}`, whole(runs)]);
  return {
    title,
    body: html`<p>${runs < MANY_RUNS ? `All ${runs}` : 'Nine in ten'} simulated campaigns made between ${cash(spread.percentile5)} and ${cash(spread.percentile95)}. ${lossSentence(spread, cash)}</p>
${histogram('Simulated campaigns by their profit', bins, spread.mean, ...axes)}
<p class="note">The dashed line is their average. ${report.offers && 'Each campaign has its own draw of who accepts. '}The guarantee is about the expected profit, not about any one campaign.</p>
${figuresTable('Simulated campaigns by profit', ['Profit', 'Campaigns'], rows)}`,
  };
}

function lossSentence({ runs, losses, lowest }: Spread, cash: Cash): string {
  if (losses === 0 && runs < MANY_RUNS) return 'None lost money.';
  // At any higher probability, so many runs without a loss would be a one-in-twenty fluke.
  const most = Math.ceil(1000 * (1 - 0.05 ** (1 / runs))) / 10;
  return losses === 0
    ? `None of the ${whole(runs)} lost money, which puts the probability of a loss below ${most}%. The worst made ${cash(lowest)}.`
    : `${whole(losses)} of the ${whole(runs)} lost money, which puts the probability of a loss at ${percent(losses / runs)}.`;
}

export function roundsCard(report: Report): Card | undefined {
  const { rounds, profit, optimum } = report;
  if (rounds.length === 0) return undefined;
  const cash = cashOf(report);
  const line = (key: 'upper' | 'lower'): { x: number; y: number }[] =>
    rounds.map((round, at) => ({ x: at + 1, y: round[key] }));
  const names = {
    upper: `Upper bound: no ${nounOf(report)}s can expect more`,
    lower: `Lower bound: these ${nounOf(report)}s expect at least`,
  };
  const chart =
    rounds.length > 1
      ? lineChart(
          'The two bounds after each round',
          [
            { name: names.upper, colour: 'amber', dashed: true, points: line('upper') },
            { name: names.lower, colour: 'blue', points: line('lower') },
          ],
          { label: 'Round', whole: true },
          profitAxis(report),
        )
      : barChart(`Upper bound ${cash(optimum.upper)}, lower bound ${cash(profit.lower)}`, [
          { label: 'Upper bound', value: cash(optimum.upper), from: 0, to: optimum.upper, colour: 'amber' },
          { label: 'Lower bound', value: cash(profit.lower), from: 0, to: profit.lower, colour: 'blue' },
        ]);
  const rows = rounds.map(({ sets, lower, upper }, at) => [
    at + 1,
    whole(sets),
    cash.bare(lower),
    cash.bare(upper),
  ]);
  return {
    title: 'How the proof closed in',
    body: html`<p>The best possible profit lies between a lower bound of ${cash(profit.lower)}, which this result is proved to reach, and an upper bound of ${cash(optimum.upper)}. ${
      rounds.length > 1
        ? 'Each round takes more samples of how the ad spreads.'
        : 'The run took one round of sampling.'
    }</p>${chart}
${figuresTable('Bounds by round', ['Round', 'Samples', 'Lower bound', 'Upper bound'], rows)}`,
  };
}

export function pruningCard({ pruning, campaign, allocation }: Report): Card | undefined {
  if (campaign.prune === false || allocation) return undefined;

  const bar = barsIn(whole);
  const bars = [
    bar('Always worth seeding, or required', pruning.in, 'green'),
    bar('Never worth seeding, or not allowed', pruning.out, 'red'),
    bar('Depends on who else is seeded', pruning.open, 'grey'),
  ];
  return {
    title: 'What was settled before the search',
    body: html`<p>${pruningSentence(pruning)}</p>
${barChart(describe(bars), bars)}`,
  };
}

function pruningSentence({ in: always, out: never, open }: Report['pruning']): string {
  const settled = always + never;
  if (open === 0)
    return 'For every user, the answer is the same whoever else is seeded, so no search was needed.';
  if (settled === 0)
    return 'For every user, the answer could depend on who else is seeded, so the search decided them all.';
  return (
    `For ${percent(settled / (settled + open))} of the users, the samples gave the same answer whoever else ` +
    `is seeded. The search decided the other ${whole(open)}.`
  );
}
