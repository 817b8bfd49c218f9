/** An advertiser's quote in words, and as quote.html. Both show nothing but what their quote.json holds. */
import { amount, counted, exactColumn, meanCount, money, price } from '../base/numbers.ts';
import { jsonFile, pageFile, type ResultFile } from '../report/files.ts';
import { BASES } from '../report/page/advertiser-page.ts';
import { lineChart } from '../report/page/charts.ts';
import { html } from '../report/page/html.ts';
import { type Card, clipped, page } from '../report/page/parts.ts';
import type { AdvertiserQuote } from './advertiser-quote.ts';
import { answersMarkup, inCurrency, tableCard } from './page.ts';
import { NONE, reachText, twoDigits, type Wording } from './text.ts';

export const SHARED_USERS =
  "Campaigns share this graph's users, and a quote reserves none, so the campaign may get less than is quoted.";

export function advertiserWording(quote: AdvertiserQuote): Wording {
  const { points, target, currency, within, basis, isShared } = quote;
  const { audienceColumn, audienceValues = ['yes'] } = quote.choices;
  const budgets = exactColumn(points.map(({ budget }) => budget));
  const most = Math.max(...points.map(({ reach }) => reach));
  const best = points.find(({ reach }) => reach >= 0.99 * most) ?? points[0];
  const found = target?.point ? { budget: target.point.budget, audience: target.point.reach } : null;
  const lead =
    most === 0
      ? 'None of these budgets would reach anybody.'
      : `A budget of ${price(best.budget, currency)} reaches about ${counted(best.reach, 'user')} of your audience` +
        `${within ? ` within ${within}` : ''}, for a spend of ${money(best.spend, currency)}.` +
        (best === points.at(-1) ? '' : ' The larger budgets reach next to no more.');
  return {
    head: ['Budget', 'Audience reached', 'Your spend', 'Each adoption', 'Next unit'],
    rows: points.map(({ budget, reach, spend, costPerAdoption }, at) => {
      const next = points[at + 1];
      return [
        budgets[at],
        meanCount(reach),
        amount(spend),
        costPerAdoption === undefined ? NONE : amount(costPerAdoption),
        next ? twoDigits((next.reach - reach) / (next.budget - budget)) : NONE,
      ];
    }),
    answers: [
      lead,
      ...(target ? [reachText({ reach: target.reach, point: found }, currency)] : []),
      ...(isShared ? [SHARED_USERS] : []),
    ],
    notes: [
      ...(audienceColumn
        ? [clipped(`The audience is ${audienceColumn}: ${audienceValues.join(', ')}.`, 300)]
        : []),
      'The budget limits the incentives that start the campaign off. Your spend grows with the adoptions. "Next unit" is the users that one more unit of budget reaches, on average up to the next row.',
      `All figures are estimates. ${BASES[basis]}`,
    ],
  };
}

export function advertiserQuoteFiles(quote: AdvertiserQuote): ResultFile[] {
  const wording = advertiserWording(quote);
  const opening = html`<h1>What a budget buys</h1>${answersMarkup(wording)}`;
  const cards = [...curveCards(quote), tableCard(wording)];
  return [pageFile('quote.html', page('Quote', quote, opening, cards)), jsonFile('quote.json', quote)];
}

function curveCards({ points, currency }: AdvertiserQuote): Card[] {
  const card = (name: string, key: 'reach' | 'spend', label: string): Card => ({
    title: `${name} by budget`,
    body: lineChart(
      `${name} at each budget`,
      [{ name, colour: 'blue', points: points.map((point) => ({ x: point.budget, y: point[key] })) }],
      { label: inCurrency('Budget', currency) },
      { label },
    ),
  });
  if (points.length < 2) return [];
  return [
    card('Audience reached', 'reach', 'Users'),
    card('Your spend', 'spend', inCurrency('Spend', currency)),
  ];
}
