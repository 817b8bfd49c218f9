/** A fit in plain words. */
import { join } from 'node:path';
import { counted, duration, percent, whole } from '../../../base/numbers.ts';
import { logAgeText } from '../../../graph/log-age.ts';
import { medianDelay } from '../../../learn/page/delay-card.ts';
import { keptTestsText } from '../../../learn/page/fit-page.ts';
import { passedOnText } from '../../../learn/page/time-card.ts';
import type { LearnResult } from '../../../learn/result.ts';
import { calibrationTotals, seenOf, verdictOf } from '../../../learn/verdict.ts';
import { row } from '../../summary.ts';
import { lines } from '../../terminal.ts';

export function fitText({ fit, files }: LearnResult, folder: string): string {
  const { headline, advice } = verdictOf(fit);
  const { graph, log, heldOut, timeTest, users, topics, trust } = fit;
  const kept = keptTestsText(fit);
  return lines([
    headline,
    advice,
    '',
    row('Network', `${counted(graph.nodes, 'user')}, ${counted(graph.arcs, 'arc')}`),
    row(
      'Log',
      `${counted(log.adoptions, 'adoption')} of ${counted(log.items, 'item')}, from ${counted(log.rows, 'row')}`,
    ),
    row('Age', `the log ${logAgeText(log, Date.parse(fit.createdAt))}`),
    users && row('Present', `${percent(users.present / graph.nodes)} of the users are still here`),
    heldOut &&
      row(
        'Test',
        `neighbours caused ${seenOf(heldOut).text} unseen adoptions, of ${whole(calibrationTotals(heldOut).predicted)} predicted`,
      ),
    timeTest &&
      row(
        'On time',
        `its seeds passed on ${passedOnText(timeTest.learnt)}; the most followed, ${passedOnText(timeTest.mostFollowers)}; the most active, ${passedOnText(timeTest.mostActive)}`,
      ),
    kept !== undefined && row('Tests', kept),
    trust !== 'no-influence' && row('Delay', `usually ${medianDelay(fit)}`),
    topics.length > 0 && row('Topics', topics.map(({ name }) => name).join(', ')),
    row('Time', duration(fit.seconds)),
    row('Graph', join(folder, 'graph.csr')),
    files.some(({ name }) => name === 'probabilities.csv') && row('Table', join(folder, 'probabilities.csv')),
    row('Report', join(folder, 'fit.html')),
  ]);
}
