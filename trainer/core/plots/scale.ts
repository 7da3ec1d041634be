export interface Axis {
  readonly label: string;
  /** Values that are not positive are then left out. */
  readonly log?: boolean;
  /** By default, the data's range with a little room. */
  readonly low?: number;
  readonly high?: number;
  /** Writes a tick. */
  readonly format?: (value: number) => string;
}

export interface Scale {
  readonly axis: Axis;
  readonly ticks: readonly number[];
  /** From 0 at the low end to 1 at the high one; not finite for a value that the axis cannot show. */
  share(value: number): number;
}

/** Short, and free of rounding noise. */
export function formatNumber(value: number, digits = 3): string {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size > 0 && (size < 1e-3 || size >= 1e6) ? rounded.toExponential() : String(rounded);
}

export const formatPercent = (share: number): string => `${formatNumber(100 * share)} %`;

function multiples(step: number, low: number, high: number): number[] {
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step);
}

/** At most eight multiples of 1, 2 or 5 times a power of ten. */
function evenTicks(low: number, high: number): number[] {
  const least = (high - low) / 7;
  const power = 10 ** Math.floor(Math.log10(least));
  return multiples(power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10), low, high);
}

/** `low` and `high` are exponents. */
function logTicks(low: number, high: number): number[] {
  if (high - low < 1) return evenTicks(10 ** low, 10 ** high);
  if (high - low > 2.5) return multiples(Math.ceil((high - low) / 8), low, high).map((exponent) => 10 ** exponent);
  return multiples(1, low - 1, high)
    .flatMap((exponent) => [1, 2, 5].map((factor) => factor * 10 ** exponent))
    .filter((tick) => Math.log10(tick) >= low - 1e-9 && Math.log10(tick) <= high + 1e-9);
}

export function scaleOf(axis: Axis, values: readonly number[]): Scale {
  const warp = axis.log ? Math.log10 : (value: number): number => value;
  const warped = values.map(warp).filter(Number.isFinite);
  const least = warped.reduce((a, b) => Math.min(a, b), warped[0] ?? 0);
  const most = warped.reduce((a, b) => Math.max(a, b), least);
  const room = most - least > 1e-9 * Math.abs(most) ? 0.04 * (most - least) : Math.abs(most) / 10 || 1;
  const low = axis.low === undefined ? least - room : warp(axis.low);
  const high = axis.high === undefined ? most + room : warp(axis.high);
  return {
    axis,
    ticks: (axis.log ? logTicks : evenTicks)(low, high),
    share: (value) => (warp(value) - low) / (high - low),
  };
}
