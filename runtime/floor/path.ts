import type { Path } from "../core/path.js";
import { Controller, type Surroundings } from "./controller.js";
import { Motion } from "./drives/motion.js";
import type { LoadedRobot } from "./pilot.js";

/** The most ticks that are simulated. Only a robot that is still making headway gets so far. */
const MOST_TICKS = 200_000;
/** The most steps that are returned unless more are asked for. */
const USUAL_STEPS = 10_000;

interface PathRequest {
  /** The controller whose state is asked about, and whose goal and limits are in force. A pause is left out of account. */
  readonly of: Controller;
  readonly t: number;
  /** The most steps to return. */
  readonly steps?: number;
}

/** Drives the robot in simulation, with no movers and no delay, until it is no longer "moving". */
function simulate(robot: LoadedRobot, surroundings: Surroundings, of: Controller): number[] {
  const { drive } = robot;
  const controller = new Controller(robot, surroundings);
  const { state, command, limits: step, clock } = controller;
  const motion = new Motion();
  state.set(of.state);
  if (of.pilot.course) controller.pilot.begin(of.pilot.course.copy());
  step.copyLimits(of.limits);
  step.speed ||= Infinity;
  const rows = [0, ...state];
  for (let count = 0; count < MOST_TICKS && controller.progress() === "moving"; count++) {
    clock.now = count * step.duration;
    controller.tick();
    drive.read(state, motion);
    drive.advance(motion, command, step);
    drive.write(motion, state);
    rows.push((count + 1) * step.duration, ...state);
  }
  return rows;
}

/** A command is the two velocities of the state that it leads to. */
export function predictPath(robot: LoadedRobot, surroundings: Surroundings, { of, t, ...options }: PathRequest): Path {
  const rows = of.forecast() ?? simulate(robot, surroundings, of);
  const width = 1 + of.state.length;
  const count = rows.length / width - 1;
  const steps = Math.min(options.steps ?? USUAL_STEPS, count);
  const starts = Array.from({ length: steps + 1 }, (_, k) => width * Math.round((k * count) / Math.max(steps, 1)));
  return {
    times: starts.map((at) => t + rows[at]),
    states: starts.map((at) => Float64Array.from(rows.slice(at + 1, at + width))),
    controls: starts.slice(0, -1).map((at) => Float64Array.from(rows.slice(at + 2 * width - 2, at + 2 * width))),
  };
}
