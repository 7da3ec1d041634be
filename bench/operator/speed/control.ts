// The time and the garbage of control(x, t, out), called as a control loop calls it: at a new x and a later t each time.
// The calls run back to back, so the caches are warm. The tail includes whatever interrupts the process.
import { getHeapSpaceStatistics } from "node:v8";
import type { ControlEquation } from "../../../formats/bundle.js";
import { type Runtime, seededRandom } from "../../../runtime/index.js";
import { drawState, startRegion } from "../../../trainer/operator/scenarios/suite.js";
import { median, quantile } from "./clock.js";

/** In one sweep of the horizon. */
const TICKS = 200;

/** Enough for V8 to optimise the whole path. */
const WARM_UP_MS = 50;

export interface Latency {
  readonly median: number;
  /** The 99.9th percentile. */
  readonly tail: number;
}

interface Ticks {
  readonly states: readonly Float64Array[];
  readonly times: Float64Array;
  readonly out: Float64Array;
}

function ticksFor(runtime: Runtime): Ticks {
  const equation = runtime.bundle.equation as ControlEquation;
  const [region, random] = [startRegion(equation), seededRandom(0)];
  const states = Array.from({ length: TICKS }, () => drawState(region, random));
  const times = Float64Array.from(states, (_, n) => (n * equation.horizon) / TICKS);
  return { states, times, out: new Float64Array(runtime.controls) };
}

function sweep(runtime: Runtime, { states, times, out }: Ticks): void {
  for (let n = 0; n < TICKS; n++) runtime.control(states[n], times[n], out);
}

function timeSweep(runtime: Runtime, { states, times, out }: Ticks, seconds: Float64Array): void {
  for (let n = 0; n < TICKS; n++) {
    const began = performance.now();
    runtime.control(states[n], times[n], out);
    seconds[n] = (performance.now() - began) / 1e3;
  }
}

/** The wall-clock seconds of each call, over this many sweeps. They include one reading of the clock. */
export function timeControl(runtime: Runtime, sweeps: number): number[] {
  const [ticks, seconds] = [ticksFor(runtime), new Float64Array(sweeps * TICKS)];
  for (const began = performance.now(); performance.now() - began < WARM_UP_MS;) timeSweep(runtime, ticks, seconds);
  for (let n = 0; n < sweeps; n++) timeSweep(runtime, ticks, seconds.subarray(n * TICKS));
  return Array.from(seconds);
}

export const latencyOf = (seconds: readonly number[]): Latency => ({
  median: median(seconds),
  tail: quantile(seconds, 0.999),
});

const youngBytes = (): number =>
  getHeapSpaceStatistics().find((space) => space.space_name === "new_space")?.space_used_size ?? NaN;

/**
 * Growth of the young heap in one call, beyond that from reading its size. The median passes over a collection. Code
 * that V8 has yet to optimise boxes every number, so this waits up to a second for the figure to settle.
 */
export function bytesPerControl(runtime: Runtime): number {
  const ticks = ticksFor(runtime);
  const growth = (sweeps: number): number => {
    const before = youngBytes();
    for (let n = 0; n < sweeps; n++) sweep(runtime, ticks);
    return youngBytes() - before;
  };
  const typical = (sweeps: number): number => median(Array.from({ length: 9 }, () => growth(sweeps)));
  let bytes = Infinity;
  for (const began = performance.now(); bytes >= 1 && performance.now() - began < 1000;) {
    bytes = Math.max(typical(10) - typical(0), 0) / (10 * TICKS);
  }
  return bytes;
}
