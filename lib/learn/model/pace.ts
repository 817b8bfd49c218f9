/**
 * How fast each item is being adopted at each moment, from the times alone. A level for each run of
 * adoptions follows the slow changes. A burst after every adoption (Hawkes 1971), over the same bins as the
 * delays, follows the quick ones. The burst is felt by everybody, so neighbours are later credited only with
 * what they do beyond strangers who adopted equally long ago.
 */
import { sharedArray } from '../../base/shared-memory.ts';
import { type Crew, cutsOfLists } from '../threads/crew.ts';
import { type Cascades, runEnd } from './cascades.ts';
import { binOf, binStart, binWidth } from './delays.ts';

type Times = Pick<Cascades, 'starts' | 'ticks' | 'end'>;

/** `earlier` has a row for each adoption of the run: how many others precede it by each bin's delay. */
type RunVisitor = (from: number, count: number, length: number, earlier: Float32Array) => void;

/** The burst has few parameters, so this many adoptions are enough to learn it from. */
const SAMPLE = 50_000;
const PASSES = 30;
const LEVEL_STEPS = 6;

export async function paceOf(crew: Crew, times: Times): Promise<Float32Array> {
  const pace = sharedArray(Float32Array, times.ticks.length).fill(1);
  await crew.each(fillPaces, { times, burst: learnBurst(times), pace }, cutsOfLists(times.starts));
  return pace;
}

export function fillPaces(
  { times, burst, pace }: { times: Times; burst: Float64Array; pace: Float32Array },
  firstItem: number,
  lastItem: number,
): void {
  eachRun(
    { ...times, starts: times.starts.subarray(firstItem, lastItem + 1) },
    1,
    (from, count, length, earlier) => {
      fillPace(pace.subarray(from, from + count), length, earlier, burst);
    },
  );
}

function learnBurst(times: Times): Float64Array {
  const bins = binOf(times.end) + 1;
  const stride = Math.ceil(times.ticks.length / SAMPLE);
  const runs: { length: number; earlier: Float32Array; pace: Float32Array }[] = [];
  let [sampled, weight] = [0, 0];
  eachRun(times, stride, (_, count, length, earlier) => {
    // One vast tie must not fill the sample.
    const kept = Math.min(count, SAMPLE / 50);
    const pace = new Float32Array(kept);
    runs.push({ length: (length * kept) / count, earlier: earlier.slice(0, kept * bins), pace });
    sampled += kept;
    weight += count * stride;
  });
  const watched = ticksWatched(times, bins).map((ticks) => (ticks * sampled) / Math.max(1, weight));
  const burst = Float64Array.from(watched, (_, bin) => 0.5 / bins / binWidth(bin));
  for (let pass = 0; pass < PASSES; pass++) {
    const evidence = new Float64Array(bins);
    for (const { length, earlier, pace } of runs) {
      fillPace(pace, length, earlier, burst);
      for (let at = 0; at < pace.length; at++) {
        const weight = 1 / pace[at];
        for (let bin = 0; bin < bins; bin++) evidence[bin] += earlier[at * bins + bin] * weight;
      }
    }
    for (let bin = 0; bin < bins; bin++) burst[bin] *= watched[bin] > 0 ? evidence[bin] / watched[bin] : 0;
  }
  return burst;
}

/** For each bin, its ticks that lie between an adoption and the end of the log, over all adoptions. */
function ticksWatched({ ticks, end }: Times, bins: number): Float64Array {
  const [ending, parts] = [new Float64Array(bins), new Float64Array(bins)];
  for (let at = 0; at < ticks.length; at++) {
    const bin = binOf(end - ticks[at]);
    ending[bin]++;
    parts[bin] += end - ticks[at] + 1;
  }
  for (let bin = bins - 1, later = 0; bin >= 0; later += ending[bin--])
    parts[bin] += later * binWidth(bin) - ending[bin] * binStart(bin);
  return parts;
}

/** The bursts, on top of the level that is likeliest for a run of `length` ticks. */
function fillPace(pace: Float32Array, length: number, earlier: Float32Array, burst: Float64Array): void {
  const bins = burst.length;
  for (let at = 0; at < pace.length; at++) {
    let sum = 0;
    for (let bin = 0; bin < bins; bin++) sum += burst[bin] * earlier[at * bins + bin];
    pace[at] = sum;
  }
  let level = pace.length / length;
  for (let step = 0; step < LEVEL_STEPS; step++) {
    let explained = 0;
    for (let at = 0; at < pace.length; at++) explained += level / (level + pace[at]);
    level = explained / length;
  }
  for (let at = 0; at < pace.length; at++) pace[at] += level;
}

/** Visits one run in `stride`. An item's first adoption only starts its clock, unless it is tied. */
function eachRun({ starts, ticks, end }: Times, stride: number, visit: RunVisitor): void {
  const bins = binOf(end) + 1;
  const least = Int32Array.from({ length: bins }, (_, bin) => binStart(bin));
  // For each bin, the first adoption that is too recent for it.
  const cursors = new Uint32Array(bins + 1);
  let earlier = new Float32Array(0);
  for (let item = 0, run = 0; item + 1 < starts.length; item++) {
    const [first, last] = [starts[item], starts[item + 1]];
    const tied = first + 1 < last && ticks[first + 1] === ticks[first];
    cursors.fill(first);
    for (let from = tied ? first : first + 1, to = from; from < last; from = to) {
      to = runEnd(from, last);
      while (to < last && ticks[to] === ticks[to - 1]) to++;
      if (run++ % stride !== 0) continue;
      if (earlier.length < (to - from) * bins) earlier = new Float32Array((to - from) * bins);
      for (let at = from; at < to; at++) {
        const row = (at - from) * bins;
        for (let bin = bins - 1; bin >= 0; bin--) {
          let cursor = cursors[bin];
          while (cursor < last && ticks[at] - ticks[cursor] >= least[bin]) cursor++;
          cursors[bin] = cursor;
          earlier[row + bin] = cursor - cursors[bin + 1];
        }
        earlier[row]--;
      }
      visit(from, to - from, ticks[to - 1] - (from === first ? ticks[first] - 1 : ticks[from - 1]), earlier);
    }
  }
}
