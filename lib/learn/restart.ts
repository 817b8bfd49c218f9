/**
 * A refit that starts from the last fit. Only the final model does: it is tested on nothing, whereas a model that is
 * tested must not start from a fit that has seen the held-out items. So the tests are either run afresh or, where a
 * large log has hardly changed since they were run, kept whole.
 */
import { checksumOf } from '../base/checksum.ts';
import type { Notice } from '../base/errors.ts';
import { percent } from '../base/numbers.ts';
import type { Graph } from '../graph/graph.ts';
import type { Log } from './log/read-log.ts';
import { mixed } from './model/cascades.ts';
import { reopened, type Start, startSchema } from './model/start.ts';
import { type Fit, RESTART_VERSION } from './schema.ts';
import { SAMPLE_ADOPTIONS, type TestedLog } from './stages.ts';

/** The shares of the adoptions that may differ from those of the tested log, to keep its tests and to start from it. */
const [MOST_UNTESTED, MOST_CHANGED] = [0.05, 0.5];
/** With this many hashes, a change of 5% is measured to within 1.4 points, 19 times in 20. */
const SKETCH = 1024;

export interface Restart {
  /** Of the arcs, and of what gives the model's numbers their meaning. */
  basis: number;
  /** The least hashes of the adoptions that the tests were run on, in base64. */
  tested: string;
  start?: Start;
  refit?: Fit['refit'];
  /** The last fit's tests, if they still hold. */
  kept?: Pick<Fit, 'heldOut' | 'timeTest'>;
  warnings: Notice[];
}

export function restartOf(graph: Graph, log: TestedLog, last?: Fit): Restart {
  const settings = Float64Array.of(log.facts.resolutionSeconds, Number(log.withPresence));
  const basis = [graph.inOffsets, graph.inSources, settings].reduce(
    (sum, array) => checksumOf(array, sum),
    0,
  );
  const sketch = sketchOf(log);
  const own = { basis, tested: Buffer.from(sketch.buffer).toString('base64'), warnings: [] };
  if (!last) return own;
  const afresh = (reason: string): Restart => ({
    ...own,
    warnings: [{ text: `The last fit was not used, since ${reason}.` }],
  });
  const { restart, createdAt, heldOut, timeTest } = last;
  if (restart?.version !== RESTART_VERSION) return afresh('another version of seedwise made it');
  const start = startSchema.safeParse(restart.start).data;
  if (!start) return afresh('its numbers are damaged');
  if (restart.basis !== basis)
    return afresh('it had other arcs, finer or coarser times, or another setting of presence');
  const bytes = Uint8Array.from(Buffer.from(restart.tested, 'base64'));
  const changed = changeBetween(sketch, new Uint32Array(bytes.buffer, 0, bytes.length >>> 2));
  if (changed > MOST_CHANGED)
    return afresh(`about ${percent(changed)} of the adoptions differ from those of its log`);
  // A small log is quick to test, and a few rows may change its verdict.
  if (changed > MOST_UNTESTED || log.facts.adoptions <= SAMPLE_ADOPTIONS || !heldOut)
    return { ...own, start: reopened(start), refit: { from: createdAt } };
  const refit = { from: createdAt, testedUntil: last.refit?.testedUntil ?? last.log.until };
  return {
    ...own,
    tested: restart.tested,
    start,
    refit,
    kept: { heldOut: { ...heldOut, previous: undefined }, timeTest },
  };
}

/** The least hashes of a log's adoptions, in order. They are a sample that any two logs agree on (Broder 1997). */
function sketchOf({ cascades: { starts, users, ticks, senders }, hashes, facts }: Log): Uint32Array {
  const firstTick = Math.round(Date.parse(facts.from) / 1000 / facts.resolutionSeconds);
  const limit = (2 * SKETCH * 2 ** 32) / users.length;
  const least: number[] = [];
  for (let item = 0; item < hashes.length; item++) {
    for (let at = starts[item]; at < starts[item + 1]; at++) {
      const sender = senders.length > 0 ? senders[at] : -1;
      const hash = mixed(mixed(mixed(hashes[item] ^ users[at]) ^ (firstTick + ticks[at])) ^ sender);
      if (hash < limit) least.push(hash);
    }
  }
  return Uint32Array.from(least).sort().slice(0, SKETCH);
}

/** The share of all the adoptions in either log that are not in both. */
function changeBetween(ours: Uint32Array, theirs: Uint32Array): number {
  const [inOurs, inTheirs] = [new Set(ours), new Set(theirs)];
  const sample = Uint32Array.from(new Set([...ours, ...theirs]))
    .sort()
    .subarray(0, SKETCH);
  return sample.filter((hash) => !(inOurs.has(hash) && inTheirs.has(hash))).length / sample.length;
}
