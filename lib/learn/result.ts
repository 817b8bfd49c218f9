/** What a finished fit hands over: the graph with its probabilities, the figures, and the files. */
import { type Notice, noticeText } from '../base/errors.ts';
import { counted, percent } from '../base/numbers.ts';
import { asShared, sharedCopy } from '../base/shared-memory.ts';
import { sumOf } from '../base/sum.ts';
import { DAY } from '../base/time-span.ts';
import { encodeGraph } from '../graph/csr-file.ts';
import type { Graph, Learnt, UserColumns } from '../graph/graph.ts';
import { logAgeSeconds } from '../graph/log-age.ts';
import { summarizeGraph } from '../graph/summary.ts';
import { jsonFile, pageFile, type ResultFile } from '../report/files.ts';
import { heldOutOf } from './held-out.ts';
import { scaledByTarget } from './model/arcs.ts';
import { binOf, binStart } from './model/delays.ts';
import { renderFitPage } from './page/fit-page.ts';
import { probabilitiesFile } from './probabilities-file.ts';
import { FIT_FORMAT_VERSION, type Fit, RESTART_VERSION } from './schema.ts';
import { itemsWhere } from './stages.ts';
import type { Findings, FitState } from './state.ts';
import { trustOf, verdictOf } from './verdict.ts';

export interface LearnResult {
  fit: Fit;
  /** The graph with the learnt probabilities, for `optimize`, `evaluate` and `compare`. */
  graph: Graph;
  files: ResultFile[];
}

/** With what there is to say of the log, which is not kept in the graph since it may quote ids. */
export interface Learning extends LearnResult {
  logWarnings: Notice[];
}

export interface ResultContext {
  graph: Graph;
  graphName: string;
  previous?: Graph;
  csv?: boolean;
  /** By `Date.now()`. */
  startedAt: number;
}

/** Above this share of ties, the order of adoptions is often unknown. */
const MANY_TIES = 0.5;
/** As a share of the senders who do have an arc. */
const MANY_STRAYS = 0.1;

export function resultOf(state: FitState, context: ResultContext): Learning {
  const { graph, graphName, previous, csv, startedAt } = context;
  const { log, findings, restart } = state;
  const { facts } = log;
  const influence = {
    share: findings.credited.probability / facts.adoptions,
    likenessShare: findings.alike / facts.adoptions,
    afterNeighbour: findings.afterNeighbour / facts.adoptions,
    namedShare: (findings.named ?? 0) / facts.adoptions,
    defaultShare: findings.defaultCredited / facts.adoptions,
  };
  const { timeTest, users } = findings;
  const figures = {
    influence,
    heldOut: heldOutOf(state, graph, previous),
    timeTest,
    ...restart?.kept,
    log: facts,
  };
  const arcColumns = columnsAtEnd(graph, findings);
  checkFinite({ ...arcColumns, ...users });
  const now = Date.now();
  const judged = {
    trust: trustOf(figures),
    ...figures,
    graph: { name: graphName, ...summarizeGraph(graph) },
  };
  const { warning } = verdictOf(judged);
  const doubts: Notice[] = warning ? [{ text: warning }] : [];
  const logWarnings = [
    ...log.warnings,
    ...tieWarnings(state),
    ...senderWarnings(state),
    ...(restart?.warnings ?? []),
  ];
  const notices = [...doubts, ...ownWarnings(graph), ...logWarnings];
  const fit: Fit = JSON.parse(
    JSON.stringify(
      {
        formatVersion: FIT_FORMAT_VERSION,
        ...judged,
        probabilities: { ...distributionOf(arcColumns.probability), triedArcs: findings.triedArcs },
        users: users && { present: users.presence.reduce((sum, chance) => sum + chance, 0) },
        delays: delaysOf(state),
        topics: topicsOf(state),
        refit: restart?.refit,
        restart: restart && {
          version: RESTART_VERSION,
          basis: restart.basis,
          tested: restart.tested,
          start: findings.start,
        },
        warnings: notices.map(noticeText),
        logAgeDays: logAgeSeconds(facts, now) / DAY,
        createdAt: new Date(now).toISOString(),
        seconds: (now - startedAt) / 1000,
      } satisfies Fit,
      onlyFinite,
    ),
  );
  const { name, items, adoptions, until } = facts;
  const { trust, delays } = fit;
  const learnt = { log: name, items, adoptions, until, influenceShare: influence.share, trust, delays };
  const learntGraph = withColumns(graph, { arcColumns, userColumns: users }, learnt, warning);
  const files = [
    { name: 'graph.csr', contentType: 'application/octet-stream', pieces: encodeGraph(learntGraph) },
    jsonFile('fit.json', fit),
    pageFile('fit.html', renderFitPage(fit)),
    ...(csv ? [probabilitiesFile(learntGraph)] : []),
  ];
  return { fit, graph: learntGraph, files, logWarnings };
}

