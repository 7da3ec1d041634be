import type { Robot, RobotBundle } from "../../../formats/robot.js";
import type { Grid } from "../../../runtime/core/maps/grid.js";
import { mean } from "../../../runtime/core/numerics/matrix.js";
import { outlineAt } from "../../../runtime/floor/simulation/outline.js";
import { SimulatedRobot } from "../../../runtime/floor/simulation/robot.js";
import { goal, loadRuntime, type Progress, type Runtime } from "../../../runtime/index.js";
import type { Point } from "../../core/plots/svg.js";
import type { Trips } from "../scenarios/trips.js";

/** How one robot's drive went. */
export interface TripResult {
  /** What the runtime said at the end. It is "moving" if time ran out or the robot touched. */
  readonly progress: Progress;
  readonly seconds: number;
  readonly length: number;
  /** The least gap between the robot's edge and a solid cell, up to `GAP_RANGE` radii. Below zero, it touched. */
  readonly leastGap: number;
  readonly roughness: number;
  /** The state at each tick. */
  readonly states: readonly Float64Array[];
}

/** Counts and means over some trips. */
export interface FloorFigures {
  readonly trips: number;
  /** Came to rest at the goal, having touched nothing. */
  readonly arrived: number;
  readonly touched: number;
  /** Mean seconds. A trip that did not arrive counts as its deadline. */
  readonly seconds: number;
  /** `seconds` over the mean time of a straight run from rest to rest, as long as the cost to go, in which a metre beside a wall counts for more. */
  readonly slowness: number;
  /** The mean change of acceleration from one tick to the next, in units of its limit. */
  readonly roughness: number;
  readonly leastGap: number;
}

export const GAP_RANGE = 2;

export const pathOf = ({ states }: Pick<TripResult, "states">): Point[] => states.map(([x, y]) => ({ x, y }));

/** The footprint as closed lines: at both ends of a trip, and each time that it has moved by about its own size. */
export function outlinesOf({ footprint, radius }: Robot, { states }: Pick<TripResult, "states">): Point[][] {
  if (!footprint) return [];
  let last = states[0];
  const shown = states.filter((state, k) => {
    const moved = Math.hypot(state[0] - last[0], state[1] - last[1]) / radius + Math.abs(state[2] - last[2]);
    if (moved > 1.5) last = state;
    return state === last || k === states.length - 1;
  });
  return shown.map((state) => outlineAt([...footprint, footprint[0]], state).map(([x, y]) => ({ x, y })));
}

/** Drives to the runtime's goal from rest, in simulation, until the robot stops for good, touches, or is out of time. */
export function driveTrip(
  runtime: Runtime<RobotBundle>,
  floor: Grid,
  pose: ArrayLike<number>,
  deadline: number,
): TripResult {
  const robot = new SimulatedRobot(runtime.bundle.robot, pose);
  const states = [robot.state.slice()];
  const command = new Float64Array(2);
  let leastGap = robot.gapOn(floor, GAP_RANGE * robot.robot.radius);
  let progress: Progress = "moving";
  while (progress === "moving" && leastGap >= 0 && robot.time < deadline) {
    robot.obey(runtime.control(robot.state, robot.time, command));
    states.push(robot.state.slice());
    leastGap = robot.gapOn(floor, leastGap);
    progress = runtime.progress(robot.state);
  }
  return { progress, seconds: robot.time, length: robot.travelled, leastGap, roughness: robot.roughness, states };
}

export const deadlineOf = (straightRun: number): number => 4 * straightRun + 10;

export async function driveTrips(bundle: RobotBundle, suite: readonly Trips[]): Promise<TripResult[]> {
  const runtime = await loadRuntime<RobotBundle>(bundle);
  const results: TripResult[] = [];
  for (const [index, { floor, goal: place, starts }] of suite.entries()) {
    if (floor !== suite[index - 1]?.floor) await runtime.setMap(floor);
    await runtime.fit(goal(place));
    for (const { pose, straightRun } of starts) results.push(driveTrip(runtime, floor, pose, deadlineOf(straightRun)));
  }
  await runtime.dispose();
  return results;
}

/** `results` are in the order of the suite's starts. */
export function figuresOf(results: readonly TripResult[], suite: readonly Trips[]): FloorFigures {
  const straightRuns = suite.flatMap(({ starts }) => starts.map(({ straightRun }) => straightRun));
  const hasArrived = ({ progress, leastGap }: TripResult): boolean => progress === "arrived" && leastGap >= 0;
  const seconds = mean(results.map((result, k) => (hasArrived(result) ? result.seconds : deadlineOf(straightRuns[k]))));
  return {
    trips: results.length,
    arrived: results.filter(hasArrived).length,
    touched: results.filter(({ leastGap }) => leastGap < 0).length,
    seconds,
    slowness: seconds / mean(straightRuns),
    roughness: mean(results.map(({ roughness }) => roughness)),
    leastGap: results.reduce((least, { leastGap }) => Math.min(least, leastGap), Infinity),
  };
}
