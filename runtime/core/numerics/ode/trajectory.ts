/** θ(s) as a polynomial on each step of the solver. */
export interface Trajectory {
  /** The length of θ. */
  readonly size: number;
  /** Rising, from 0 to the end. Segment i covers [times[i], times[i + 1]]. */
  readonly times: Float64Array;
  /** Each is [power][size], for powers 0 to DEGREE of the share of the segment that has passed. */
  readonly segments: readonly Float64Array[];
}

export const DEGREE = 4;

/** The segment that holds `at.s`; the first or the last for a time outside. */
export function segmentAt({ times }: Pick<Trajectory, "times">, at: { readonly s: number }): number {
  let low = 0;
  let high = times.length - 2;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (times[middle] <= at.s) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Writes θ(`at.s`) to `out`. The time comes in a record so that a call allocates nothing. */
export function interpolate(trajectory: Trajectory, at: { readonly s: number }, out: Float64Array): void {
  const { size, times, segments } = trajectory;
  const index = segmentAt(trajectory, at);
  const share = (at.s - times[index]) / (times[index + 1] - times[index]);
  const coefficients = segments[index];
  for (let n = 0; n < size; n++) {
    let sum = coefficients[DEGREE * size + n];
    for (let power = DEGREE - 1; power >= 0; power--) sum = sum * share + coefficients[power * size + n];
    out[n] = sum;
  }
}
