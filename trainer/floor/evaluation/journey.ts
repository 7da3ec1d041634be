// One trip between places that a user chose, and why it failed if it did.
import type { RobotBundle } from "../../../formats/robot.js";
import type { Grid } from "../../../runtime/core/maps/grid.js";
import { manoeuvreTime } from "../../../runtime/floor/scales.js";
import { goal, loadRuntime, type Runtime } from "../../../runtime/index.js";
import { deadlineOf, driveTrip, GAP_RANGE, type TripResult } from "./closed-loop.js";
import { extentOf } from "./plot.js";

export interface Journey extends Pick<TripResult, "seconds" | "length" | "states"> {
  readonly from: readonly number[];
  readonly to: readonly number[];
  readonly arrived: boolean;
  /** Why it did not. */
  readonly reason?: string;
  /** Between the robot's edge and the nearest solid cell, in metres. */
  readonly leastClearance: number;
  /** Whether no solid cell came within the range in which clearance is measured. */
  readonly isClearThroughout: boolean;
  readonly warnings: readonly string[];
}

const rounded = (value: number): number => Number(value.toFixed(2));
const inWords = (place: ArrayLike<number>): string => `[${rounded(place[0])}, ${rounded(place[1])}]`;

export function extentInWords(floor: Grid): string {
  const { low, high } = extentOf(floor);
  return ["x", "y"].map((axis, k) => `${axis} from ${rounded(low[k])} to ${rounded(high[k])}`).join(" and ");
}

function whyOffMap(runtime: Runtime<RobotBundle>, floor: Grid, places: Record<string, number[]>): string | undefined {
  const [name, place] = Object.entries(places).find(([, [x, y]]) => !runtime.covers([x, y])) ?? [];
  return place && `the ${name} ${inWords(place)} is off the map, which spans ${extentInWords(floor)}`;
}

function whyStopped({ progress, leastGap, seconds, states }: TripResult): string | undefined {
  const end = inWords(states[states.length - 1]);
  if (leastGap < 0 && seconds === 0)
    return `the robot does not fit at the start ${end}: it overlaps a wall or unknown space`;
  if (leastGap < 0) return `the robot touched a wall at ${end}`;
  if (progress === "arrived") return undefined;
  if (progress === "moving") return `the robot had not arrived after ${rounded(seconds)} s, and was at ${end}`;
  return progress === "blocked" ? `the robot was blocked at ${end}` : `no route leads on from ${end}`;
}

export async function simulateJourney(
  bundle: RobotBundle,
  floor: Grid,
  from: number[],
  to: number[],
): Promise<Journey> {
  const runtime = await loadRuntime<RobotBundle>(bundle);
  try {
    await runtime.setMap(floor);
    const start = from.slice(0, 2);
    const { status, message } = await runtime.fit(goal(to), { from: [...start, from[2] ?? 0] });
    const isPlanned = status === "ok";
    const deadline = isPlanned ? deadlineOf(runtime.value(start, 0) + manoeuvreTime(bundle.robot)) : 0;
    const trip = driveTrip(runtime, floor, from, deadline);
    const { seconds, length, states, leastGap } = trip;
    const reason =
      whyOffMap(runtime, floor, { start, goal: to }) ?? (isPlanned || leastGap < 0 ? whyStopped(trip) : message);
    return {
      ...{ from, to, arrived: reason === undefined, reason, seconds, length, states, leastClearance: leastGap },
      isClearThroughout: leastGap > (GAP_RANGE - 1e-6) * bundle.robot.radius,
      warnings: isPlanned && message ? [message] : [],
    };
  } finally {
    await runtime.dispose();
  }
}
