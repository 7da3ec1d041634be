// The trips that thetaflow and MPPI both drive, and the table that compares them.
import { goal, loadRuntime, type RobotBundle, type Runtime } from "../../runtime/index.js";
import { deadlineOf } from "../../trainer/floor/evaluation/closed-loop.js";
import { straightRunTime, type Trips } from "../../trainer/floor/scenarios/trips.js";
import { cpuSeconds } from "../operator/speed/clock.js";
import { latencyOf } from "../operator/speed/control.js";
import { duration, factor, table } from "../operator/speed/markdown.js";
import { clearanceTable, costToGoTable, FloorMppi } from "./mppi/mppi.js";
import type { FloorMppiSettings, FloorTask } from "./mppi/mppi.js";
import { Crowd, HALL, hallFloor } from "./scenarios/crowd.js";
import { type Driver, endings, runTrip, timeBeside, type TimedOutcome, type Trip } from "./trip.js";

export interface Case extends Omit<Trip, "crowd"> {
  /** The runtime's own clearance and cost to go. */
  readonly task: FloorTask;
  /** The size and the seed of its crowd. */
  readonly discs?: { readonly count: number; readonly seed: number };
}

/** Gives a driver that is ready for a case. */
export type Contender = (trip: Case) => Promise<Driver>;

/** The trips of one suite, which must all be on one floor. */
export async function casesOf(bundle: RobotBundle, suite: readonly Trips[]): Promise<Case[]> {
  const [runtime, { floor }] = [await loadRuntime<RobotBundle>(bundle), suite[0]];
  await runtime.setMap(floor);
  const clearance = clearanceTable(runtime, floor);
  const cases: Case[] = [];
  for (const { goal: place, starts } of suite) {
    await runtime.fit(goal(place));
    const task = { clearance, costToGo: costToGoTable(runtime, floor), goal: place };
    for (const { pose, straightRun } of starts)
      cases.push({ robot: bundle.robot, floor, pose, goal: place, deadline: deadlineOf(straightRun), task });
  }
  await runtime.dispose();
  return cases;
}

export const CROWD_SIZES = [10, 15, 20];

/** Crossings of the hall, among crowds of each size in turn. No two seeds share a crowd. */
export async function crossingsOf(bundle: RobotBundle, count: number, seed: number): Promise<Case[]> {
  const straightRun = straightRunTime(bundle.robot, HALL.goal[0] - HALL.start[0]);
  const [crossing] = await casesOf(bundle, [
    { floor: hallFloor(), goal: HALL.goal, starts: [{ pose: HALL.start, straightRun }] },
  ]);
  return Array.from({ length: count }, (_, k) => ({
    ...crossing,
    discs: { count: CROWD_SIZES[k % CROWD_SIZES.length], seed: 1e4 * seed + k },
  }));
}

export function thetaflow(bundle: RobotBundle): (trip: Case) => Promise<Runtime<RobotBundle>> {
  let loaded: { readonly runtime: Runtime<RobotBundle>; readonly floor: Case["floor"] } | undefined;
  return async ({ floor, goal: place }) => {
    if (loaded?.floor !== floor) {
      loaded = { runtime: await loadRuntime<RobotBundle>(bundle), floor };
      await loaded.runtime.setMap(floor);
    }
    await loaded.runtime.fit(goal(place));
    return loaded.runtime;
  };
}

export const mppi =
  (settings: FloorMppiSettings): Contender =>
  async ({ robot, task }) =>
    new FloorMppi(robot, task, settings);

export async function driveCases(contender: Contender, cases: readonly Case[]): Promise<TimedOutcome[]> {
  const outcomes: TimedOutcome[] = [];
  for (const trip of cases) {
    const crowd = trip.discs && new Crowd(trip.discs.count, trip.discs.seed);
    outcomes.push(await runTrip(await contender(trip), { ...trip, crowd }));
  }
  return outcomes;
}

/** A time, and for all but the first row its ratio to the first row's. */
export const beside = (seconds: number, first: number, row: number): string =>
  row === 0 ? duration(seconds) : `${duration(seconds)} (${factor(seconds / first)})`;

/** Ratios are to the first contender. Each first drives untimed for `warmUp` seconds, for V8 to optimise its tick. */
export async function contest(
  contenders: Readonly<Record<string, Contender>>,
  cases: readonly Case[],
  warmUp: number,
): Promise<string> {
  const results: TimedOutcome[][] = [];
  for (const contender of Object.values(contenders)) {
    for (let k = 0, end = cpuSeconds() + warmUp; cpuSeconds() < end; k++)
      await driveCases(contender, [cases[k % cases.length]]);
    results.push(await driveCases(contender, cases));
  }
  const latencies = results.map((outcomes) => latencyOf(outcomes.flatMap(({ ticks }) => ticks)));
  const rows = Object.keys(contenders).map((name, k) => [
    name,
    ...endings(results[k]),
    timeBeside(results[k], results[0]),
    beside(latencies[k].median, latencies[0].median, k),
    beside(latencies[k].tail, latencies[0].tail, k),
  ]);
  return table(["", "Arrived", "Touched", "Time to arrive", "Tick: median", "Tick: 99.9 %"], rows);
}
