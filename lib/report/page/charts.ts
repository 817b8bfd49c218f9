/** Charts as SVG, drawn ahead of time. Their colours are the page's variables, so they follow dark mode. */
import {
  areaY,
  type ChartPositionScaleOptions,
  createChartScene,
  defineChart,
  dot,
  lineY,
  rect,
  renderChartSvg,
  ruleX,
  ruleY,
  text,
} from '@tanstack/charts';
import { scaleLinear } from '@tanstack/charts/scales/linear';
import { tickLabels } from '../../base/numbers.ts';
import { html, Markup } from './html.ts';

export type Colour = 'blue' | 'green' | 'red' | 'amber' | 'purple' | 'teal' | 'grey';

/** One size serves a phone and half of a desktop page. */
const WIDTH = 380;
const HEIGHT = 220;
const ROW_HEIGHT = 46;
const FONT_SIZE = 14;
const TICK_SIZE = 12;

const paint = (colour: Colour): string => `var(--${colour})`;

function drawn(description: string, scene: Parameters<typeof renderChartSvg>[0]): Markup {
  const svg = renderChartSvg(scene, { ariaLabel: description, tabIndex: -1 });
  // The keys serve only a chart that changes.
  return html`<div class="chart">${new Markup(svg.replace(/ data-ts-key="[^"]*"/g, ''))}</div>`;
}

function extent(values: readonly number[]): [number, number] {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  if (high - low > 1e-9 * Math.abs(high)) return [low, high];
  return low === 0 ? [0, 1] : [low - Math.abs(low) / 10, high + Math.abs(high) / 10];
}

export interface Bar {
  label: string;
  /** Written at the end of the row. */
  value: string;
  from: number;
  to: number;
  colour: Colour;
}

/** Makes bars that start at zero, with their values written by `format`. */
export function barsIn(
  format: (value: number) => string,
): (label: string, value: number, colour: Colour) => Bar {
  return (label, value, colour) => ({ label, value: format(value), from: 0, to: value, colour });
}

/** Each bar lies under its label, which leaves it the whole width of a phone. */
export function barChart(description: string, bars: readonly Bar[]): Markup {
  const [low, high] = extent(bars.flatMap(({ from, to }) => [0, from, to]));
  const rows = bars.map((bar, row) => ({ ...bar, row }));
  const words = { y: ({ row }: { row: number }) => row + 0.2, fontSize: FONT_SIZE };
  const strip = (row: number): { y1: () => number; y2: () => number } => ({
    y1: () => row + 0.44,
    y2: () => row + 0.86,
  });
  const chart = defineChart({
    marks: [
      ...rows.flatMap((bar) => [
        rect([bar], {
          x1: () => low,
          x2: () => high,
          ...strip(bar.row),
          fill: paint('grey'),
          fillOpacity: 0.12,
          inset: 0,
        }),
        rect([bar], { x1: 'from', x2: 'to', ...strip(bar.row), fill: paint(bar.colour), inset: 0 }),
      ]),
      ...(low < 0 && high > 0 ? rows : []).map(({ row }) =>
        lineY([{ y: row + 0.38 }, { y: row + 0.92 }], {
          x: () => 0,
          y: 'y',
          key: 'y',
          stroke: 'currentColor',
          strokeWidth: 1,
        }),
      ),
      text(rows, { ...words, x: () => low, text: 'label', anchor: 'start' }),
      text(rows, { ...words, x: () => high, text: 'value', anchor: 'end', fontWeight: 650 }),
    ],
    scales: {
      x: { scale: scaleLinear().domain([low, high]) },
      y: { scale: scaleLinear().domain([bars.length, 0]) },
    },
    guides: false,
    margin: 0,
    focusRing: false,
  });
  return drawn(description, createChartScene(chart, { width: WIDTH, height: ROW_HEIGHT * bars.length }));
}

export interface Axis {
  label: string;
  /** Without them, round numbers are chosen. */
  ticks?: { at: number; label: string }[];
  /** Whether only whole numbers make sense. */
  whole?: boolean;
}

