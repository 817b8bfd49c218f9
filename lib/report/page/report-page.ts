/** report.html, for a reader who has never heard of an RR set. It shows nothing but what report.json holds. */

import {
  counted,
  exactColumn,
  meanCount,
  money,
  percent,
  percentAtLeast,
  whole,
} from '../../base/numbers.ts';
import { cashOf } from '../cash.ts';
import { nounOf } from '../offers.ts';
import { excludedText, probabilitiesText } from '../provenance.ts';
import type { Report } from '../schema.ts';
import { verdictOf } from '../verdict.ts';
import { arrivalCard } from './arrival-card.ts';
import { assumptionsCard } from './assumptions.ts';
import { html, type Markup } from './html.ts';
import { inputCard, warningsCard, warningsNote } from './input-cards.ts';
import { type Card, clipped, factsTable, keyFigures, page, table, userId, withFlags } from './parts.ts';
import { baselinesCard, curveCard, moneyCard, pruningCard, roundsCard, spreadCard } from './report-cards.ts';
import { runningCard } from './running-card.ts';

const SEEDS_SHOWN = 10;

export function renderReportPage(report: Report): string {
  return page('Seeding plan', report, decision(report), [
    runningCard(report),
    moneyCard(report),
    baselinesCard(report),
    curveCard(report),
    spreadCard(report),
    arrivalCard(report),
    roundsCard(report),
    topSeedsCard(report),
    pruningCard(report),
    changesCard(report),
    assumptionsCard(report, report.command === undefined && !report.allocation),
    inputCard(report),
    warningsCard(report.warnings),
    commandCard(report),
  ]);
}

function decision(report: Report): Markup {
  const { headline, offers, profit, guarantee, needsCare, why, advice } = verdictOf(report);
  const { seeds, warnings } = report;
  const figures = keyFigures([
    ...listFigures(report),
    ['Expected profit', cashOf(report)(report.profit.estimate)],
    [
      report.allocation ? 'Of the best possible alone' : 'Of the best possible',
      report.guarantee === null ? 'Not proved' : `≥ ${percentAtLeast(report.guarantee)}`,
    ],
    ['Users reached', whole(report.reach)],
  ]);
  const basis = probabilitiesText(report);
  const excluded = excludedText(report);
  const reason =
    why &&
    html`<h2>${seeds.count > 0 ? 'Why the guarantee is not higher' : 'Why'}</h2><p>${withFlags(why)}</p>`;
  const steps =
    advice.length > 0 &&
    html`<h2>What to try next</h2><ul>${advice.map((step) => html`<li>${withFlags(step)}</li>`)}</ul>`;
  return html`<h1>${headline}</h1>
${offers && html`<p class="lead">${offers}</p>`}
<p class="lead">${profit} ${guarantee}</p>
${seeds.count > 0 && figures}
${basis && html`<p${basis.isDoubtful && html` class="care"`}>${withFlags(basis.text)}</p>`}
${excluded && html`<p class="note">${clipped(excluded, 600)}.</p>`}
${needsCare && (reason || steps) && html`<div class="care">${reason}${steps}</div>`}
${warningsNote(warnings)}`;
}

function listFigures(report: Report): [label: string, value: string][] {
  const { seeds, offers, profit } = report;
  if (!offers) return [['Users to seed', whole(seeds.count)]];
  const cash = cashOf(report);
  const figures: [string, string][] = [
    ['Offers to make', whole(offers.made)],
    ['Acceptances expected', meanCount(offers.accepted)],
  ];
  if (offers.mostSpend === 0) return figures;
  figures.push(['Expected spend', cash(profit.incentives)], ['Spend if all accept', cash(offers.mostSpend)]);
  if (offers.overBudget) figures.push(['Chance of overspending', percent(offers.overBudget)]);
  return figures;
}

function topSeedsCard(report: Report): Card | undefined {
  const { seeds, offers } = report;
  if (seeds.count === 0) return undefined;
  const top = seeds.top.slice(0, SEEDS_SHOWN);
  const cash = cashOf(report);
  const fees = exactColumn(top.map(({ fee = 0 }) => fee));
  const hasTerms = top[0].chance !== undefined;
  const hasFees = hasTerms && offers?.mostSpend !== 0;
  const noun = nounOf(report);
  const head = ['User', ...(hasTerms ? ['Chance'] : []), ...(hasFees ? ['Fee'] : []), 'Contribution'];
  const rows = top.map(({ id, contribution, margin, chance = 1 }, rank) => [
    id === undefined ? `${offers ? 'Offer' : 'Seed'} ${rank + 1}` : userId(id),
    ...(hasTerms ? [percent(chance)] : []),
    ...(hasFees ? [fees[rank]] : []),
    cash.withMargin(contribution, margin),
  ]);
  const meaning = offers
    ? "An offer's contribution is the expected profit lost if it alone is dropped. That allows for the chance that it is accepted."
    : "A seed's contribution is the profit lost if that seed alone is dropped.";
  const where =
    top[0].id === undefined ? 'The provider holds their ids.' : `seeds.csv lists all ${whole(seeds.count)}.`;
  return {
    title: `The ${noun}s that matter most`,
    body: html`<p>${meaning}</p>
${table(`Top ${noun}s`, head, rows)}
<p class="note">${where} Seeds share followers, so contributions do not add up to the profit.</p>`,
  };
}

function changesCard(report: Report): Card | undefined {
  const { changes } = report;
  if (!changes) return undefined;
  const noun = nounOf(report);
  const { previous, kept, added, removed, keptPrevious } = changes;
  const listed = (count: number, ids: readonly string[] = []): Markup =>
    html`${whole(count)}${ids.map((id, at) => html`${at === 0 ? ': ' : ', '}${userId(id)}`)}${ids.length > 0 && count > ids.length && ' and more'}`;
  const sentence =
    added + removed === 0
      ? `The ${noun}s are the same as in the last run.`
      : `${whole(kept)} of the last run's ${counted(previous, noun)} ${kept === 1 ? 'stays' : 'stay'}.`;
  return {
    title: 'Changes since the last run',
    body: html`<p>${sentence}${keptPrevious && ' They still meet the target, so they were not replaced.'}</p>${factsTable(
      [
        ['Kept', whole(kept)],
        ['Added', listed(added, changes.addedIds)],
        ['Dropped', listed(removed, changes.removedIds)],
      ],
    )}`,
  };
}

function commandCard({ command, termination, cloudCost }: Report): Card | undefined {
  if (command === undefined) return undefined;
  const caveat = termination === 'time-limit' && ', except that a time limit may stop it at another point';
  // A flag must not break across lines after its dashes.
  const words = command
    .split(/(?<= )(--[a-z-]+)/)
    .map((part, at) => (at % 2 ? html`<span>${part}</span>` : part));
  const cost = cloudCost && ` This run cost about ${money(cloudCost.dollars, 'USD')} on AWS.`;
  return {
    title: 'To repeat this run',
    wide: true,
    body: html`<p>With the same files, this command gives the same seeds${caveat}.${cost}</p><pre>${words}</pre>`,
  };
}
