import { asShared } from '../base/shared-memory.ts';
import type { Graph } from '../graph/graph.ts';
import { selectItems, shuffled } from './model/cascades.ts';
import { type Evidence, evidenceOf } from './model/evidence.ts';
import { newScratch, type Problem, type Scratch } from './model/model.ts';
import { bySource, type Network, reversed, withoutArcs } from './model/network.ts';
import { ALWAYS_HERE } from './model/stays.ts';
import { triedOf } from './model/tried.ts';
import { carriedOver, whileHere } from './previous.ts';
import {
  heldOutItems,
  itemsOf,
  type Rival,
  type Stage,
  type TestedLog,
  type TestStage,
  testedFor,
} from './stages.ts';
import type { Crew } from './threads/crew.ts';
import { pastOf, pastSample } from './time-test/split.ts';
import { type Users, usersOf } from './users/users.ts';

type Arcs = 'given' | 'reversed' | 'none';

const MODELS: Record<Rival | 'learnt', Pick<Problem, 'freedom' | 'withLikeness'> & { arcs: Arcs }> = {
  noInfluence: { arcs: 'none', freedom: 'none', withLikeness: false },
  singleProbability: { arcs: 'given', freedom: 'scale', withLikeness: false },
  inverseInDegree: { arcs: 'given', freedom: 'scale', withLikeness: false },
  shuffled: { arcs: 'given', freedom: 'full', withLikeness: true },
  shuffledNoInfluence: { arcs: 'none', freedom: 'none', withLikeness: false },
  learnt: { arcs: 'given', freedom: 'full', withLikeness: true },
  unsampled: { arcs: 'given', freedom: 'full', withLikeness: true },
  previous: { arcs: 'given', freedom: 'none', withLikeness: true },
  reversed: { arcs: 'reversed', freedom: 'full', withLikeness: true },
  reversedSingle: { arcs: 'reversed', freedom: 'scale', withLikeness: false },
};

const isShuffled = (stage: Stage): boolean => stage.kind === 'test' && stage.model.startsWith('shuffled');

interface Inputs {
  graph: Graph;
  network: Network;
  log: TestedLog;
  previous?: Graph;
}

/** Poses each stage's problem. Stages that follow one another share their evidence where they can. */
export class Problems {
  readonly #crew: Crew;
  readonly #inputs: Inputs;
  #scratch?: Scratch;
  #key = '';
  #data?: Pick<Problem, 'network' | 'evidence' | 'tried'>;
  #heldOut?: Evidence;
  #overall?: Problem['base'];
  #users?: { isPast: boolean; users: Users };

  constructor(crew: Crew, inputs: Inputs) {
    this.#crew = crew;
    this.#inputs = inputs;
  }

  /** A topic's probabilities start from the `overall` ones. */
  async of(stage: Stage, overall: Float32Array): Promise<Problem> {
    const { graph, network, log, previous } = this.#inputs;
    const model = stage.kind === 'test' ? stage.model : 'learnt';
    const { arcs, ...form } = MODELS[model];
    const key = JSON.stringify({
      ...stage,
      model: [arcs, isShuffled(stage), testedFor(log, model) === log.tested],
    });
    // What the last stage has left must go before more is gathered.
    if (key !== this.#key) this.#data = this.#heldOut = undefined;
    this.#key = key;
    await this.#crew.collect();
    this.#data ??= await this.#gather(stage, arcs);
    const baseOf = (values: Float32Array): Problem['base'] => ({
      byTarget: asShared(values),
      bySource: bySource(network, values),
    });
    if (stage.kind === 'topic') this.#overall ??= baseOf(overall);
    const base =
      previous && model === 'previous'
        ? baseOf(carriedOver(previous, graph, whileHere(previous)))
        : this.#overall;
    if (!this.#scratch?.sums.length) this.#scratch = newScratch(graph.nodeCount, log.cascades.users.length);
    return { ...this.#data, ...form, scratch: this.#scratch, base, byInDegree: model === 'inverseInDegree' };
  }

  /** The evidence of the items that the present stage has not seen. */
  async heldOutFrom(stage: TestStage): Promise<Evidence> {
    const { network } = this.#data as Problem;
    this.#heldOut ??= await this.#evidenceOf(
      stage,
      network,
      heldOutItems(this.#inputs.log, [stage.fold], stage.model),
    );
    return this.#heldOut;
  }

  /** They are quick to learn and large to save, so a fit that has paused learns them again. */
  async usersAt({ kind }: Stage): Promise<Users | undefined> {
    const { cascades, cut, withPresence } = this.#inputs.log;
    const isPast = kind === 'past';
    if (withPresence && this.#users?.isPast !== isPast) {
      const log = isPast ? pastOf(cascades, cut as number) : cascades;
      this.#users = { isPast, users: await usersOf(this.#crew, this.#inputs.network, log) };
      await this.#crew.collect();
    }
    return this.#users?.users;
  }

  async #gather(stage: Stage, arcs: Arcs): Promise<Pick<Problem, 'network' | 'evidence' | 'tried'>> {
    const { network: given, log } = this.#inputs;
    const network = arcs === 'given' ? given : arcs === 'none' ? withoutArcs(given) : reversed(given);
    const evidence = await this.#evidenceOf(stage, network, itemsOf(log, stage));
    const tried = await triedOf(this.#crew, network, evidence, stage.kind === 'topic');
    await this.#crew.collect();
    return { network, evidence, tried };
  }

  async #evidenceOf(stage: Stage, network: Network, items: Uint32Array): Promise<Evidence> {
    const { cascades: all, cut } = this.#inputs.log;
    const stays = (await this.usersAt(stage))?.stays ?? ALWAYS_HERE;
    const cascades =
      stage.kind === 'past' ? await pastSample(this.#crew, all, cut as number) : selectItems(all, items);
    return evidenceOf(this.#crew, network, isShuffled(stage) ? shuffled(cascades) : cascades, stays);
  }
}
