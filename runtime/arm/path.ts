import type { Path } from "../core/path.js";
import type { ArmController } from "./controller.js";
import type { Guidance } from "./guidance.js";

/** A move that has neither arrived nor been blocked is cut off after this many ticks. */
const MOST_TICKS = 30_000;

/** Runs a controller from its own pose and time until the move ends, and keeps at most `steps` even steps of that. */
export function tracePath(controller: ArmController, plan: Guidance, period: number, steps: number): Path {
  const { angles, rates, time: began } = controller;
  const poses = [angles.slice()];
  while (poses.length <= MOST_TICKS && controller.progress(plan, angles) === "moving") {
    controller.tick(plan);
    angles.set(angles.map((angle, j) => angle + period * rates[j]));
    controller.time += period;
    poses.push(angles.slice());
  }
  const count = Math.min(steps, poses.length - 1);
  const ticks = Array.from({ length: count + 1 }, (_, n) => n && Math.round((n * (poses.length - 1)) / count));
  const [times, states] = [ticks.map((tick) => began + tick * period), ticks.map((tick) => poses[tick])];
  const controls = states
    .slice(1)
    .map((pose, n) => pose.map((angle, j) => (angle - states[n][j]) / (times[n + 1] - times[n])));
  return { times, states, controls };
}