/** The probabilities for the network as it is at the end of the log. */
function columnsAtEnd(graph: Graph, { columns, users }: Findings): Graph['arcColumns'] {
  const atEnd = (values: Float32Array): Float32Array =>
    users?.arcScale ? scaledByTarget(graph, sharedCopy(values), users.arcScale) : values;
  return Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, atEnd(values)]));
}

/** JSON would hold such a number as null. */
function onlyFinite(key: string, value: unknown): unknown {
  if (typeof value === 'number' && !Number.isFinite(value))
    throw new Error(`The fit's "${key}" is ${value}.`);
  return value;
}

function checkFinite(columns: Record<string, Float32Array | undefined>): void {
  for (const [name, values] of Object.entries(columns)) onlyFinite(name, values && sumOf(values));
}

const DOUBT = 'The learnt probabilities are in doubt.';

/** Those of the graph's warnings that are not about an earlier fit. */
const ownWarnings = ({ reading }: Graph): Notice[] =>
  reading.warnings.filter(({ text }) => !text.startsWith(DOUBT));

/** What a learnt graph says against its own fit. */
export const doubtOf = ({ reading }: Graph): string | undefined =>
  reading.warnings.find(({ text }) => text.startsWith(DOUBT))?.text.slice(DOUBT.length + 1);

/** Any probabilities and user columns that the graph came with are replaced. Its weights stay. */
export function withColumns(
  { userColumns: _, ...graph }: Graph,
  columns: Pick<Graph, 'arcColumns' | 'userColumns'>,
  learnt: Learnt,
  warning?: string,
): Graph {
  const { reading } = graph;
  const { weight } = graph.arcColumns;
  const arcColumns: Graph['arcColumns'] = weight ? { weight } : {};
  const values: Record<string, string> = weight ? { weight: reading.columns.values.weight } : {};
  for (const [key, column] of Object.entries(columns.arcColumns)) {
    arcColumns[key] = asShared(column);
    values[key] = `learnt ${key}`;
  }
  const warnings = [...ownWarnings(graph), ...(warning ? [{ text: `${DOUBT} ${warning}` }] : [])];
  const users = columns.userColumns;
  return {
    ...graph,
    arcColumns,
    ...(users && { userColumns: sharedColumns(users) }),
    reading: { ...reading, columns: { ...reading.columns, values }, warnings, learnt },
  };
}

function sharedColumns({ presence, activity, arcScale }: UserColumns): UserColumns {
  const columns = { presence: asShared(presence), activity: asShared(activity) };
  return arcScale ? { ...columns, arcScale: asShared(arcScale) } : columns;
}

function tieWarnings({ log: { facts } }: FitState): Notice[] {
  if (facts.ties <= MANY_TIES * facts.adoptions || facts.columns.from) return [];
  const text =
    `${percent(facts.ties / facts.adoptions)} of the adoptions are tied with another, so who came first is often ` +
    'unknown. Finer times would give better probabilities.';
  return [{ text }];
}

function senderWarnings({ log: { facts }, findings }: FitState): Notice[] {
  if (facts.straySenders <= MANY_STRAYS * findings.credited.probability) return [];
  const text =
    `In ${counted(facts.straySenders, 'row')} of the log, the sender has no arc to the adopter, who counts as ` +
    'finding the item alone. If that column does not hold senders, add --from-column none.';
  return [{ text }];
}

function distributionOf(values: Float32Array): Omit<Fit['probabilities'], 'triedArcs'> {
  // Sorting a million of them is enough for two quantiles.
  const stride = Math.ceil(values.length / 1e6);
  const sorted = Float32Array.from(
    { length: Math.ceil(values.length / stride) },
    (_, at) => values[at * stride],
  ).sort();
  const quantile = (share: number): number => sorted[Math.floor(share * sorted.length)];
  const mean = sumOf(values) / values.length;
  let max = 0;
  for (let arc = 0; arc < values.length; arc++) if (values[arc] > max) max = values[arc];
  return { mean, median: quantile(0.5), percentile99: quantile(0.99), max };
}

/** Times that are k ticks apart in the log were k ticks apart on average, so a tie is up to half a tick. */
function delaysOf({ log, findings }: FitState): Fit['delays'] {
  const startOf = (bin: number): number => log.facts.resolutionSeconds * Math.max(0, binStart(bin) - 0.5);
  return Array.from(findings.delays.subarray(0, binOf(log.cascades.end) + 1), (share, bin) => ({
    fromSeconds: startOf(bin),
    toSeconds: startOf(bin + 1),
    share,
  }));
}

function topicsOf({ log, findings }: FitState): Fit['topics'] {
  const { starts } = log.cascades;
  return log.topics.map((name, topic) => {
    const items = itemsWhere(log, (item) => log.itemTopics[item] === topic);
    const adoptions = items.reduce((sum, item) => sum + starts[item + 1] - starts[item], 0);
    return { name, items: items.length, adoptions, share: findings.credited[`topic:${name}`] / adoptions };
  });
}
