import type { Path } from "../core/path.js";
import { Controller, type LoadedRobot, type Surroundings } from "./controller.js";
import { Motion } from "./drives/motion.js";

/** The most ticks that are simulated. Only a robot that is still making headway gets so far. */
const MOST_TICKS = 200_000;
/** The most steps that are returned unless more are asked for. */
const USUAL_STEPS = 10_000;

interface PathRequest {
  readonly state: Float64Array;
  readonly t: number;
  /** The controller whose goal and limits are in force. A pause is left out of account. */
  readonly of: Controller;
  /** The most steps to return. A short path has one for each tick. */
  readonly steps?: number;
}

/** Drives the robot in simulation, with no movers and no delay, until it is no longer "moving". */
export function predictPath(robot: LoadedRobot, surroundings: Surroundings, request: PathRequest): Path {
  const { drive } = robot;
  const controller = new Controller({ ...robot, delay: 0, deadBand: undefined }, surroundings);
  const { state, command, limits: step, clock } = controller;
  const motion = new Motion();
  state.set(request.state);
  controller.continueFrom(request.of);
  step.speed ||= Infinity;
  /** [tick][the state, and then the command that leads on from it]. */
  const rows = [...state];
  let count = 0;
  for (; count < MOST_TICKS && controller.progress() === "moving"; count++) {
    clock.now = count * step.duration;
    controller.tick();
    drive.read(state, motion);
    drive.advance(motion, command, step);
    drive.write(motion, state);
    rows.push(command.first, command.second, ...state);
  }
  const steps = Math.min(request.steps ?? USUAL_STEPS, count);
  const ticks = Array.from({ length: steps + 1 }, (_, k) => Math.round((k * count) / Math.max(steps, 1)));
  const width = state.length + 2;
  const entries = (from: number, length: number): Float64Array => Float64Array.from(rows.slice(from, from + length));
  return {
    times: ticks.map((tick) => request.t + tick * step.duration),
    states: ticks.map((tick) => entries(tick * width, state.length)),
    controls: ticks.slice(0, -1).map((tick) => entries(tick * width + state.length, 2)),
  };
}
