import type { Clearance } from "./maps/clearance.js";
import { Motion } from "./drives/motion.js";
import type { Path } from "../core/path.js";
import { Controller, type LoadedRobot } from "./controller.js";
import type { CostToGo } from "./planning/cost-to-go.js";

/** The most ticks that are simulated. */
const MOST_TICKS = 200_000;

interface PathRequest {
  readonly state: Float64Array;
  readonly t: number;
  /** The speed limit in force. A pause is left out of account. */
  readonly speed: number;
  /** The most steps to return. By default there is one for each tick. */
  readonly steps?: number;
}

/** Drives the robot in simulation, with no movers and no delay, until it is no longer "moving". */
export function predictPath(robot: LoadedRobot, plan: CostToGo, walls: Clearance, request: PathRequest): Path {
  const { drive } = robot;
  const controller = new Controller({ ...robot, delay: 0 });
  const { state, command, step, timing } = controller;
  const motion = new Motion();
  state.set(request.state);
  step.speed = request.speed || Infinity;
  const [states, controls]: Float64Array[][] = [[state.slice()], []];
  while (controls.length < MOST_TICKS && controller.progress(plan) === "moving") {
    timing.now = controls.length * step.duration;
    controller.tick(plan, walls);
    drive.read(state, motion);
    drive.advance(motion, command, step);
    drive.write(motion, state);
    states.push(state.slice());
    controls.push(Float64Array.of(command.first, command.second));
  }
  const steps = Math.min(request.steps ?? Infinity, controls.length);
  const ticks = Array.from({ length: steps + 1 }, (_, k) => Math.round((k * controls.length) / Math.max(steps, 1)));
  return {
    times: ticks.map((tick) => request.t + tick * step.duration),
    states: ticks.map((tick) => states[tick]),
    controls: ticks.slice(0, -1).map((tick) => controls[tick]),
  };
}
