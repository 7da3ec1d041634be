// Reaching a goal on a cluttered floor with no map, from laser scans alone.
import { SimulatedLaser, type SimulatedRobot } from "../../runtime/floor/maps/index.js";
import { goal, loadRuntime, type RobotBundle, seededRandom } from "../../runtime/index.js";
import { deadlineOf } from "../../trainer/floor/evaluation/closed-loop.js";
import { randomTrips } from "../../trainer/floor/scenarios/trips.js";
import { median, timed, wallSeconds } from "../operator/speed/clock.js";
import { duration, section, table } from "../operator/speed/markdown.js";
import { bundleOf, type Setting, tripsOf } from "./setting.js";
import { endings, type Outcome, runTrip, timeBeside } from "./trip.js";

const TICKS_A_SCAN = 2;
const [RAYS, NOISE] = [720, 0.02];
/** Of this many starts for a goal, the one with the longest route is driven. */
const STARTS = 8;

export async function measure(setting: Setting): Promise<string> {
  const bundle = bundleOf(setting);
  const { robot } = bundle;
  const goals = setting.quick ? 1 : 40;
  const random = seededRandom(setting.seed, -1);
  const suite = await (setting.map
    ? tripsOf(setting, goals, STARTS)
    : randomTrips(robot, { goals, starts: STARTS, random }));
  const runtime = await loadRuntime<RobotBundle>(bundle);
  const slides = robot.drive === "holonomic";
  const laser = new SimulatedLaser({ rays: RAYS, noise: NOISE, fieldOfView: (slides ? 2 : 1.5) * Math.PI });
  const [known, unknown, scans] = [[] as Outcome[], [] as Outcome[], [] as number[]];
  for (const { floor, goal: place, starts } of suite) {
    const { pose, straightRun } = starts.reduce((a, b) => (b.straightRun > a.straightRun ? b : a));
    // A dead end must be seen before it can be ruled out, so there is twice the usual time.
    const trip = { robot, floor, pose, goal: place, deadline: 2 * deadlineOf(straightRun) };
    await runtime.setMap(floor);
    await runtime.clearMarks();
    await runtime.fit(goal(place));
    known.push(await runTrip(runtime, trip));

    await runtime.setMap({ ...floor, data: new Int8Array(floor.data.length).fill(-1) }, { unknown: "free" });
    const look = async ({ state }: SimulatedRobot): Promise<void> => {
      const scan = laser.scan(floor, [state[0], state[1], slides ? 0 : state[2]]);
      scans.push((await timed(wallSeconds, () => runtime.addScan(scan))).seconds);
    };
    unknown.push(
      await runTrip(runtime, { ...trip, beforeTick: (body) => (body.ticks % TICKS_A_SCAN ? undefined : look(body)) }),
    );
  }
  const rows = Object.entries({ "The whole map": known, "Scans alone": unknown }).map(([name, outcomes]) => [
    name,
    ...endings(outcomes),
    timeBeside(outcomes, known),
  ]);
  return section(
    "Exploring with no map",
    `Trips on ${setting.map ? "the given map" : "random floors of poles, shelves and rooms"}. Unknown cells count as free, and \`addScan\` has ${RAYS} rays over 270° (360° for a holonomic robot), with ${100 * NOISE} cm of noise, at every other tick. With its new plan, it took a median of ${duration(median(scans))}.`,
    table(["The robot has", "Arrived", "Touched", "Time to arrive"], rows),
  );
}
