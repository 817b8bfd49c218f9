/** report.html for an advertiser under terms. It shows nothing but what their report.json holds. */
import { amount, counted, money, whole } from '../../base/numbers.ts';
import type { AdvertiserReport, Figure } from '../advertiser-report.ts';
import { html, type Markup } from './html.ts';
import { type Card, clipped, factsTable, keyFigures, page, table } from './parts.ts';

export const BASES: Record<AdvertiserReport['basis'], string> = {
  learnt: "The forecast rests on how earlier items spread, as learnt from the network's own logs.",
  doubtful:
    "The forecast rests on the network's own logs, but they give only a rough idea of how items spread.",
  given: 'The forecast rests on rates of spread that the provider gave, and that seedwise has not checked.',
  guessed: 'The forecast rests on a guess of how readily ads spread, which can overstate it many times over.',
};

export function renderAdvertiserPage(report: AdvertiserReport): string {
  return page('Campaign forecast', report, opening(report), [rangeCard(report), choicesCard(report)]);
}

function opening({ adoptions, spend, costPerAdoption, currency, within, basis }: AdvertiserReport): Markup {
  if (!costPerAdoption) {
    return html`<h1>This campaign would reach nobody.</h1>
<p class="lead">There is nothing to pay. Try a larger budget or a wider audience, or ask the provider.</p>`;
  }
  const [total, each] = [spend, costPerAdoption].map(({ expected }) => money(expected, currency));
  const users =
    adoptions.expected < 1 ? 'less than one user' : `about ${counted(adoptions.expected, 'user')}`;
  return html`<h1>Expect to reach ${users} of your audience${within && ` within ${within}`}.</h1>
<p class="lead">You pay for each user who adopts: about ${total} in all, at ${each} each.</p>
${keyFigures([
  ['Audience reached', whole(adoptions.expected)],
  ['Your spend', total],
  ['Cost of each adoption', each],
])}
<p${(basis === 'guessed' || basis === 'doubtful') && html` class="care"`}>${BASES[basis]}</p>`;
}

function rangeCard({ adoptions, spend, costPerAdoption, currency }: AdvertiserReport): Card | undefined {
  if (!costPerAdoption?.range) return undefined;
  const unit = currency ? ` (${currency})` : '';
  const row = (label: string, { expected, range }: Figure, text: (value: number) => string): string[] => [
    label,
    ...[range?.low ?? expected, expected, range?.high ?? expected].map(text),
  ];
  const rows = [
    row('Audience reached', adoptions, whole),
    row(`Your spend${unit}`, spend, amount),
    row(`Cost of each adoption${unit}`, costPerAdoption, amount),
  ];
  return {
    title: 'How the campaign may turn out',
    body: html`<p>Word of mouth varies. Nine in ten simulated campaigns fell between the low and the high figure.</p>
${table('Range of outcomes', ['Figure', 'Low', 'Expected', 'High'], rows)}`,
  };
}

function choicesCard({ choices, currency }: AdvertiserReport): Card {
  const { budget, audienceColumn, audienceValues = ['yes'] } = choices;
  const audience = audienceColumn && clipped(`${audienceColumn}: ${audienceValues.join(', ')}`, 300);
  return {
    title: 'What you chose',
    body: html`${factsTable([
      ['Budget', budget === undefined ? 'Left to the provider' : money(budget, currency)],
      ['Audience', audience ? html`<bdi>${audience}</bdi>` : 'Left to the provider'],
    ])}
<p class="note">The budget limits the incentives that start the campaign off. It does not limit your spend, which grows with the adoptions. The provider sets all else.</p>`,
  };
}
