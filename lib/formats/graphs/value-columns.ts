/** Which columns hold an arc's probability, weight and topics. */
import { InputError } from '../../base/errors.ts';
import type { GraphOptions } from '../options.ts';
import { columnLabel, columnList, findColumn, folded } from '../tables/column-names.ts';

export interface ValueColumn {
  /** The key in `Graph.arcColumns`. */
  key: string;
  column: number;
  label: string;
  /** A column that is only kept for later campaigns is given up at its first bad value. */
  required: boolean;
}

export interface Candidates {
  names: readonly string[];
  /** The columns that are not an edge's ends. */
  free: number[];
  /** "The third column", which an option may use without naming it. */
  third?: number;
  /** Columns that seem to hold probabilities, whatever their names. */
  fractions?: number[];
}

const PROBABILITY =
  /^(p|pp|(influence|activation|propagation|transmission|infection|edge|arc)?(prob|proba|probability|probabilities|chance)|wahrscheinlichkeit|probabilité|probabilidade?)$/;
const WEIGHT = /^((edge|arc)?weights?|w|wt|value|strength|count|gewicht|poids|peso)$/;
const TOPIC_PREFIX = /^\s*(?:topic|p|prob|probability)[\s:_.-]+(?=\S)/i;
const MAX_KEPT_TOPICS = 64;

export function isValueName(name: string): boolean {
  return PROBABILITY.test(folded(name)) || WEIGHT.test(folded(name)) || TOPIC_PREFIX.test(name);
}

const topicOf = (name: string): string => name.replace(TOPIC_PREFIX, '').trim();

/** The keys of `Graph.arcColumns` that the options call for. */
export function neededKeys({
  probability,
  probabilityColumn,
  weightColumn,
  topics = [],
}: GraphOptions): string[] {
  return [
    ...(probability === 'column' || probabilityColumn ? ['probability'] : []),
    ...(probability === 'weight' || weightColumn ? ['weight'] : []),
    ...topics.map((topic) => `topic:${topic}`),
  ];
}

/** Leaves out a needed column that is not there: `requireValues` says so. */
export function chooseValueColumns(
  candidates: Candidates,
  options: GraphOptions,
  file: string,
): ValueColumn[] {
  const { names, free, third, fractions = [] } = candidates;
  const needed = neededKeys(options);
  const open = options.probability === undefined;
  const chosen: ValueColumn[] = [];
  const choose = (key: string, column: number | undefined, required: boolean): void => {
    if (column === undefined) return;
    if (!free.includes(column))
      throw new InputError(`${file}: column ${column + 1} holds users, so it cannot hold the ${key}.`);
    chosen.push({ key, column, label: columnLabel(names, column), required });
  };
  const headed = (pattern: RegExp): number[] => free.filter((column) => pattern.test(folded(names[column])));
  const probabilities = headed(PROBABILITY);
  const weight = headed(/^weight$/)[0] ?? headed(WEIGHT)[0];

  if (options.probabilityColumn)
    choose('probability', findColumn(names, options.probabilityColumn, file), true);
  else if (needed.includes('probability') || (open && needed.length === 0)) {
    if (probabilities.length > 1) {
      throw new InputError(
        `${file}: several columns are headed as a probability. Name one with --probability-column.`,
        columnList(names),
      );
    }
    choose('probability', open ? probabilities[0] : (probabilities[0] ?? weight ?? third), true);
  }

  const isSpare = (column?: number): boolean =>
    column !== undefined && chosen.every((other) => other.column !== column);
  if (options.weightColumn) choose('weight', findColumn(names, options.weightColumn, file), true);
  else if (needed.includes('weight')) choose('weight', weight ?? probabilities[0] ?? third, true);
  else if (open)
    choose(
      'weight',
      [weight, third !== undefined && names[third] === '' ? third : undefined].find(isSpare),
      false,
    );

  for (const topic of options.topics ?? []) {
    choose(
      `topic:${topic}`,
      findColumn(names, topic, file) ?? findColumn(names.map(topicOf), topic, file),
      true,
    );
  }
  if (!open) return chosen;
  const topical = free.filter(
    (column) => TOPIC_PREFIX.test(names[column]) || (names[column] && fractions.includes(column)),
  );
  for (const column of topical.filter(isSpare).slice(0, MAX_KEPT_TOPICS)) {
    const key = `topic:${topicOf(names[column])}`;
    if (chosen.every((other) => other.key !== key)) choose(key, column, false);
  }
  return chosen;
}

export function requireValues(
  found: readonly ValueColumn[],
  names: readonly string[],
  options: GraphOptions,
  file: string,
): void {
  const key = neededKeys(options).find((needed) => found.every((column) => column.key !== needed));
  if (key === undefined) return;
  const named = key === 'weight' ? options.weightColumn : options.probabilityColumn;
  let problem = `--probability ${options.probability} needs a ${key} for each arc. Name its column with --${key}-column`;
  if (key.startsWith('topic:')) problem = `there is no column for the topic "${key.slice('topic:'.length)}"`;
  else if (named) problem = `there is no column "${named}", which --${key}-column names`;
  throw new InputError(`${file}: ${problem}.`, names.length > 0 ? columnList(names) : undefined);
}
