/** How far to trust a fit, and that in plain words. */
import { counted, percent, whole } from '../base/numbers.ts';
import type { Trust } from '../graph/graph.ts';
import { CLEAR, FEWEST_ITEMS, leads, trails } from './margins.ts';
import type { Fit, HeldOut, Margin } from './schema.ts';
import { doubtsOnTime } from './time-test/doubts.ts';

const FEWEST_ADOPTIONS = 500;
/** If shuffling leaves all but this share of the gain, neighbours may be merely alike. */
const LEAST_DUE_TO_ORDER = 0.1;
/** A good fit rests on this many adoptions passed on, and predicts their number to within this share. */
const GOOD_CREDITED = 1000;
const GOOD_ERROR = 0.15;
/** A large log makes the least loss clear, so a simple rule must also win by this share of the gain over no influence. */
const LEAST_LOSS = 0.01;

type Figures = Pick<Fit, 'influence' | 'heldOut' | 'timeTest' | 'log'>;

export function leadOf(margin: Margin): 'better' | 'worse' | 'level' {
  return leads(margin) ? 'better' : trails(margin) ? 'worse' : 'level';
}

export function calibrationTotals({ calibration }: HeldOut): { predicted: number; actual: number } {
  const total = (key: 'predicted' | 'actual'): number =>
    calibration.reduce((sum, band) => sum + band[key], 0);
  return { predicted: total('predicted'), actual: total('actual') };
}

/** What the test on items saw neighbours cause. A fit of an older release has only the model's own credit. */
export function seenOf(heldOut: HeldOut): { count: number; text: string } {
  const count = Math.max(0, heldOut.observed?.passedOn ?? calibrationTotals(heldOut).actual);
  return { count, text: `${heldOut.observed ? 'at most' : 'about'} ${whole(count)}` };
}

/** Named senders prove influence where they are most of it. Otherwise the shuffled log must fit worse. */
function orderMatters(
  { share, namedShare = 0 }: Fit['influence'],
  { shuffled, noInfluence }: HeldOut,
): boolean {
  if (namedShare > share / 2) return true;
  return shuffled !== undefined && leads(shuffled) && shuffled.lead >= LEAST_DUE_TO_ORDER * noInfluence.lead;
}

/** What was observed is an upper limit, since neighbours may be more alike than their controls are. */
function overstates({ observed }: HeldOut): boolean {
  return (
    observed !== undefined &&
    observed.excess > Math.max(GOOD_ERROR * observed.passedOn, CLEAR * observed.excessError)
  );
}

export function trustOf(figures: Figures): Trust {
  const { heldOut, log, influence } = figures;
  if (!heldOut || heldOut.items < FEWEST_ITEMS || log.adoptions < FEWEST_ADOPTIONS) return 'too-small';
  const { reversed, direction, noInfluence, observed, shuffled = noInfluence } = heldOut;
  if (reversed && direction && trails(direction)) {
    // Where there is no influence either way, one direction may still fit the noise better.
    const gain = Math.min(noInfluence.lead, shuffled.lead) - reversed.lead;
    if (reversed.lead < 0 && gain > CLEAR * reversed.standardError) return 'reversed';
  }
  if (!leads(noInfluence)) return 'no-influence';
  // Shuffling also leaves a cascade of two friends much as it was, so on its own it only raises a doubt.
  const isMostlyUnseen = observed && overstates(heldOut) && observed.excess > observed.passedOn;
  if (!orderMatters(influence, heldOut) && (influence.likenessShare > influence.share || isMostlyUnseen))
    return 'no-influence';
  return signsOfLikeness(figures, heldOut).length + doubtsOf(figures, heldOut).length > 0 ? 'rough' : 'good';
}

/** The doubts that get a warning, since the probabilities may be far too high. */
function signsOfLikeness({ influence }: Figures, heldOut: HeldOut): string[] {
  return [
    overstates(heldOut) &&
      `On unseen items, neighbours were predicted to cause ${counted(calibrationTotals(heldOut).predicted, 'adoption')}, and were seen to cause ${seenOf(heldOut).text}.`,
    !orderMatters(influence, heldOut) && 'The order of the adoptions says little.',
  ].filter((sign) => sign !== false);
}

