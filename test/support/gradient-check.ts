/**
 * How far a hand-written gradient is from central differences of f at x: ‖gradient − differences‖ / ‖differences‖.
 * The default step suits float64 and inputs of order 1, and leaves about 1e-9; for float32 take 1e-2 and expect 1e-3.
 */
export function gradientError(
  f: (x: Float64Array) => number,
  x: ArrayLike<number>,
  gradient: ArrayLike<number>,
  step = 1e-5,
): number {
  if (gradient.length !== x.length) throw new Error(`${gradient.length} derivatives for ${x.length} coordinates`);
  // Copied first, since f may write to the caller's buffers.
  const [point, claimed] = [Float64Array.from(x), Float64Array.from(gradient)];
  const differences = point.map(
    (entry, k) => (f(point.with(k, entry + step)) - f(point.with(k, entry - step))) / (2 * step),
  );
  const size = Math.hypot(...differences);
  if (size === 0) throw new Error("f is flat at x, so the check would prove nothing");
  return Math.hypot(...differences.map((entry, k) => entry - claimed[k])) / size;
}
