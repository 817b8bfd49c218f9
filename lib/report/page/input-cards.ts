/** What a result rests on: what was read, and the warnings. */

import { counted, whole } from '../../base/numbers.ts';
import type { Report } from '../schema.ts';
import { html, type Markup } from './html.ts';
import { type Card, clipped, factsTable, sentence, withFlags } from './parts.ts';

const MOST_WARNINGS = 50;

export function inputCard({ graph, users }: Pick<Report, 'graph' | 'users'>): Card {
  const { format, files, rows, dropped, direction, reversed, columns } = graph.reading;
  const some = (count: number, noun: string): string | false => count > 0 && counted(count, noun);
  const flow = `influence runs from "${columns.source}" to "${columns.target}"`;
  const ways = { directed: 'one way', undirected: 'both ways', mixed: 'some one way, some both ways' };
  const oneWay = reversed
    ? 'reversed, so that a row means "A follows B"'
    : columns.source !== undefined && flow;
  return {
    title: 'What was read',
    body: html`<p>An arc is one user's influence on another, their follower.</p>${factsTable([
      [
        'Users',
        whole(graph.nodes) + (graph.isolatedNodes > 0 ? `, ${whole(graph.isolatedNodes)} with no arcs` : ''),
      ],
      ['Arcs', whole(graph.arcs)],
      ['Direction', sentence([ways[direction], direction !== 'undirected' && oneWay], ': ')],
      [
        'Followers of a user',
        `Typically ${whole(graph.outDegrees.median)}, at most ${whole(graph.outDegrees.max)}`,
      ],
      ['Source', `${counted(rows, 'row')}${files > 1 ? ` in ${whole(files)} files` : ''} (${format})`],
      [
        'Left out',
        sentence([
          some(dropped.selfLoops, 'self-loop'),
          some(dropped.repeatedArcs, 'repeated arc'),
          some(dropped.incompleteRows, 'incomplete row'),
        ]) || 'Nothing',
      ],
      [
        'Users file',
        users &&
          `${counted(users.rows, 'row')}: ${whole(users.matched)} matched, ${whole(users.unknown)} not in the ` +
            `network; ${counted(users.missing, 'user')} without a row`,
      ],
    ])}`,
  };
}

/** Points from the top of a page to its `warningsCard`. */
export function warningsNote({ length }: readonly string[]): Markup | undefined {
  if (length === 0) return undefined;
  return html`<p class="note">Before you act, read <a href="#warnings">the ${length === 1 ? 'warning' : counted(length, 'warning')}</a>.</p>`;
}

export function warningsCard(warnings: readonly string[]): Card | undefined {
  if (warnings.length === 0) return undefined;
  const items = warnings
    .slice(0, MOST_WARNINGS)
    .map((warning) => html`<li>${withFlags(clipped(warning, 1000))}</li>`);
  const rest = warnings.length - items.length;
  return {
    title: 'Warnings',
    wide: true,
    body: html`<ul id="warnings">${items}${rest > 0 && html`<li>The JSON file has ${whole(rest)} more.</li>`}</ul>`,
  };
}
