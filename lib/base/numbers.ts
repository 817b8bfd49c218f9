/** Figures for people. `Intl` is avoided, since its first use costs a short run a noticeable time. */

function grouped(digits: string): string {
  return digits.replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

export function whole(value: number): string {
  return grouped(Math.round(value).toFixed(0));
}

export function counted(count: number, noun: string): string {
  return `${whole(count)} ${noun}${Math.round(count) === 1 ? '' : 's'}`;
}

/** Every digit before the point. Below 100, two decimals, or as many as show two digits. */
export function amount(value: number): string {
  const size = Math.abs(value);
  if (size < 1e-9) return '0';
  const decimals = size >= 100 ? 0 : Math.max(2, 1 - Math.floor(Math.log10(size)));
  return `${value < 0 ? '−' : ''}${grouped(size.toFixed(decimals).replace(/\.0+$/, ''))}`;
}

export function money(value: number, currency?: unknown): string {
  return typeof currency === 'string' ? `${amount(value)} ${currency}` : amount(value);
}

/** Rounded down, so that it never claims more than was proved. */
export function percentAtLeast(share: number, decimals = 1): string {
  const scale = 10 ** decimals;
  return `${Math.floor(share * 100 * scale + 1e-9) / scale}%`;
}

export function percent(share: number): string {
  if (share > 0 && share < 0.001) return 'under 0.1%';
  if (share > 0.999 && share < 1) return 'over 99.9%';
  return `${Number((100 * share).toFixed(share < 0.1 || share > 0.99 ? 1 : 0))}%`;
}

export function confidenceText(confidence: number): string {
  const decimals = Math.min(8, Math.max(1, Math.ceil(-Math.log10(1 - confidence)) - 2));
  return percentAtLeast(Math.min(confidence + 1e-15, 1 - 1e-10), decimals);
}

export function duration(seconds: number): string {
  if (seconds < 59.95) return `${seconds.toFixed(1)} s`;
  const rounded = Math.round(seconds);
  return `${Math.floor(rounded / 60)} min ${rounded % 60} s`;
}

const UNITS = ['', 'K', 'M', 'B', 'T'];

/** As in 1.2M. */
export function compact(value: number): string {
  const power = Math.min(UNITS.length - 1, Math.floor(Math.log10(Math.max(1, Math.abs(value))) / 3));
  return `${Number((value / 1000 ** power).toPrecision(3))}${UNITS[power]}`.replace('-', '−');
}

/** Labels for an axis: short where that loses nothing, and else with every digit. */
export function tickLabels(ticks: readonly number[]): string[] {
  const exact = ticks.map((tick) => Number(tick.toPrecision(12)));
  const short =
    exact.some((tick) => Math.abs(tick) >= 1e5) &&
    exact.every((tick) => Number(tick.toPrecision(3)) === tick);
  return exact.map((tick) =>
    short ? compact(tick) : `${tick < 0 ? '−' : ''}${grouped(String(Math.abs(tick)))}`,
  );
}

export function withMargin(value: number, margin: number): string {
  return margin > 0 ? `${amount(value)} ± ${amount(margin)}` : amount(value);
}
