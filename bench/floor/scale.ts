// The time and the memory of setMap, fit and a small patch, on a large map and on one ten times its size.
import { inMapFrame } from "../../runtime/core/maps/grid.js";
import { goal, type Grid, loadRuntime, type Patch, type RobotBundle, type Runtime } from "../../runtime/index.js";
import { seededRandom } from "../../runtime/index.js";
import { median, timed, wallSeconds } from "../operator/speed/clock.js";
import { duration, factor, section, size, table, whole } from "../operator/speed/markdown.js";
import { FREE, OCCUPIED } from "./scenarios/warehouse.js";
import { bundleOf, floorOf, largeWarehouse, memoryInUse, type Setting } from "./setting.js";

/** The side of the small patch, in metres. */
const PALLET = 0.6;
const MOST_TRIES = 10_000;

const measures = {
  Cells: whole,
  setMap: duration,
  fit: duration,
  "A small patch: until the robot brakes for it": duration,
  "A small patch: until the route allows for it": duration,
  "Memory held by the map and a plan": size,
  "Resident memory added": size,
};

type Figures = Record<keyof typeof measures, number>;

/** Cells that have room for the robot and for the patch, with their places in the map's frame. */
function* roomyCells(runtime: Runtime<RobotBundle>, floor: Grid): Generator<{ x: number; y: number; place: number[] }> {
  const { width, height, resolution } = floor;
  const [random, side] = [seededRandom(0), Math.ceil(PALLET / resolution)];
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const [x, y] = [random.index(width - side), random.index(height - side)];
    const place = inMapFrame(floor, x, y);
    if (runtime.clearance(place) > runtime.bundle.robot.radius) yield { x, y, place };
  }
}

/** Plans for a goal that most of the floor leads to. Returns it, and a cell from which a route does. */
async function planAcross(
  runtime: Runtime<RobotBundle>,
  floor: Grid,
): Promise<{ place: number[]; x: number; y: number }> {
  const cells = [...roomyCells(runtime, floor)].slice(0, 20);
  for (const [k, { place }] of cells.entries()) {
    await runtime.fit(goal(place));
    const joined = cells.filter((cell, n) => n !== k && runtime.value(cell.place, 0) < Infinity);
    if (joined.length >= cells.length / 2) return { ...joined[0], place };
  }
  throw new Error("Most of the map's free space must be joined by routes for this robot");
}

async function figuresOn(floor: Grid, setting: Setting): Promise<Figures> {
  const runtime = await loadRuntime<RobotBundle>(bundleOf(setting));
  const before = await memoryInUse();
  await runtime.setMap(floor);
  const { place, x, y } = await planAcross(runtime, floor);
  const after = await memoryInUse();

  const side = Math.ceil(PALLET / floor.resolution);
  const pallet = (cell: number): Patch => ({
    x,
    y,
    width: side,
    height: side,
    data: new Int8Array(side * side).fill(cell),
  });
  const seconds = async (work: () => Promise<unknown>): Promise<number> => (await timed(wallSeconds, work)).seconds;
  const [setMap, fit, seen, planned]: number[][] = [[], [], [], []];
  for (let repeat = 0; repeat < (setting.quick ? 1 : 5); repeat++) {
    runtime.cancel();
    setMap.push(await seconds(() => runtime.setMap(floor)));
    fit.push(await seconds(() => runtime.fit(goal(place))));
    for (const patch of [pallet(OCCUPIED), pallet(FREE)]) {
      const began = wallSeconds();
      const planning = runtime.updateMap(patch);
      seen.push(wallSeconds() - began);
      await planning;
      planned.push(wallSeconds() - began);
    }
  }
  await runtime.dispose();
  return {
    Cells: floor.width * floor.height,
    setMap: median(setMap),
    fit: median(fit),
    "A small patch: until the robot brakes for it": median(seen),
    "A small patch: until the route allows for it": median(planned),
    "Memory held by the map and a plan": after.held - before.held,
    "Resident memory added": after.resident - before.resident,
  };
}

export async function measure(setting: Setting): Promise<string> {
  const first = await figuresOn(setting.map ? await floorOf(setting) : largeWarehouse(setting, 1).floor, setting);
  const tenfold = setting.map ? undefined : await figuresOn(largeWarehouse(setting, 10).floor, setting);
  const rows = Object.entries(measures).map(([name, show]) => {
    const [small, large] = [first, tenfold].map((figures) => figures?.[name as keyof Figures]) as [number, number?];
    return [name, show(small), ...(large === undefined ? [] : [show(large), factor(large / small)])];
  });
  return section(
    "Large maps",
    `Median wall-clock times. The patch is ${PALLET} m square. Memory is read after a collection, and leaves out the caller's own grid. The first resident figure includes the code that V8 compiles.`,
    table(tenfold ? ["", "A warehouse", "Ten times the size", "Ratio"] : ["", "The given map"], rows),
  );
}
