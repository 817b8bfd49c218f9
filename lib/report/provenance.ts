/** What a report rests on, in plain words: where its probabilities came from, and who was kept from being seeded. */
import { counted, money, whole } from '../base/numbers.ts';
import type { Report } from './schema.ts';

const DOUBTS: Record<string, string> = {
  rough: 'The fit is rough: see fit.html.',
  'too-small': 'That log is too small to trust: see fit.html.',
  'no-influence': 'That log shows no influence between users, so do not rely on these seeds: see fit.html.',
  reversed: 'That log fits the opposite direction of the arcs better, so check --reverse: see fit.html.',
};

/** Undefined for a report that does not say. `isDoubtful` asks for it to stand out. */
export function probabilitiesText({
  probabilities,
  campaign,
  graph,
}: Report): { text: string; isDoubtful: boolean } | undefined {
  if (!probabilities) return undefined;
  const { learnt } = graph.reading;
  const doubt = probabilities.source === 'learnt' && learnt ? DOUBTS[learnt.trust] : undefined;
  const origins = {
    guessed:
      'The probabilities were guessed, and a guess can overstate real spread many times over. ' +
      'Learn them from a log of adoptions (--log) before you spend on this plan.',
    given: 'The probabilities were given, and seedwise has not checked them.',
    learnt: `The probabilities were learnt from a log of ${counted(learnt?.adoptions ?? 0, 'adoption')}.`,
  };
  // A simulation is good to about three digits.
  const cash = (value: number): string =>
    money(Number(value.toPrecision(Math.abs(value) < 100 ? 2 : 3)), campaign.currency);
  const [slower, faster] = probabilities.scenarios;
  const scenarios =
    faster &&
    `If ads spread half as readily, these seeds would earn about ${cash(slower.profit)}, ` +
      `and at one and a half times as readily, about ${cash(faster.profit)}.`;
  return {
    text: [origins[probabilities.source], doubt, scenarios].filter(Boolean).join(' '),
    isDoubtful: probabilities.source === 'guessed' || doubt !== undefined,
  };
}

const REASONS: Record<string, string> = {
  neverSeed: 'listed',
  eligibleColumn: 'not marked',
  seedCostColumn: 'with no incentive',
};

export function excludedText({ excluded }: Pick<Report, 'excluded'>): string | undefined {
  if (!excluded) return undefined;
  const sources = excluded.sources.map(({ setting, count, file, column }) => {
    const name = column && (/^column \d+$/.test(column) ? column : `column "${column}"`);
    const place = [name, file].filter(Boolean).join(' of ') || 'the campaign';
    return `${whole(count)} ${REASONS[setting] ?? 'named'} in ${place}`;
  });
  return `${counted(excluded.count, 'user')} may not be seeded: ${sources.join(', and ')}`;
}
