// Where the robots of a fleet begin, and where each must go.
import type { Robot } from "../../../formats/robot.js";
import type { Grid } from "../../../runtime/core/maps/grid.js";
import type { Random } from "../../../runtime/core/numerics/random.js";
import { drawTrips } from "../../../trainer/floor/scenarios/trips.js";
import { openFloor } from "./warehouse.js";

export interface Fleet {
  readonly floor: Grid;
  readonly trips: readonly { readonly pose: readonly number[]; readonly goal: readonly number[] }[];
}

/** The least distance between two starts or goals, in radii. A robot can pass between two that are parked. */
const APART = 6;

/** Robots on a circle, each bound for the opposite point, so that all meet in the middle. */
export function swapAcrossCircle({ radius }: Robot, count: number): Fleet {
  const circle = radius * Math.max(15, (APART * count) / (2 * Math.PI));
  const centre = circle + APART * radius;
  const at = (angle: number): number[] => [centre + circle * Math.cos(angle), centre + circle * Math.sin(angle)];
  const trips = Array.from({ length: count }, (_, k) => (2 * Math.PI * k) / count).map((angle) => ({
    pose: [...at(angle), angle + Math.PI],
    goal: at(angle + Math.PI),
  }));
  return { floor: openFloor(2 * centre, 2 * centre, radius / 4), trips };
}

/** Random starts and goals that routes join. A floor with too little room gives fewer robots than were asked for. */
export async function scatterFleet(robot: Robot, floor: Grid, count: number, random: Random): Promise<Fleet> {
  const [drawn] = await drawTrips(robot, floor, { goals: 1, starts: 8 * count, random });
  const places: (readonly number[])[] = [];
  for (const { pose } of drawn?.starts ?? []) {
    if (places.every(([x, y]) => Math.hypot(x - pose[0], y - pose[1]) >= APART * robot.radius)) places.push(pose);
  }
  const length = Math.min(count, Math.floor(places.length / 2));
  return {
    floor,
    trips: Array.from({ length }, (_, k) => ({ pose: places[2 * k], goal: places[2 * k + 1].slice(0, 2) })),
  };
}
