// The whole of a move, by running a guide with no arm behind it.
import type { Path } from "../core/path.js";
import type { Guide } from "./motion/guide.js";

/** With `times` and `states`, these are the points of a joint trajectory. */
export interface ArmPath extends Path {
  readonly velocities: Float64Array[];
  readonly accelerations: Float64Array[];
}

/** A longer move than this brakes on its route, so that it still ends at rest. */
const MOST_TICKS = 100_000;

/** The reference at each tick until it is at rest, as [tick][joint]. */
function run(guide: Guide, isPaused: boolean): number[] {
  const { period, joints } = guide.world.arm;
  const [poses, pose] = [[] as number[], new Float64Array(joints.length)];
  for (let tick = 0; ; tick++) {
    const stops = isPaused || tick >= MOST_TICKS;
    if (stops) guide.stop();
    else guide.proceed();
    const { motion } = guide.follower;
    motion.parameter = 0;
    guide.follower.place(pose);
    for (const angle of pose) poses.push(angle);
    if (motion.isResting && (stops || guide.state !== "unplanned")) break;
    motion.seconds = period;
    motion.advance();
  }
  return poses;
}

/** Keeps at most `steps` even steps of the move. `rates` are the joints' as it begins. */
export function tracePath(
  guide: Guide,
  { began, steps, rates, isPaused }: { began: number; steps: number; rates: Float64Array; isPaused: boolean },
): ArmPath {
  const [poses, { period }] = [run(guide, isPaused), guide.world.arm];
  const last = poses.length / rates.length - 1;
  const poseAt = (tick: number): Float64Array => rates.map((_, j) => poses[Math.min(tick, last) * rates.length + j]);
  const slope = (before: Float64Array, after: Float64Array, seconds: number): Float64Array =>
    after.map((entry, j) => (entry - before[j]) / seconds);
  const commandAt = (tick: number): Float64Array => (tick < 0 ? rates : slope(poseAt(tick), poseAt(tick + 1), period));
  const count = Math.min(steps, last);
  const ticks = Array.from({ length: count + 1 }, (_, n) => n && Math.round((n * last) / count));
  const [times, states] = [ticks.map((tick) => began + tick * period), ticks.map(poseAt)];
  const isAtRest = (tick: number): boolean => tick === last || (tick === 0 && rates.every((rate) => rate === 0));
  const derivatives = (of: (before: number, after: number) => number): Float64Array[] =>
    ticks.map((tick) => {
      const [before, after] = [commandAt(tick - 1), commandAt(tick)];
      return after.map((rate, j) => (isAtRest(tick) ? 0 : of(before[j], rate)));
    });
  return {
    times,
    states,
    controls: states.slice(1).map((pose, n) => slope(states[n], pose, (ticks[n + 1] - ticks[n]) * period)),
    velocities: derivatives((before, after) => (before + after) / 2),
    accelerations: derivatives((before, after) => (after - before) / period),
  };
}
