// Memory over a long run of patches and goals.
import { SimulatedRobot } from "../../runtime/floor/maps/index.js";
import { goal, loadRuntime, type RobotBundle, seededRandom } from "../../runtime/index.js";
import { type Row, section, table, whole } from "../operator/speed/markdown.js";
import { FREE, OCCUPIED, openFloor, paint } from "./scenarios/warehouse.js";
import { bundleOf, memoryInUse, type Setting } from "./setting.js";

/** In radii. A leak does not depend on the map's size, and the time does. */
const SIDE = 25;
const READINGS = 5;

export async function measure(setting: Setting): Promise<string> {
  const [runtime, random] = [await loadRuntime<RobotBundle>(bundleOf(setting)), seededRandom(setting.seed)];
  const { radius } = runtime.bundle.robot;
  const floor = openFloor(SIDE * radius, SIDE * radius, radius / 4);
  const within = (): number => radius * random.uniform(2, SIDE - 4);
  await runtime.setMap(floor);
  const body = new SimulatedRobot(runtime.bundle.robot, [within(), within()]);
  const [rounds, rows] = [setting.quick ? 10 : 10_000, [] as Row[]];
  let box = { x: within(), y: within(), width: 2 * radius, height: 2 * radius };
  for (let round = 1; round <= rounds; round++) {
    if (round % 2) box = { ...box, x: within(), y: within() };
    await Promise.all([
      runtime.updateMap(paint(floor, box, round % 2 ? OCCUPIED : FREE)),
      runtime.fit(goal([within(), within()])),
    ]);
    body.obey(runtime.control(body.state, body.time));
    if (round % (rounds / READINGS) > 0) continue;
    const { held, resident } = await memoryInUse();
    rows.push([whole(round), ...[held, resident].map((bytes) => `${(bytes / 1e6).toFixed(2)} MB`)]);
  }
  return section(
    "Memory over a long run",
    "Each round has a patch, a new goal and a tick. Memory is that of the whole process, after a collection.",
    table(["Rounds", "Held", "Resident"], rows),
  );
}
