/** Processor time so far, over every thread of this process, so the compiler and the collector count too. */
export function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

export const wallSeconds = (): number => performance.now() / 1e3;

export interface Timed<Result> {
  readonly result: Result;
  readonly seconds: number;
}

export async function timed<Result>(clock: () => number, work: () => Result | Promise<Result>): Promise<Timed<Result>> {
  const began = clock();
  const result = await work();
  return { result, seconds: clock() - began };
}

/** The least value that at least this share of the values do not exceed. */
export function quantile(values: ArrayLike<number>, share: number): number {
  return Float64Array.from(values).sort()[Math.max(Math.ceil(share * values.length) - 1, 0)];
}

export function median(values: ArrayLike<number>): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