function doubtsOf({ influence, timeTest, log }: Figures, heldOut: HeldOut): string[] {
  const { predicted, actual } = calibrationTotals(heldOut);
  const credited = influence.share * log.adoptions;
  return [
    credited < GOOD_CREDITED &&
      `They rest on only ${counted(credited, 'adoption')} that neighbours passed on.`,
    // The model's own credit leans towards its prediction, so this shows only a gross error.
    Math.abs(predicted - actual) > GOOD_ERROR * actual &&
      `On unseen items they predicted ${whole(predicted)} such adoptions, and ${whole(actual)} were credited.`,
    [heldOut.singleProbability, heldOut.inverseInDegree].some(
      (rule) => trails(rule) && -rule.lead > LEAST_LOSS * heldOut.noInfluence.lead,
    ) && 'A simple rule explains unseen items better than they do.',
    ...doubtsOnTime(timeTest),
  ].filter((doubt) => doubt !== false);
}

export const OBSERVATIONAL =
  'A log shows what happened, not why. Friends resemble each other, and a seeded user may persuade less ' +
  'than one who adopted freely, so check the first campaign against its forecast with evaluate --log.';

export interface Verdict {
  headline: string;
  /** How far to trust the probabilities. */
  advice: string;
  /** Set where they should not be used as they are. */
  warning?: string;
}

export function verdictOf(fit: Figures & Pick<Fit, 'trust' | 'graph'>): Verdict {
  const { trust, influence, heldOut, log } = fit;
  if (trust === 'too-small') {
    const lack =
      log.items < FEWEST_ITEMS || log.adoptions < FEWEST_ADOPTIONS
        ? `it has ${counted(log.adoptions, 'adoption')} of ${counted(log.items, 'item')}, and needs at least ${FEWEST_ADOPTIONS} of ${FEWEST_ITEMS}`
        : `${counted(heldOut?.items ?? 0, 'item')} could be held out, and the test needs ${FEWEST_ITEMS}`;
    const warning = `The log is too small to test a fit on: ${lack}.`;
    const advice = 'The probabilities are little more than a guess. Learn them again from a longer log.';
    return { headline: 'The log is too small.', advice, warning };
  }
  if (trust === 'reversed') {
    const remedy = fit.graph.reading.reversed
      ? 'Learn again from the original list without --reverse.'
      : 'If a row of the graph means "A follows B", learn again with --reverse.';
    const warning = `The log fits the opposite direction of the arcs better. ${remedy}`;
    return {
      headline: 'The arcs seem to point the wrong way.',
      advice: 'Do not use these probabilities yet.',
      warning,
    };
  }
  if (trust === 'no-influence') {
    const reason = leads((heldOut as HeldOut).noInfluence)
      ? 'neighbours adopt the same items, but the order in which they do so says next to nothing.'
      : 'knowing who follows whom does not help to explain unseen items.';
    const warning = `The log shows no influence: ${reason}`;
    const advice =
      'Either ads hardly spread along these arcs, or the log is too short to show it. Do not count on a ' +
      'campaign reaching many users beyond its seeds.';
    return { headline: 'The fit found no influence.', advice, warning };
  }
  const signs = trust === 'rough' ? signsOfLikeness(fit, heldOut as HeldOut) : [];
  if (signs.length > 0) {
    return {
      headline: `Neighbours caused up to ${percent(influence.share)} of the adoptions.`,
      advice: [
        'The probabilities may be far too high, so test them on a small campaign first.',
        ...doubtsOf(fit, heldOut as HeldOut),
      ].join(' '),
      warning: ['Neighbours may merely like the same things.', ...signs].join(' '),
    };
  }
  // An older release called a fit good without that test.
  const onTime = fit.timeTest ? ", and the test on the log's own future" : '';
  const advice =
    trust === 'good'
      ? `The probabilities can be trusted for planning: they passed the test on items that they were not learnt from${onTime}.`
      : [
          'Neighbours clearly matter, but take the probabilities as rough.',
          ...doubtsOf(fit, heldOut as HeldOut),
        ].join(' ');
  return { headline: `Neighbours caused ${percent(influence.share)} of the adoptions.`, advice };
}
