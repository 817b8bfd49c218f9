/** `fit.html`: what was learnt, and how far to trust it. */
import { counted, percent, whole } from '../../base/numbers.ts';
import { spanText } from '../../base/time-span.ts';
import { logAgeText, staleness } from '../../graph/log-age.ts';
import { html, type Markup } from '../../report/page/html.ts';
import {
  type Card,
  clipped,
  factsTable,
  keyFigures,
  page,
  table,
  userId,
  withFlags,
} from '../../report/page/parts.ts';
import type { Fit } from '../schema.ts';
import { OBSERVATIONAL, verdictOf } from '../verdict.ts';
import { delayCard, medianDelay } from './delay-card.ts';
import { calibrationCard, likelihoodCard, probabilityText } from './test-cards.ts';
import { timeCard } from './time-card.ts';

export function renderFitPage(fit: Fit): string {
  const { heldOut, timeTest, trust } = fit;
  const hasInfluence = trust !== 'no-influence';
  return page('Learnt probabilities', fit, opening(fit), [
    timeTest && timeCard(timeTest),
    heldOut && likelihoodCard(heldOut),
    heldOut && calibrationCard(heldOut),
    hasInfluence ? delayCard(fit) : undefined,
    probabilitiesCard(fit),
    topicsCard(fit),
    logCard(fit),
  ]);
}

/** Undefined if the tests were run for this fit. */
export const keptTestsText = ({ refit }: Fit): string | undefined =>
  refit?.testedUntil &&
  `kept from the log as it was on ${refit.testedUntil.slice(0, 10)}, which has hardly changed`;

function opening(fit: Fit): Markup {
  const { headline, advice } = verdictOf(fit);
  const { influence, users, graph, log, warnings, trust, createdAt } = fit;
  const kept = keptTestsText(fit);
  return html`<h1>${headline}</h1>
<p class="lead">${advice}</p>
${keyFigures([
  ['Adoptions', whole(log.adoptions)],
  ['Items', whole(log.items)],
  ['Credited to neighbours', percent(influence.share)],
  ['Usual delay', trust === 'no-influence' ? 'none' : medianDelay(fit)],
  ...(users ? [['Users still here', percent(users.present / graph.nodes)] as [string, string]] : []),
])}
<p>The log ${logAgeText(log, Date.parse(createdAt), 'before this fit')}. ${staleness(log, Date.parse(createdAt))}</p>
${kept && html`<p>The tests are ${kept}.</p>`}
${
  warnings.length > 0 &&
  html`<div class="care"><h2>Take care</h2><ul>${warnings.map((text) => html`<li>${withFlags(clipped(text, 600))}</li>`)}</ul></div>`
}
<p class="note">${withFlags(OBSERVATIONAL)}</p>`;
}

function probabilitiesCard({ influence, probabilities, users, graph, log }: Fit): Card {
  const { share, likenessShare, afterNeighbour, defaultShare } = influence;
  const body = html`<p>A neighbour had the item already in ${percent(afterNeighbour)} of the adoptions. Once coincidence is
allowed for, ${percent(share)} are credited to neighbours, and ${percent(likenessShare)} are put down to their being alike.
The default guess of 1/in-degree would have them cause
${counted(defaultShare * log.adoptions, 'adoption')}, against ${whole(share * log.adoptions)} credited.</p>
${factsTable([
  ['Arcs', `${whole(graph.arcs)}, of which ${percent(probabilities.triedArcs / graph.arcs)} were tried`],
  ['Mean probability', probabilityText(probabilities.mean)],
  ['Median', probabilityText(probabilities.median)],
  ['Strongest hundredth', `from ${probabilityText(probabilities.percentile99)}`],
  ['Strongest arc', probabilityText(probabilities.max)],
])}
<p class="note">An arc with little data takes after its two users. One with much data speaks for itself.
${users && 'Each allows for the chance that its target is still here, and for how active they now are.'}</p>`;
  return { title: 'The probabilities', body };
}

function topicsCard({ topics }: Fit): Card | undefined {
  if (topics.length === 0) return undefined;
  const rows = topics.map(({ name, items, adoptions, share }) => [
    userId(name),
    whole(items),
    whole(adoptions),
    percent(share),
  ]);
  const body = html`<p>Each topic has probabilities of its own, for <code>--topics</code>.</p>
${table('Topics', ['Topic', 'Items', 'Adoptions', 'Passed on'], rows)}`;
  return { title: 'Topics', body };
}

function logCard({ log }: Fit): Card {
  const some = (count: number, rule: string): string => (count > 0 ? `${whole(count)}, ${rule}` : '');
  const columns = Object.entries(log.columns).map(
    ([role, name], at) => html`${at > 0 && ', '}${role}: ${userId(name)}`,
  );
  const body = factsTable([
    ['Log', html`${userId(log.name)}${log.files > 1 && `, in ${log.files} files`}`],
    ['Columns', columns],
    ['Times', `${log.timeFormats.join(' and ')}, in steps of ${spanText(log.resolutionSeconds)}`],
    ['Period', `${log.from.slice(0, 10)} to ${log.until.slice(0, 10)}`],
    ['Rows', `${whole(log.rows)}, by ${counted(log.users, 'user')} of the graph`],
    ['Rows of other kinds', some(log.otherEventRows ?? 0, 'left out')],
    ['Incomplete rows', some(log.incompleteRows, 'left out')],
    ['Rows of other users', some(log.unknownUserRows, 'left out')],
    ['Repeats', some(log.repeats, "left out, since only a user's first adoption counts")],
    ['Ties', some(log.ties, 'in which a neighbour may still be the cause')],
    ['Senders with no row', some(log.impliedAdoptions, 'taken to have adopted when they first passed it on')],
    ['Senders with no arc', some(log.straySenders, 'whose adopters count as finding the item alone')],
  ]);
  return { title: 'How the log was read', body };
}
