import { NO_TRAINING } from "../../../formats/bundle.js";
import type { Robot, RobotBundle } from "../../../formats/robot.js";
import { type Grid, inMapFrame } from "../../../runtime/core/maps/grid.js";
import type { Random } from "../../../runtime/core/numerics/random.js";
import { Collider } from "../../../runtime/floor/shapes/collider.js";
import { distanceToSolid } from "../../../runtime/floor/simulation/robot.js";
import { goal, loadRuntime } from "../../../runtime/index.js";
import { randomFloor } from "./random-floor.js";

/** One goal on a floor, and the poses from which robots set out for it. */
export interface Trips {
  readonly floor: Grid;
  readonly goal: readonly number[];
  /** Each has its [x, y, heading], and the time of a straight run as long as its cost to go, from rest to rest. */
  readonly starts: readonly { readonly pose: readonly number[]; readonly straightRun: number }[];
}

export interface TripOptions {
  readonly goals: number;
  /** For each goal. */
  readonly starts: number;
  readonly random: Random;
}

/** A trip is set only where a robot this many times as wide has a route. */
const ROOM = 1.25;
/** In radii. */
const SHORTEST = 8;
/** Points drawn for one place before giving up, and goals drawn for each that is wanted. */
const [PLACE_TRIES, GOAL_TRIES] = [2000, 8];

/** The bundle that drives this robot by pursuit alone. */
export const pursuitBundle = (name: string, robot: Robot): RobotBundle => ({
  name,
  robot,
  training: NO_TRAINING,
  metrics: {},
});

export function straightRunTime({ speed, acceleration }: Robot, length: number): number {
  const peak = Math.min(speed, Math.sqrt(acceleration * length));
  return length / peak + peak / acceleration;
}

function drawPlace(
  floor: Grid,
  room: number,
  random: Random,
  suits: (place: number[]) => boolean,
): number[] | undefined {
  for (let tries = 0; tries < PLACE_TRIES; tries++) {
    const place = inMapFrame(floor, random.uniform(0, floor.width), random.uniform(0, floor.height));
    if (distanceToSolid(floor, place, 2 * room) >= room && suits(place)) return place;
  }
  return undefined;
}

/** Draws goals and starts that routes join. A floor with too little room gives fewer goals than were asked for. */
export async function drawTrips(robot: Robot, floor: Grid, { goals, starts, random }: TripOptions): Promise<Trips[]> {
  const room = (ROOM + 0.35) * robot.radius;
  const wide = await loadRuntime(pursuitBundle("wide", robot), { radius: ROOM * new Collider(robot).halfWidth });
  await wide.setMap(floor);
  const drawn: Trips[] = [];
  for (let tries = 0; drawn.length < goals && tries < GOAL_TRIES * goals; tries++) {
    const end = drawPlace(floor, room, random, () => true);
    if (!end) break;
    if ((await wide.fit(goal(end))).status !== "ok") continue;
    const lengthFrom = (place: number[]): number => wide.value(place, 0) * robot.speed;
    const isFar = (place: number[]): boolean =>
      lengthFrom(place) > SHORTEST * robot.radius && lengthFrom(place) < Infinity;
    const from: Trips["starts"][number][] = [];
    for (let place; from.length < starts && (place = drawPlace(floor, room, random, isFar));) {
      from.push({
        pose: [...place, random.uniform(-Math.PI, Math.PI)],
        straightRun: straightRunTime(robot, lengthFrom(place)),
      });
    }
    if (from.length === starts) drawn.push({ floor, goal: end, starts: from });
  }
  await wide.dispose();
  return drawn;
}

/** The same, with a random floor for each goal. */
export async function randomTrips(robot: Robot, options: TripOptions): Promise<Trips[]> {
  const drawn: Trips[] = [];
  for (let tries = 0; drawn.length < options.goals && tries < GOAL_TRIES * options.goals; tries++) {
    drawn.push(...(await drawTrips(robot, randomFloor(robot, options.random), { ...options, goals: 1 })));
  }
  return drawn;
}
