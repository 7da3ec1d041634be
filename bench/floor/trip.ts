// One robot's trip under any controller, judged from outside it.
import { mean } from "../../runtime/core/numerics/matrix.js";
import { SimulatedRobot, type Walker } from "../../runtime/floor/maps/index.js";
import type { Grid, Mover, Robot } from "../../runtime/index.js";
import { wallSeconds } from "../operator/speed/clock.js";
import { type Crowd, gapToMovers } from "./scenarios/crowd.js";

/** A runtime, or MPPI. */
export interface Driver {
  control(state: Float64Array, t: number, out: Float64Array): Float64Array;
  setMovers(movers: readonly Mover[]): void;
}

export interface Trip {
  readonly robot: Robot;
  readonly floor: Grid;
  readonly pose: readonly number[];
  readonly goal: readonly number[];
  readonly deadline: number;
  readonly crowd?: Crowd;
  /** People of whom the driver is not told. */
  readonly walkers?: readonly Walker[];
  /** Changes the world, or tells the driver of it. */
  beforeTick?(robot: SimulatedRobot): Promise<unknown> | undefined;
}

export interface Outcome {
  readonly ending: "arrived" | "touched" | "late";
  readonly seconds: number;
}

export interface TimedOutcome extends Outcome {
  readonly body: SimulatedRobot;
  /** The wall-clock seconds of each call of `control`. */
  readonly ticks: readonly number[];
}

export const ARRIVAL =
  "A robot has arrived when it is within half its radius of the goal, at under a tenth of its top speed.";

export const hasArrived = ({ state, speed, robot }: SimulatedRobot, goal: readonly number[]): boolean =>
  Math.hypot(state[0] - goal[0], state[1] - goal[1]) < robot.radius / 2 && speed < robot.speed / 10;

export const touchesWall = (body: SimulatedRobot, floor: Grid): boolean => body.gapOn(floor, 1e-3) < 0;

export async function runTrip(driver: Driver, trip: Trip): Promise<TimedOutcome> {
  const { robot, floor, goal, deadline, crowd, walkers = [] } = trip;
  const [body, command] = [new SimulatedRobot(robot, trip.pose), new Float64Array(2)];
  const ticks: number[] = [];
  const ended = (ending: Outcome["ending"]): TimedOutcome => ({ ending, seconds: body.time, body, ticks });
  while (body.time < deadline) {
    const change = trip.beforeTick?.(body);
    if (change) await change;
    if (crowd) driver.setMovers(crowd.movers);
    const began = wallSeconds();
    driver.control(body.state, body.time, command);
    ticks.push(wallSeconds() - began);
    body.obey(command);
    crowd?.advance(robot.period);
    const movers = crowd?.movers ?? walkers.map((walker) => walker.at(body.time));
    if (touchesWall(body, floor) || gapToMovers(movers, body.state, robot.radius) < 0) return ended("touched");
    if (hasArrived(body, goal)) return ended("arrived");
  }
  return ended("late");
}

export const countOf = (outcomes: readonly Outcome[], ending: Outcome["ending"]): number =>
  outcomes.filter((outcome) => outcome.ending === ending).length;

/** The cells under "Arrived" and "Touched". */
export const endings = (outcomes: readonly Outcome[]): string[] => [
  `${countOf(outcomes, "arrived")} of ${outcomes.length}`,
  String(countOf(outcomes, "touched")),
];

/** The mean time to arrive, and its ratio to the reference's, over the trips on which both arrived. */
export function timeBeside(outcomes: readonly Outcome[], reference: readonly Outcome[]): string {
  const both = [...outcomes.keys()].filter(
    (k) => outcomes[k].ending === "arrived" && reference[k].ending === "arrived",
  );
  if (both.length === 0) return "";
  const [own, other] = [outcomes, reference].map((side) => mean(both.map((k) => side[k].seconds)));
  return `${own.toFixed(1)} s${outcomes === reference ? "" : ` (${(own / other).toFixed(2)}×)`}`;
}