function scaleOf(
  { label, ticks, whole }: Axis,
  values: readonly number[],
  grid: boolean,
): ChartPositionScaleOptions<number> {
  const [low, high] = extent(values);
  // Rounding the ends outward could spend a quarter of the height on a tiny dip below zero.
  const room = grid ? (high - low) / 20 : 0;
  const scale = scaleLinear().domain([low === 0 ? 0 : low - room, high + room]);
  const at =
    ticks?.map((tick) => tick.at) ?? scale.ticks(4).filter((tick) => !whole || Number.isInteger(tick));
  const labels = ticks?.map((tick) => tick.label) ?? tickLabels(at);
  return {
    scale,
    grid,
    axis: {
      // The library guesses at the width of the ticks, and too low for a wide font.
      label: {
        text: label,
        offset: grid ? 24 + 0.62 * TICK_SIZE * Math.max(0, ...labels.map(({ length }) => length)) : 'auto',
      },
      line: !grid,
      // The labels along the bottom sit clear of the lowest one on the left.
      ticks: { values: at, format: (value) => labels[at.indexOf(value)], padding: grid ? 4 : 7 },
      tickLabels: { fontSize: TICK_SIZE },
    },
  };
}

export interface Series {
  name: string;
  colour: Colour;
  dashed?: boolean;
  /** `margin` draws a band around the line. */
  points: { x: number; y: number; margin?: number }[];
}

/** Few enough points to mark each. */
const MOST_DOTS = 16;
const DASHES = '6 5';

export function lineChart(description: string, series: readonly Series[], x: Axis, y: Axis): Markup {
  const all = series.flatMap(({ points }) => points);
  const heights = all.flatMap(({ y, margin = 0 }) => [y - margin, y + margin]);
  const chart = defineChart({
    marks: [
      ruleY(Math.min(...heights) < 0 && Math.max(...heights) > 0 ? [0] : [], { strokeOpacity: 0.5 }),
      ...series.flatMap(({ colour, dashed, points }, at) => [
        areaY(
          points.filter(({ margin }) => margin !== undefined),
          {
            x: 'x',
            y1: ({ y, margin = 0 }) => y - margin,
            y2: ({ y, margin = 0 }) => y + margin,
            fill: paint(colour),
            fillOpacity: 0.16,
          },
        ),
        lineY(points, {
          x: 'x',
          y: 'y',
          stroke: paint(colour),
          strokeDasharray: dashed ? DASHES : undefined,
        }),
        // Earlier dots are larger, so that they show from under a series with the same values.
        dot(points.length <= MOST_DOTS ? points : [], {
          x: 'x',
          y: 'y',
          fill: paint(colour),
          r: 2.5 + (series.length - 1 - at) * 0.6,
        }),
      ]),
    ],
    scales: {
      x: scaleOf(
        x,
        all.map((point) => point.x),
        false,
      ),
      y: scaleOf(y, heights, true),
    },
    focusRing: false,
  });
  const keys = series.map(
    ({ name, colour, dashed }) =>
      html`<li><svg width="20" height="4" aria-hidden="true"><path d="M0 2h20" stroke="${paint(colour)}" stroke-width="4"${dashed && html` stroke-dasharray="7 6"`}/></svg>${name}</li>`,
  );
  const svg = drawn(description, createChartScene(chart, { width: WIDTH, height: HEIGHT }));
  return html`${svg}${series.length > 1 && html`<ul class="legend">${keys}</ul>`}`;
}

export interface Bin {
  from: number;
  to: number;
  runs: number;
}

/** Bins below zero are red. A dashed line stands at `mark`. */
export function histogram(description: string, bins: readonly Bin[], mark: number, x: Axis, y: Axis): Markup {
  const chart = defineChart({
    marks: [
      ...(['red', 'blue'] as const).map((colour) =>
        rect(
          bins.filter(({ from, runs }) => runs > 0 && colour === (from < 0 ? 'red' : 'blue')),
          {
            x1: 'from',
            x2: 'to',
            y1: () => 0,
            y2: 'runs',
            fill: paint(colour),
            inset: 0,
            stroke: 'var(--card)',
          },
        ),
      ),
      ruleX([mark], { strokeOpacity: 1, strokeWidth: 1.5, strokeDasharray: DASHES }),
    ],
    scales: {
      x: scaleOf(x, [bins[0].from, bins[bins.length - 1].to, mark], false),
      y: scaleOf(y, [0, ...bins.map(({ runs }) => runs)], true),
    },
    focusRing: false,
  });
  return drawn(description, createChartScene(chart, { width: WIDTH, height: HEIGHT }));
}
