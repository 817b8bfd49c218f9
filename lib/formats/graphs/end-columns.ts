/** Which two columns hold an edge's users. */
import { InputError, type Notice } from '../../base/errors.ts';
import { quoted } from '../messages.ts';
import type { ReadOptions } from '../options.ts';
import { columnList, folded, requireColumn, wordsOf } from '../tables/column-names.ts';
import { isValueName } from './value-columns.ts';

export interface Ends {
  source: number;
  target: number;
}

export interface NamedEnds extends Ends {
  /** `numbered` names, such as `user1` and `user2`, could as well be ids. */
  kind: 'roles' | 'follows' | 'numbered';
}

const FILLER =
  'id|node|user|vertex|person|account|member|customer|profile|name|key|idx|index|uid|screen|label';
const SOURCE = 'source|src|from|sender|origin';
const TARGET = 'target|tgt|trg|dst|dest|destination|to|receiver|recipient';

const role = (words: string): RegExp => new RegExp(`^((?:${FILLER})*)(?:${words})((?:${FILLER})*)$`);

/** In order of preference. */
const ROLES = (
  [
    ['source', 'target', 'roles'],
    ['source|src|origin', 'target|tgt|trg|dst|dest|destination', 'roles'],
    ['from|sender', 'to|receiver|recipient', 'roles'],
    [SOURCE, TARGET, 'roles'],
    ['start(?=id|node|vertex)', 'end(?=id|node|vertex)', 'roles'],
    [
      'follower|subscriber|fan',
      'followee|followed|following|follows|leader|influencer|user|channel|creator',
      'follows',
    ],
    ['user', 'followee|followed|following|follows', 'follows'],
    [
      'influencer|referrer|inviter|caller',
      'influenced|influencee|referred|referee|invitee|invited|callee',
      'roles',
    ],
    ['user|person|member|ego', 'friend|contact|neighbou?r|alter', 'roles'],
    ['quelle|von|origen|origem|source|de', 'ziel|nach|an|zu|destino|cible|para|vers', 'roles'],
    ['outv', 'inv', 'roles'],
  ] as const
).map(([source, target, kind]) => ({ source: role(source), target: role(target), kind }));

/** The roles up to this one are all words for source and target. */
const LAST_PLAIN_ROLE = 3;
const MOST_CANDIDATES = 8;
const NAME = /name|label/;

const NUMBERED = new RegExp(
  `^((?:${FILLER}|actor|author|character|friend|player|column|col|field|var|[cfnuvx])*)([012ab])((?:${FILLER})*)$`,
);
/** The pattern backtracks, so a long cell must not reach it. */
const LONGEST_NUMBERED = 24;
const NEXT: Record<string, string> = { 0: '1', 1: '2', a: 'b' };
const LAST_RESORT = [
  ['start', 'end', 'roles'],
  ['head', 'tail', 'numbered'],
  ['u', 'v', 'numbered'],
  ['i', 'j', 'numbered'],
] as const;

const NOT_AN_END =
  /^(unnamed0|index|indexlevel0|row(id|number)?|edgeid|key|type|label|kind|relation(ship)?|notes?|comments?|year|since|rating|score|sign|benefit|cost|price|amount|.*(date|time|timestamp)|(created|updated)(at|on)?|ts)$/;

export function namedEnds(names: readonly string[]): NamedEnds | undefined {
  const keys = names.map((name) => folded(name.replace(/^.*(:(?:START|END)_ID)/, '$1')));
  const byRole = keys.some((key) => /\D/.test(key)) ? roleEnds(keys) : undefined;
  if (byRole) return byRole;
  const order = [...keys.keys()].sort((a, b) => Number(NAME.test(keys[a])) - Number(NAME.test(keys[b])));
  for (const source of order) {
    const [, stem, mark, tail] = NUMBERED.exec(keys[source].slice(0, LONGEST_NUMBERED)) ?? [];
    const target = NEXT[mark] ? keys.indexOf(stem + NEXT[mark] + tail) : -1;
    if (target >= 0) return { source, target, kind: 'numbered' };
  }
  for (const [first, second, kind] of LAST_RESORT) {
    const [source, target] = [keys.indexOf(first), keys.indexOf(second)];
    if (source >= 0 && target >= 0) return { source, target, kind };
  }
  return prefixedEnds(names) ?? twinEnds(keys);
}

/**
 * The two ends are chosen as a pair: `source` goes with `destination` and not with `target_label`, and `from_user`
 * with `to_user` beside a tweet's `source`. Of a pair of ids and a pair of names, the ids are used.
 */
