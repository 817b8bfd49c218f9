/** quote.html. */
import { counted, percentAtLeast, price, whole } from '../base/numbers.ts';
import { jsonFile, pageFile, type ResultFile } from '../report/files.ts';
import { lineChart, type Series } from '../report/page/charts.ts';
import { html, type Markup } from '../report/page/html.ts';
import { warningsCard } from '../report/page/input-cards.ts';
import { type Card, keyFigures, page, table } from '../report/page/parts.ts';
import type { ListedPoint, Quote } from './schema.ts';
import { leadingPoint, quoteCash, type Wording, wordingOf } from './text.ts';

/** quote.html and quote.json, for `writeResult`. */
export function quoteFiles(quote: Quote): ResultFile[] {
  return [pageFile('quote.html', renderQuotePage(quote)), jsonFile('quote.json', quote)];
}

function renderQuotePage(quote: Quote): string {
  const wording = wordingOf(quote);
  const { budget, seeds, reach, profit, guarantee } = leadingPoint(quote);
  const cash = quoteCash(quote);
  const shown = price(budget, quote.campaign.currency);
  const headline =
    seeds === 0
      ? 'No profitable campaign was found.'
      : `A budget of ${shown} reaches about ${counted(reach, 'user')}, for a profit of ${cash(profit.estimate)}.`;
  const opening = html`<h1>${headline}</h1>
${answersMarkup(wording)}
${
  seeds > 0 &&
  keyFigures([
    ['Budget', shown],
    ['Seeds', whole(seeds)],
    ['Expected profit', cash(profit.estimate)],
    ['Proved share of the best', guarantee === null ? 'None' : percentAtLeast(guarantee)],
  ])
}`;
  return page('Quote', quote, opening, [
    ...curveCards(quote),
    tableCard(wording),
    warningsCard(quote.warnings),
  ]);
}

export function answersMarkup({ answers: [first, ...rest] }: Wording): Markup {
  return html`<p class="lead">${first}</p>${rest.map((answer) => html`<p>${answer}</p>`)}`;
}

export function tableCard({ head, rows, notes }: Wording): Card {
  return {
    title: 'What each budget buys',
    wide: true,
    body: html`${table('The figures for each budget', head, rows)}${notes.map((note) => html`<p class="note">${note}</p>`)}`,
  };
}

export const inCurrency = (label: string, currency: unknown): string =>
  typeof currency === 'string' ? `${label} (${currency})` : label;

function curveCards({ points, campaign: { currency } }: Quote): Card[] {
  if (points.length < 2) return [];
  const along = (valueAt: (point: ListedPoint) => number): Series['points'] =>
    points.map((point) => ({ x: point.budget, y: valueAt(point) }));
  const budget = { label: inCurrency('Budget', currency) };
  const profits: Series[] = [
    {
      name: 'Best possible, at most',
      colour: 'grey',
      dashed: true,
      points: along(({ optimum }) => optimum.upper),
    },
    { name: 'Expected', colour: 'blue', points: along(({ profit }) => profit.estimate) },
    { name: 'At least', colour: 'green', dashed: true, points: along(({ profit }) => profit.lower) },
  ];
  const reaches: Series[] = [{ name: 'All users', colour: 'purple', points: along(({ reach }) => reach) }];
  if (points.some(({ audience, reach }) => audience < reach))
    reaches.push({ name: 'Audience', colour: 'teal', points: along(({ audience }) => audience) });
  return [
    {
      title: 'Profit by budget',
      body: html`<p>At each dot, the best possible profit is proved to lie between the dashed lines.</p>
${lineChart('Profit at each budget', profits, budget, { label: inCurrency('Profit', currency) })}`,
    },
    {
      title: 'Reach by budget',
      body: html`<p>The seeds are chosen for profit. Their reach is an estimate.</p>
${lineChart('Users reached at each budget', reaches, budget, { label: 'Users reached' })}`,
    },
  ];
}
