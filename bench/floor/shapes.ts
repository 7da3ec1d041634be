// Robots with a footprint, and cars: what the outline gains over the disc, and what the search and a tick cost.
import { join } from "node:path";
import { setImmediate as turn } from "node:timers/promises";
import type { Robot } from "../../formats/robot.js";
import { inMapFrame } from "../../runtime/core/maps/grid.js";
import { mean } from "../../runtime/core/numerics/matrix.js";
import { SimulatedRobot } from "../../runtime/floor/maps/index.js";
import { type FloorRuntime, goal, type Grid, loadFloor, type RobotBundle, seededRandom } from "../../runtime/index.js";
import { median, quantile } from "../operator/speed/clock.js";
import { type Row, section, table } from "../operator/speed/markdown.js";
import { OCCUPIED, openFloor, paint } from "./scenarios/warehouse.js";
import { bundleOf, floorName, floorOf, largeWarehouse, memoryInUse, type Setting } from "./setting.js";

/** The room that a start or a goal leaves, in metres, and the seconds that a trip may take. */
const [ROOM, DEADLINE] = [0.1, 200];

/** Of the polygon that stands for a disc. */
const CORNERS = 32;

interface Drive {
  readonly arrived: boolean;
  readonly touched: boolean;
  readonly seconds: number;
  /** The seconds until it first moved, and the milliseconds of each tick. */
  readonly waited: number;
  readonly ticks: number[];
}

function drive(runtime: FloorRuntime, floor: Grid, from: number[]): Drive {
  const [robot, command, ticks] = [new SimulatedRobot(runtime.bundle.robot, from), new Float64Array(2), [] as number[]];
  let [touched, waited] = [false, 0];
  while (runtime.progress(robot.state) === "moving" && robot.time < DEADLINE) {
    const began = performance.now();
    runtime.control(robot.state, robot.time, command);
    ticks.push(performance.now() - began);
    robot.obey(command);
    touched ||= robot.gapOn(floor, 0.001) < 0;
    if (robot.travelled === 0) waited = robot.time;
  }
  return { arrived: runtime.progress(robot.state) === "arrived", touched, seconds: robot.time, waited, ticks };
}

/** For each of 40 trips between random poses where `robot` has room, how each runtime drove it. */
async function randomTrips(setting: Setting, robot: Robot, runtimes: readonly FloorRuntime[]): Promise<Drive[][]> {
  const [floor, random] = [await floorOf(setting), seededRandom(setting.seed)];
  for (const runtime of runtimes) await runtime.setMap(floor);
  const pose = (): number[] => {
    for (;;) {
      const place = inMapFrame(floor, random.uniform(0, floor.width), random.uniform(0, floor.height));
      const drawn = [...place, random.uniform(-Math.PI, Math.PI)];
      if (new SimulatedRobot(robot, drawn).gapOn(floor, 2 * ROOM) > ROOM) return drawn;
    }
  };
  const trips: Drive[][] = [];
  for (let trip = 0; trip < (setting.quick ? 1 : 40); trip++) {
    const [from, to, drives] = [pose(), pose(), [] as Drive[]];
    for (const runtime of runtimes) {
      const { moved } = await runtime.fit(goal(to), { from });
      const driven = drive(runtime, floor, from);
      drives.push({ ...driven, arrived: driven.arrived && !moved });
    }
    trips.push(drives);
  }
  return trips;
}

/** The arrivals of two runtimes, the first's touches, and its time over the second's where both arrived. */
function compared(pairs: readonly Drive[][]): string[] {
  const both = pairs.filter((pair) => pair.every(({ arrived }) => arrived));
  const arrivals = [0, 1].map((k) => `${pairs.filter((pair) => pair[k].arrived).length} of ${pairs.length}`);
  const [first, second] = [0, 1].map((k) => mean(both.map((pair) => pair[k].seconds)));
  const touches = pairs.filter(([{ touched }]) => touched).length;
  return [...arrivals, String(touches), both.length > 0 ? (first / second).toFixed(2) : "none"];
}

async function tripRow(setting: Setting, bundle: RobotBundle): Promise<Row> {
  const runtimes = [await loadFloor(bundle), await loadFloor(bundle, { radius: bundle.robot.radius })];
  return [bundle.name, ...compared(await randomTrips(setting, bundle.robot, runtimes))];
}

/** A round robot given its own outline as a footprint drives by the elastic band, and without it by its policy. */
async function policyRow(setting: Setting, bundle: RobotBundle): Promise<Row> {
  const angles = Array.from({ length: CORNERS }, (_, k) => (2 * Math.PI * k) / CORNERS);
  const reach = bundle.robot.radius / Math.cos(Math.PI / CORNERS);
  const footprint = angles.map((angle) => [reach * Math.cos(angle), reach * Math.sin(angle)]);
  const runtimes = [
    await loadFloor(bundle, { footprint, headingError: 0 }),
    await loadFloor(bundle, { headingError: 0 }),
  ];
  return [bundle.name, ...compared(await randomTrips(setting, bundle.robot, runtimes))];
}

