// The floor benchmarks, at sizes that show only that they run, and the MPPI that they compare with.
import test from "ava";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { casesOf, driveCases, mppi } from "../../bench/floor/contest.js";
import { parts } from "../../bench/floor/parts.js";
import { bundleOf } from "../../bench/floor/setting.js";
import { AMONG_WALLS } from "../../bench/floor/mppi/mppi.js";
import { seededRandom } from "../../runtime/index.js";
import { writeMap } from "../../runtime/floor/maps/node.js";
import { LateRobot } from "../../bench/floor/scenarios/late-robot.js";
import { OCCUPIED, openFloor, paint } from "../../bench/floor/scenarios/warehouse.js";
import { assertClose } from "../support/assertions.js";
import { folderWith } from "../support/folder.js";

setFlagsFromString("--expose-gc");
globalThis.gc = runInNewContext("gc");

const setting = { root: ".", robot: "examples/bundles/cart.msgpack", seed: 1, quick: true };

/** 6 m by 4 m, with a wall that reaches 2.5 m in from the bottom at x = 3. */
const floor = openFloor(6, 4);
paint(floor, { x: 3, y: 0, width: 0.1, height: 2.5 }, OCCUPIED);

for (const name of Object.keys(parts).filter((name) => name !== "tune")) {
  test.serial(`the part "${name}" writes a table of figures`, async (t) => {
    const map = folderWith(t)("map.yaml");
    await writeMap(map, floor);
    const section = await (await parts[name]()).measure({ ...setting, map });
    t.regex(section, /^### .*\n\| .*\d/s);
    t.notRegex(section, /NaN|undefined|Infinity/);
  });
}

for (const name of ["cart", "omni"]) {
  test.serial(`MPPI takes ${name} round a wall within its limits, from facing away`, async (t) => {
    const bundle = bundleOf({ ...setting, robot: `examples/bundles/${name}.msgpack` });
    const cases = await casesOf(bundle, [{ floor, goal: [5, 1], starts: [{ pose: [1, 1, -2], straightRun: 5 }] }]);
    const [{ ending, seconds, body }] = await driveCases(mppi(AMONG_WALLS), cases);
    t.deepEqual([ending, body.excesses], ["arrived", 0]);
    // Backing all the way would take 18 s.
    t.true(seconds < 10, `${seconds} s`);
  });
}

test("a late robot begins to move only after its delay", (t) => {
  const robot = new LateRobot(bundleOf(setting).robot, [1, 1], { delay: 0.1, noise: 0, jitter: 0 }, seededRandom(1));
  const speeds = [1, 2, 3].map(() => (robot.obey([0.04, 0]), robot.measure()[3]));
  assertClose(t, speeds, [0, 0, 0.04], 1e-9);
});
