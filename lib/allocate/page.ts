/** allocation.html, for the provider. It shows nothing but what allocation.json holds. */
import { counted, percent, percentAtLeast, whole } from '../base/numbers.ts';
import { type Bar, barChart, barsIn } from '../report/page/charts.ts';
import { type Content, html, type Markup } from '../report/page/html.ts';
import { inputCard, warningsCard, warningsNote } from '../report/page/input-cards.ts';
import { type Card, clipped, keyFigures, page, table, userId, withFlags } from '../report/page/parts.ts';
import type { Allocation } from './schema.ts';
import { cashOf, difference, verdictOf } from './verdict.ts';

/** With more campaigns than this, the page shows the largest and the worst off, and folds the whole list away. */
const MOST_ROWS = 25;
const EXTREMES = 10;
const SHARE_BANDS = 5;

type Row = Allocation['campaigns'][number];

export function renderAllocationPage(allocation: Allocation): string {
  return page('Allocation', allocation, opening(allocation), [
    comparisonCard(allocation),
    sharesCard(allocation),
    campaignsCard(allocation),
    demandCard(allocation),
    inputCard({ graph: allocation.graph }),
    warningsCard(allocation.warnings),
  ]);
}

function opening(allocation: Allocation): Markup {
  const { headline, profit, guarantee, fairness, previous } = verdictOf(allocation);
  const { explanation, warnings, firstCome } = allocation;
  const total = allocation.profit.estimate;
  const cash = cashOf(allocation);
  return html`<h1>${headline}</h1>
<p class="lead">${profit} ${guarantee}</p>
${keyFigures([
  ['Expected profit', cash(total)],
  [
    'Of the best possible',
    allocation.guarantee === null ? 'Not proved' : `≥ ${percentAtLeast(allocation.guarantee)}`,
  ],
  ['Gain over first come, first served', cash(total - firstCome.profit)],
  ['One more offer a user would add', cash(allocation.oneMoreOffer.profit - total)],
])}
${fairness && html`<p${allocation.fairness?.short.length !== 0 && html` class="care"`}>${clipped(fairness, 2500)}</p>`}
${previous && html`<p>${previous}</p>`}
${explanation && html`<div class="care"><h2>Why the guarantee is not higher</h2><p>${withFlags(explanation)}</p></div>`}
${warningsNote(warnings)}`;
}

function comparisonCard(allocation: Allocation): Card {
  const { profit, firstCome, oneMoreOffer, alone } = allocation;
  const cash = cashOf(allocation);
  const bar = barsIn(cash);
  const bars = [
    bar('This allocation', profit.estimate, 'blue'),
    bar('First come, first served', firstCome.profit, 'grey'),
    bar('With one more offer for each user', oneMoreOffer.profit, 'green'),
    bar('Each campaign alone, past the limits', alone.profit, 'amber'),
  ];
  const gain = difference(profit.estimate, firstCome.profit);
  return {
    title: 'Against other ways to plan',
    body: html`<p>${gain && `This allocation earns ${gain} ${gain.startsWith('about') ? 'as' : 'than'} if the campaigns picked in turn, in the order of their names. `}${firstCome.starved > 0 && `Taking turns would leave ${counted(firstCome.starved, 'campaign')} with almost nothing.`}</p>
${barChart('The total profit of four ways to plan', bars)}
<p class="note">${alone.collisions > 0 ? `Planned alone, ${percent(alone.collisions / alone.offers)} of the offers would pass a user's limit, so that total cannot be had.` : "Planned alone, no offer would pass a user's limit."} These are estimates, and only this allocation's total is certified.</p>`,
  };
}

function sharesCard({ campaigns }: Allocation): Card | undefined {
  const shares = campaigns.flatMap(({ share }) => share ?? []).sort((a, b) => a - b);
  if (shares.length < 2) return undefined;
  const bandOf = (share: number): number =>
    Math.max(0, Math.min(SHARE_BANDS - 1, Math.floor(share * SHARE_BANDS)));
  const bars = Array.from({ length: SHARE_BANDS }, (_, band): Bar => {
    const count = shares.filter((share) => bandOf(share) === band).length;
    const label = `${percent(band / SHARE_BANDS)} to ${percent((band + 1) / SHARE_BANDS)}`;
    return { label, value: counted(count, 'campaign'), from: 0, to: count, colour: 'blue' };
  });
  return {
    title: 'How the campaigns fare',
    body: html`<p>A campaign's share is what it earns here, over what it would earn alone. The lowest is ${percent(shares[0])}, and the middle one is ${percent(shares[shares.length >> 1])}.</p>
${barChart('The number of campaigns in each band of shares', bars.reverse())}
<p class="note">${withFlags('--min-share sets a floor under every share.')}</p>`,
  };
}

function campaignsCard(allocation: Allocation): Card {
  const { campaigns, fairness } = allocation;
  const cash = cashOf(allocation);
  const short = new Set(fairness?.short);
  const cells = ({ name, offers, profit, alone, share, firstCome }: Row): Content[] => [
    html`<a href="./${encodeURIComponent(name.toWellFormed())}/report.html"><bdi>${name}</bdi></a>`,
    whole(offers),
    cash.bare(profit.estimate),
    cash.bare(alone),
    share === null ? 'none' : `${percent(share)}${short.has(name) ? ', short' : ''}`,
    cash.bare(firstCome),
  ];
  const listed = (name: string, rows: Row[]): Markup =>
    table(name, ['Campaign', 'Offers', 'Profit', 'Alone', 'Share', 'First come'], rows.map(cells));
  const largest = campaigns.toSorted((a, b) => b.profit.estimate - a.profit.estimate);
  const worstOff = campaigns.toSorted((a, b) => (a.share ?? 2) - (b.share ?? 2));
  const body =
    campaigns.length <= MOST_ROWS
      ? listed('All campaigns', largest)
      : html`<h3>The highest profits</h3>${listed('The highest profits', largest.slice(0, EXTREMES))}
<h3>The lowest shares</h3>${listed('The lowest shares', worstOff.slice(0, EXTREMES))}
<details><summary>Show all ${counted(campaigns.length, 'campaign')}, by name</summary>${listed('All campaigns', campaigns)}</details>`;
  return { title: 'What each campaign earns', wide: true, body };
}

function demandCard(allocation: Allocation): Card | undefined {
  const { inDemand } = allocation;
  if (inDemand.length === 0) return undefined;
  const cash = cashOf(allocation);
  const rows = inDemand.map(({ id, wantedBy, limit, givenTo, price }) => [
    userId(id),
    whole(wantedBy),
    whole(limit),
    html`<bdi>${clipped(givenTo.join(', '), 120) || 'none'}</bdi>`,
    cash.bare(price),
  ]);
  return {
    title: 'The users who are most in demand',
    wide: true,
    body: html`<p>More campaigns would pick each of these users than they have room for. A campaign gets one only if it gains about their price, beyond what its weakest offer earns.</p>
${table('Users in demand', ['User', 'Wanted by', 'Limit', 'Given to', 'Price'], rows)}`,
  };
}
