/** A comparison as plain text, with a table for each point of its sweep. */
import { join } from 'node:path';
import { type Cash, confidenceText, counted, percentAtLeast, whole } from '../../../base/numbers.ts';
import { comparisonCash } from '../../../compare/page.ts';
import type { Comparison, ComparisonPoint, ComparisonRow } from '../../../compare/schema.ts';
import { aligned, lines } from '../../terminal.ts';

const NONE = '-';

const share = (value: number | null): string => (value === null ? NONE : percentAtLeast(value));

const COLUMNS: Record<string, (row: ComparisonRow, cash: Cash) => string> = {
  Algorithm: ({ label, cutShort }) => (cutShort ? `${label} (cut short)` : label),
  Seeds: ({ seeds }) => whole(seeds),
  Profit: ({ profit }, cash) => cash.bare(profit.estimate),
  '±': ({ profit: { estimate, lower, upper } }, cash) =>
    cash.bare(Math.max(estimate - lower, upper - estimate)),
  'Search s': ({ searchSeconds }) => searchSeconds.toFixed(2),
  'Total s': ({ seconds }) => seconds.toFixed(2),
  Pruned: ({ pruning }) =>
    share(pruning ? 1 - pruning.open / (pruning.in + pruning.out + pruning.open) : null),
  Guarantee: ({ guarantee }) => share(guarantee),
  'Of best': ({ shareOfBest }) => share(shareOfBest),
};

export function comparisonText(comparison: Comparison, folder: string): string {
  const { points, confidence } = comparison;
  const cash = comparisonCash(comparison);
  return lines([
    ...points.flatMap((point) => [heading(point, cash), '', ...table(point.rows, cash), '']),
    `Profit is judged on fresh samples. Each interval and share holds with ${confidenceText(confidence)} confidence.`,
    '"Guarantee" is what an algorithm proves by itself. "Of best" is what the bound of tight proves of its seeds.',
    `The charts are in ${join(folder, 'compare.html')}.`,
  ]);
}

function heading({ samples, costRatio, optimumUpper }: ComparisonPoint, cash: Cash): string {
  const ratio = costRatio === undefined ? '' : `, cost ratio ${costRatio}`;
  const bound = optimumUpper === null ? '' : ` No seeds can expect more than ${cash(optimumUpper)}.`;
  return `${counted(samples, 'sample')}${ratio}.${bound}`;
}

function table(rows: readonly ComparisonRow[], cash: Cash): string[] {
  const cellsOf = (row: ComparisonRow): string[] => Object.values(COLUMNS).map((cellOf) => cellOf(row, cash));
  return aligned([Object.keys(COLUMNS), ...rows.map(cellsOf)]);
}
