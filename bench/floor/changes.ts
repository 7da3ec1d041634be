// Goals that change in mid-run, doors that shut, and patches that come faster than plans are made.
import { setTimeout as sleep } from "node:timers/promises";
import { goal, loadRuntime, type RobotBundle, type Runtime, seededRandom } from "../../runtime/index.js";
import { deadlineOf } from "../../trainer/floor/evaluation/closed-loop.js";
import { median, wallSeconds } from "../operator/speed/clock.js";
import { duration, type Row, section, table, whole } from "../operator/speed/markdown.js";
import { FREE, OCCUPIED, paint, type Warehouse, warehouse } from "./scenarios/warehouse.js";
import { bundleOf, floorName, largeWarehouse, type Setting, tripsOf } from "./setting.js";
import { endings, runTrip, type TimedOutcome } from "./trip.js";

/** Each trip has this many other goals first, each for this many seconds. */
const [DECOYS, SECONDS_A_GOAL] = [4, 3];
/** Doors shut when the robot is this many times its braking distance away, and open again after this many seconds. */
const [WARNING, SECONDS_SHUT] = [2, 8];
const PATCH_PERIOD = 0.1;

async function changingGoals(setting: Setting): Promise<TimedOutcome[]> {
  const [bundle, suite] = [bundleOf(setting), await tripsOf(setting, setting.quick ? 2 : 24, 1)];
  const { robot } = bundle;
  const runtime = await loadRuntime<RobotBundle>(bundle);
  await runtime.setMap(suite[0].floor);
  const ticksAGoal = Math.round(SECONDS_A_GOAL / robot.period);
  const longest = Math.max(...suite.map(({ starts }) => starts[0].straightRun));
  const outcomes: TimedOutcome[] = [];
  for (const [k, { floor, goal: last, starts }] of suite.entries()) {
    const goals = [...Array.from({ length: DECOYS }, (_, n) => suite[(k + n + 1) % suite.length].goal), last];
    const deadline = DECOYS * SECONDS_A_GOAL + deadlineOf(longest);
    const trip = { robot, floor, pose: starts[0].pose, goal: last, deadline };
    const beforeTick = ({ ticks }: { ticks: number }): Promise<unknown> | undefined =>
      goals[ticks / ticksAGoal] && runtime.fit(goal(goals[ticks / ticksAGoal]));
    outcomes.push(await runTrip(runtime, { ...trip, beforeTick }));
  }
  return outcomes;
}

async function loadedWith(bundle: RobotBundle, { floor, north }: Warehouse): Promise<Runtime<RobotBundle>> {
  const runtime = await loadRuntime<RobotBundle>(bundle);
  await runtime.setMap(floor);
  await runtime.fit(goal(north));
  return runtime;
}

/** The first door shuts for good. The second, if it shuts too, opens again. */
async function shuttingDoors(setting: Setting, shut: 1 | 2): Promise<TimedOutcome[]> {
  const [bundle, random] = [bundleOf(setting), seededRandom(setting.seed)];
  const { robot } = bundle;
  const outcomes: TimedOutcome[] = [];
  while (outcomes.length < (setting.quick ? 1 : 12)) {
    const halls = warehouse(random.uniform(12, 20), random.uniform(21, 26), random, 0.05);
    const { floor, doors, south, north } = halls;
    const runtime = await loadedWith(bundle, halls);
    const near = doors[0].y - robot.radius - (WARNING * robot.speed ** 2) / (2 * robot.acceleration);
    let shutAt: number | undefined;
    const beforeTick = ({ state, ticks }: { state: Float64Array; ticks: number }): Promise<unknown> | undefined => {
      if (ticks - Math.round(SECONDS_SHUT / robot.period) === shutAt)
        return runtime.updateMap(paint(floor, doors[1], FREE));
      if (shutAt !== undefined || state[1] < near) return undefined;
      shutAt = ticks;
      return Promise.all(doors.slice(0, shut).map((door) => runtime.updateMap(paint(floor, door, OCCUPIED))));
    };
    const deadline = SECONDS_SHUT + deadlineOf(runtime.value(south, 0));
    const pose = [...south, random.uniform(-Math.PI, Math.PI)];
    outcomes.push(await runTrip(runtime, { robot, floor, pose, goal: north, deadline, beforeTick }));
  }
  return outcomes;
}

/** In real time: a pallet comes and goes ten times a second, and the door changes as soon as the route has followed it. */
async function patchStream(setting: Setting, times: number): Promise<Row> {
  const halls = largeWarehouse(setting, times);
  const { floor, doors } = halls;
  const runtime = await loadedWith(bundleOf(setting), halls);
  const atDoor = [halls.south[0], doors[0].y - 1];
  const open = runtime.value(atDoor, 0);
  await runtime.updateMap(paint(floor, doors[0], OCCUPIED));
  const between = (open + runtime.value(atDoor, 0)) / 2;

  const pallet = { x: 0.5, y: 0.5, width: 0.6, height: 0.6 };
  let patches = 0;
  const stream = setInterval(
    () => void runtime.updateMap(paint(floor, pallet, patches++ % 2 ? FREE : OCCUPIED)),
    1e3 * PATCH_PERIOD,
  );
  const [random, waits, pauses] = [seededRandom(setting.seed), [] as number[], [0]];
  for (let isShut = false; waits.length < (setting.quick ? 1 : 10); isShut = !isShut) {
    await sleep(1e3 * PATCH_PERIOD * random.uniform(1, 2));
    const began = wallSeconds();
    void runtime.updateMap(paint(floor, doors[0], isShut ? OCCUPIED : FREE));
    while (runtime.value(atDoor, 0) > between !== isShut) {
      const slept = wallSeconds();
      if (slept - began > 60) throw new Error("No fresh route came in a minute");
      await sleep(1);
      pauses.push(wallSeconds() - slept);
    }
    waits.push(wallSeconds() - began);
  }
  clearInterval(stream);
  await runtime.dispose();
  const figures = [median(waits), Math.max(...waits), Math.max(...pauses)].map(duration);
  return [whole(floor.width * floor.height), whole(patches), ...figures];
}

export async function measure(setting: Setting): Promise<string> {
  const scenes = {
    [`A new goal every ${SECONDS_A_GOAL} s, ${DECOYS} times, on ${floorName(setting)}`]: await changingGoals(setting),
    "A door shuts ahead, and another is open": await shuttingDoors(setting, 1),
    [`Both doors shut, and the other opens after ${SECONDS_SHUT} s`]: await shuttingDoors(setting, 2),
  };
  const rows = Object.entries(scenes).map(([name, outcomes]) => [
    name,
    ...endings(outcomes),
    whole(outcomes.reduce((sum, { body }) => sum + body.excesses, 0)),
  ]);
  const streams = [await patchStream(setting, 1), ...(setting.quick ? [] : [await patchStream(setting, 10)])];
  return section(
    "Changing goals and doors",
    "Simulated time stands still while a plan is made.",
    table(["", "Arrived", "Touched", "Commands past a limit"], rows),
    "In real time, on a warehouse that is patched ten times a second: the wait from a door's change until `value` shows the new route, and the longest that a 1 ms timer took meanwhile.",
    table(["Cells", "Patches", "Wait: median", "Wait: longest", "Timer: longest"], streams),
  );
}