function roleEnds(keys: string[]): NamedEnds | undefined {
  const matching = (pattern: RegExp): { column: number; noun: string }[] =>
    keys
      .flatMap((key, column) => (pattern.test(key) ? [{ column, noun: key.replace(pattern, '$1$2') }] : []))
      .slice(0, MOST_CANDIDATES);
  let best: { ends: NamedEnds; faults: string } | undefined;
  for (const [at, { kind, ...patterns }] of ROLES.entries()) {
    const sources = matching(patterns.source);
    for (const target of sources.length > 0 ? matching(patterns.target) : []) {
      for (const source of sources.filter(({ column }) => column !== target.column)) {
        const [one, other] = [source, target].map(({ noun }) => NAME.test(noun));
        const unlike = source.noun.replace(/id$/, '') !== target.noun.replace(/id$/, '');
        // One digit each, from the worst fault to the least.
        const faults = [one !== other, Math.max(0, at - LAST_PLAIN_ROLE), one, unlike].map(Number).join('');
        if (!best || faults < best.faults)
          best = { ends: { source: source.column, target: target.column, kind }, faults };
      }
    }
  }
  return best?.ends;
}

const SOURCE_WORD = new RegExp(`^(${SOURCE})$`);
const TARGET_WORD = new RegExp(`^(${TARGET})$`);

/** As in `from_address` and `to_address`. */
function prefixedEnds(names: readonly string[]): NamedEnds | undefined {
  const nouns = (word: RegExp): string[] =>
    names
      .map(wordsOf)
      .map(([first, ...rest]) => (word.test(first) && !NOT_AN_END.test(rest.join('')) ? rest.join(' ') : ''));
  const [sources, targets] = [nouns(SOURCE_WORD), nouns(TARGET_WORD)];
  const known = new Set(targets);
  const source = sources.findIndex((noun) => noun !== '' && known.has(noun));
  return source < 0 ? undefined : { source, target: targets.indexOf(sources[source]), kind: 'roles' };
}

/** LDBC heads both columns `Person.id`, and pandas renames the second `Person.id.1`. */
function twinEnds(keys: string[]): NamedEnds | undefined {
  const source = keys.findIndex(
    (key, at) => /.id$/.test(key) && (keys[at + 1] === key || keys[at + 1] === `${key}1`),
  );
  return source < 0 ? undefined : { source, target: source + 1, kind: 'roles' };
}

export interface EndsChoice extends Ends {
  warnings: Notice[];
}

/** `usable` are the columns that hold something other than row numbers. */
export function chooseEnds(
  names: readonly string[],
  usable: number[],
  options: ReadOptions,
  file: string,
): EndsChoice {
  const named = namedEnds(names);
  const { sourceColumn, targetColumn } = options;
  if (named && !sourceColumn && !targetColumn) {
    return named.kind === 'follows' ? followEnds(names, named, options) : { ...named, warnings: [] };
  }
  const given = [
    sourceColumn ? requireColumn(names, sourceColumn, file, '--source-column') : undefined,
    targetColumn ? requireColumn(names, targetColumn, file, '--target-column') : undefined,
  ];
  const unnamed = names.every((name) => name === '');
  const pool = named
    ? [named.source, named.target]
    : unnamed
      ? usable.slice(0, 2)
      : possibleEnds(names, usable);
  const left = pool.filter((column) => !given.includes(column));
  const source = given[0] ?? left.shift();
  const target = given[1] ?? left.shift();
  if (source === undefined || target === undefined || (left.length > 0 && given.includes(undefined))) {
    throw new InputError(
      `${file}: it is not clear which two columns hold an edge's users. Name them with --source-column and --target-column, or add --format adjacency-list if each row has a user and all their targets.`,
      columnList(names),
    );
  }
  if (source === target) throw new InputError('--source-column and --target-column name the same column.');
  if (unnamed || sourceColumn || targetColumn) return { source, target, warnings: [] };
  const text =
    `${file}: its columns have none of the usual names, so column ${source + 1} was read as the source and ` +
    `column ${target + 1} as the target. --source-column and --target-column settle that.`;
  return { source, target, warnings: [{ text, detail: columnList(names) }] };
}

function possibleEnds(names: readonly string[], usable: number[]): number[] {
  return usable.filter((column) => !NOT_AN_END.test(folded(names[column])) && !isValueName(names[column]));
}

/** With `--reverse`, influence runs to the follower whichever column comes first. */
function followEnds(names: readonly string[], { source, target }: Ends, options: ReadOptions): EndsChoice {
  if (options.reverse || options.undirected) return { source, target, warnings: [] };
  if (target < source) return { source: target, target: source, warnings: [] };
  const text =
    'The header says that the first user follows the second, yet arcs were read as influence from the first ' +
    'to the second. If users are influenced by those whom they follow, add --reverse.';
  return {
    source,
    target,
    warnings: [{ text, detail: `The columns are ${quoted(names[source])} and ${quoted(names[target])}.` }],
  };
}
