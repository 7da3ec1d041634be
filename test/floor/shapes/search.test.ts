// The search in hard places, and the memory that it keeps from one plan to the next.
import test from "ava";
import fc from "fast-check";
import { atOnce } from "../../../runtime/core/numerics/slices.js";
import { Occupancy } from "../../../runtime/floor/maps/occupancy.js";
import { Floor } from "../../../runtime/floor/planning/floor.js";
import { poseAt } from "../../../runtime/floor/shapes/arc.js";
import { Collider } from "../../../runtime/floor/shapes/collider.js";
import { shapedRobot } from "../../../runtime/floor/shapes/load.js";
import { Heuristic } from "../../../runtime/floor/shapes/search/heuristic.js";
import { goal, seededRandom } from "../../../runtime/index.js";
import { between, drive, fill, floorOf, robotAt, runtimeOn, twoRooms } from "../support.js";
import { anyShaped, car, rover, trip } from "./support.js";

/** Two halls of 60 m. The short way between them has bends of this width, and each corridor of that width is straight. */
function halls(width, bends, corridors) {
  const grid = floorOf(123, 60, [[60, 0, 63, 60]]);
  for (const y of bends) {
    fill(grid, [60, y, 61.15 + width, y + width], 0);
    fill(grid, [61.15, y, 61.15 + width, y + 2.5], 0);
    fill(grid, [61.15, y + 2.5 - width, 63, y + 2.5], 0);
  }
  for (const y of corridors) fill(grid, [60, y, 63, y + width], 0);
  return grid;
}

for (const [bundle, width] of [
  [rover, 0.75],
  [car, 0.45],
]) {
  test(`${bundle.name}: it takes a far corridor when two nearer ways are too tight to turn in`, async (t) => {
    const grid = halls(width, [0.2, 20], [54.5]);
    const { report, says } = await trip(bundle, grid, [55, 1.5, 0], [64.5, 1.5, 0], { seconds: 150 });
    t.deepEqual([report.status, says], ["ok", "arrived"]);
  });
}

test("two large halls that only a tight bend joins are searched to the end", async (t) => {
  const { report } = await trip(rover, halls(0.75, [0.2], []), [1.5, 1.5, 0], [64.5, 1.5, 0]);
  t.regex(report.message, /no room to make its turns/);
});

test("a car backs out through a gap that leaves it its margin and no more", async (t) => {
  // A dead end that is wider than its mouth.
  const grid = floorOf(4, 3, [[0, 0, 1, 3]], 0.005);
  fill(grid, [0.1, 1.28, 0.85, 1.72], 0);
  fill(grid, [0.85, 1.305, 1, 1.695], 0);
  const { report, says } = await trip(car, grid, [0.65, 1.5, Math.PI], [3, 2, 0], { margin: 0.016 });
  t.deepEqual([report.status, says], ["ok", "arrived"]);
});

test("a goal that is moved out of a closed recess is reachable from a place with no heading", async (t) => {
  const grid = floorOf(8, 5, [
    [3.95, 1.95, 4.45, 2.45],
    [6, 0, 6.1, 5],
  ]);
  fill(grid, [4, 2, 4.4, 2.4], 0);
  const runtime = await runtimeOn(grid, undefined, { bundle: car });
  t.is((await runtime.fit(goal([4.22, 2.2]), { from: [1, 1] })).status, "ok");
  t.is((await runtime.fit(goal([4.22, 2.2]), { from: [7, 1] })).status, "unreachable");
});

test("a plan does not depend on the plans before it, or on their limits", async (t) => {
  const [used, random] = [await runtimeOn(twoRooms(), undefined, { bundle: car }), seededRandom(1)];
  const anyPose = () => [1 + 5 * random.index(2) + random.uniform(0, 3), random.uniform(1, 6), random.uniform(-3, 3)];
  for (const limits of [{}, {}, { reverse: 0 }, { speed: 0.5 }, { turnRate: 0.4 }, {}, {}, {}]) {
    const [from, to, paths] = [anyPose(), anyPose(), []];
    for (const runtime of [used, await runtimeOn(twoRooms(), undefined, { bundle: car })]) {
      runtime.setLimits(limits);
      await runtime.fit(goal(to), { from });
      paths.push(runtime.path(from).states);
    }
    t.true(paths[0].length > 2);
    t.deepEqual(paths[0], paths[1]);
  }
});

test("a search in ticks keeps its cost to go while other plans are made", async (t) => {
  const ends = [];
  for (const isBusy of [false, true]) {
    const grid = halls(0.75, [0.2], [54.5]);
    const runtime = await runtimeOn(grid, [64.5, 1.5, 0], { bundle: rover });
    const [robot, other] = [robotAt(runtime, [55, 1.5, 0]), runtime.fork()];
    await drive(runtime, robot, grid, 0.05);
    // This replaces the plan that the search reads, whose memory the fork's plan could then take.
    await runtime.updateMap(fill(grid, [120, 30, 121, 31], 100));
    if (isBusy) await other.fit(goal([2, 50]));
    await drive(runtime, robot, grid, 8);
    ends.push([...robot.state]);
  }
  t.true(ends[0][3] > 0.5);
  t.deepEqual(ends[0], ends[1]);
});

test("a heuristic that is spread again, within a limit, agrees with a new one that has none", async (t) => {
  const floor = await Floor.allocate(new Occupancy(twoRooms()), shapedRobot(car.robot, {}).scales, true);
  atOnce(floor.refresh());
  const used = new Heuristic(floor.graph);
  const holds = (x, y, limit) => {
    const fresh = new Heuristic(floor.graph);
    atOnce(fresh.spreadFrom([{ x, y, cost: 0 }]));
    atOnce(used.spreadFrom([{ x, y, cost: 0 }], { limit }));
    // A node at the limit may lack a neighbour that would have lowered it.
    const rim = 2 * floor.graph.spacing;
    return fresh.costs.every((cost, node) =>
      cost < limit - rim
        ? Math.abs(used.costs[node] - cost) < 1e-9
        : used.costs[node] >= (cost < limit ? cost : Infinity),
    );
  };
  const property = fc.property(between(-1, 11), between(-1, 8), between(1.5, 12), holds);
  t.notThrows(() => fc.assert(property, { seed: 1, numRuns: 100 }));
});

test("no corner of a footprint goes farther along an arc than its sweep", (t) => {
  const holds = (robot, length, turn) => {
    const sweep = new Collider(robot).sweepOf({ length, turn });
    const step = poseAt(0, 0, 0).along(poseAt(0, 0, 0), { length, turn }, 1e-4);
    const [cos, sin] = [Math.cos(step.heading), Math.sin(step.heading)];
    const wayOf = ([x, y]) => 1e4 * Math.hypot(step.x + cos * x - sin * y - x, step.y + sin * x + cos * y - y);
    return robot.footprint.every((corner) => wayOf(corner) <= sweep + 1e-6);
  };
  t.notThrows(() => fc.assert(fc.property(anyShaped, between(-2, 2), between(-3, 3), holds), { seed: 1, numRuns: 40 }));
});
