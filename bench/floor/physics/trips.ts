import { readFile } from "node:fs/promises";
import { decodeBundle } from "../../../formats/codec.js";
import { distanceToSolid, readMap } from "../../../runtime/floor/maps/node.js";
import { goal, type Grid, loadRuntime, type Random, type RobotBundle } from "../../../runtime/index.js";
import { type Runtime, seededRandom } from "../../../runtime/index.js";
import { deadlineOf } from "../../../trainer/floor/evaluation/closed-loop.js";
import { drawTrips, randomTrips, type Trips } from "../../../trainer/floor/scenarios/trips.js";
import { PhysicalBase } from "./base.js";
import type { Build } from "./scene.js";

const example = (path: string): URL => new URL(`../../../examples/${path}`, import.meta.url);

export const cart = decodeBundle<RobotBundle>(await readFile(example("bundles/cart.msgpack")));

/** A robot has arrived if the runtime says so, and `STAY` seconds later it truly rests within `NEAR` metres. */
const [STAY, NEAR] = [2, 0.1];

export interface Outcome {
  readonly arrived: boolean;
  readonly touched: boolean;
  /** The trip's time over that of a straight run from rest to rest, as long as its cost to go. */
  readonly slowness: number;
  /** In metres, up to a radius. */
  readonly leastGap: number;
  readonly slip: number;
}

/** Half of the goals are in the office, through its doors. The rest are on random floors of poles, shelves or rooms. */
export async function drawSuite(goals: number, starts: number, seed: number): Promise<Trips[]> {
  const options = { goals: goals / 2, starts, random: seededRandom(seed) };
  const office = await readMap(example("maps/office.yaml"));
  return [...(await drawTrips(cart.robot, office, options)), ...(await randomTrips(cart.robot, options))];
}

interface Trip {
  readonly floor: Grid;
  readonly place: readonly number[];
  readonly straightRun: number;
  readonly random: Random;
}

function drive(runtime: Runtime<RobotBundle>, base: PhysicalBase, trip: Trip): Outcome {
  const { radius } = cart.robot;
  let [leastGap, seconds] = [radius, Infinity];
  while (!base.touched && base.time < Math.min(deadlineOf(trip.straightRun), seconds + STAY)) {
    const state = base.measure(trip.random);
    if (runtime.progress(state) === "arrived") seconds = Math.min(seconds, base.time);
    base.obey(runtime.control(state, base.time));
    leastGap = distanceToSolid(trip.floor, base.pose, radius + leastGap) - radius;
  }
  const { touched, slip, speed, pose } = base;
  const rests = speed < 0.05 && Math.hypot(pose[0] - trip.place[0], pose[1] - trip.place[1]) < NEAR;
  const arrived = !touched && seconds < Infinity && rests;
  return { arrived, touched, slowness: seconds / trip.straightRun, leastGap, slip };
}

/** Each trip has a fork of its own, which has yet to learn anything of the base. */
export async function driveSuite(suite: readonly Trips[], build: Build, delay?: number): Promise<Outcome[]> {
  const [loaded, random] = [await loadRuntime<RobotBundle>(cart, { delay }), seededRandom(1)];
  const outcomes: Outcome[] = [];
  for (const floor of new Set(suite.map((trips) => trips.floor))) {
    const base = new PhysicalBase(floor, cart.robot, build);
    await loaded.setMap(floor);
    for (const { goal: place, starts } of suite.filter((trips) => trips.floor === floor)) {
      for (const { pose, straightRun } of starts) {
        const runtime = loaded.fork();
        await runtime.fit(goal(place));
        base.place(pose);
        outcomes.push(drive(runtime, base, { floor, place, straightRun, random }));
        await runtime.dispose();
      }
    }
    base.dispose();
  }
  await loaded.dispose();
  return outcomes;
}