/** The status of a `fit` with `from`, the median time of three, and the most that the first added to typed arrays. */
async function timedFit(runtime: FloorRuntime, from: number[], to: number[]): Promise<string[]> {
  // These leave the memory of the cost to go in place, so that only the search's is counted.
  for (const place of [to, from]) await runtime.fit(goal(place));
  await memoryInUse();
  const before = process.memoryUsage().arrayBuffers;
  const fitting = runtime.fit(goal(to), { from });
  let most = before;
  for (let isDone = false; !isDone; most = Math.max(most, process.memoryUsage().arrayBuffers)) {
    isDone = await Promise.race([fitting.then(() => true), turn(false)]);
  }
  const times: number[] = [];
  while (times.length < 3) times.push((await runtime.fit(goal(to), { from })).timings.totalMs);
  return [(await fitting).status, `${median(times).toFixed(0)} ms`, `${((most - before) / 1e6).toFixed(1)} MB`];
}

async function warehouseRow(setting: Setting, bundle: RobotBundle, times: number): Promise<Row> {
  const [{ floor, south, north }, runtime] = [largeWarehouse(setting, times), await loadFloor(bundle)];
  const [from, to] = [
    [...south, 0],
    [...north, 0],
  ];
  await runtime.setMap(floor);
  const fit = await timedFit(runtime, from, to);
  await runtime.fit(goal(to));
  const { waited, ticks } = drive(runtime, floor, from);
  const [usual, rare, longest] = [0.5, 0.99, 1].map((share) => quantile(ticks, share).toFixed(1));
  const name = `${bundle.name}, ${(floor.data.length / 1e6).toFixed(1)} million cells`;
  return [name, ...fit, `${waited.toFixed(2)} s`, `${usual}, ${rare} and ${longest} ms`];
}

/**
 * Two halls of these widths, joined by bends that the rover is narrow enough for, but cannot turn in. A `corridor` of
 * that width joins their far ends too.
 */
async function bendRow(bundle: RobotBundle, first: number, second: number, corridor = 0): Promise<Row> {
  const [floor, runtime] = [openFloor(first + 3 + second, Math.max(first, second)), await loadFloor(bundle)];
  const height = floor.height * floor.resolution;
  paint(floor, { x: first, y: 0, width: 3, height }, OCCUPIED);
  paint(floor, { x: first + 3, y: second, width: second, height: height - second }, OCCUPIED);
  for (const [x, y, width, depth] of [
    [0, 0.2, 1.9, 0.75],
    [1.15, 0.2, 0.75, 2.5],
    [1.15, 1.95, 1.85, 0.75],
    [0, second - 2, 3, corridor],
  ]) {
    paint(floor, { x: first + x, y, width, height: depth }, 0);
  }
  await runtime.setMap(floor);
  const name = `${first} m and ${second} m${corridor > 0 ? `, with a far corridor of ${corridor} m` : ""}`;
  return [name, ...(await timedFit(runtime, [1.5, 1.5, 0], [first + 4.5, 1.5, 0]))];
}

export async function measure(setting: Setting): Promise<string> {
  const [cart, ...bundles] = ["cart", "rover", "car"].map((name) =>
    bundleOf({ ...setting, robot: join(setting.root, `examples/bundles/${name}.msgpack`) }),
  );
  const [trips, searches, bends]: Row[][] = [[], [], []];
  for (const bundle of bundles) {
    trips.push(await tripRow(setting, bundle));
    for (const times of setting.quick ? [1] : [1, 10]) searches.push(await warehouseRow(setting, bundle, times));
  }
  for (const second of setting.quick ? [3] : [3, 60])
    bends.push(await bendRow(bundles[0], setting.quick ? 4 : 60, second));
  if (!setting.quick) bends.push(await bendRow(bundles[0], 60, 60, 0.8));
  return section(
    "Footprints and cars",
    `Trips between random poses on ${floorName(setting)}, each with ${ROOM} m of room, beside the same robot taken as its disc. A goal that was moved does not count.`,
    table(["Robot", "Arrived", "As its disc", "Touched", "Time over the disc's, where both arrived"], trips),
    "The same for a round robot that is given its outline as a footprint, beside its trained policy.",
    table(["Robot", "Arrived", "By its policy", "Touched", "Time over the policy's"], [await policyRow(setting, cart)]),
    "A trip across a warehouse. `fit` is given `from`. The trip is then driven without that, so that ticks do the search.",
    table(["Robot and map", "Status", "fit", "Memory", "Wait without from", "Ticks: median, 99 %, longest"], searches),
    "The rover between two square halls, whose shortest link has bends that it cannot turn in.",
    table(["Halls", "Status", "fit", "Memory"], bends),
  );
}
