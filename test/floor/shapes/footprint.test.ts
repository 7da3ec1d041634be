import test from "ava";
import fc from "fast-check";
import { loadFloor } from "../../../runtime/index.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { SimulatedRobot } from "../../../runtime/floor/maps/index.js";
import { coverOf } from "../../../runtime/floor/shapes/cover.js";
import { readFootprint } from "../../../runtime/floor/shapes/footprint.js";
import { resolveRobot } from "../../../trainer/floor/problem.js";
import { cart, floorOf, omni, runtimeOn } from "../support.js";
import { anyFootprint, reachOf, rover, withLimits } from "./support.js";

const read = (written) =>
  readFootprint(written, (cause) => {
    throw new Error(cause);
  });

const ring = (count) =>
  Array.from({ length: count }, (_, k) => [Math.cos, Math.sin].map((f) => f((2 * Math.PI * k) / count)));

test("a footprint may be written as Nav2 users write it", (t) => {
  const corners = JSON.parse("[[0.5, 0.3], [-0.4, 0.3], [-0.4, -0.3], [1, -0.3]]");
  t.deepEqual(read(" [ [.5, 0.3],[-0.4 , +0.3],\n[-4e-1, -0.3], [1., -.3] ] "), corners);
  t.deepEqual(read([...corners, corners[0]]), corners);
  t.deepEqual(read(corners.toReversed()), corners.toReversed());
  t.is(read([...ring(64), [1, 0]]).length, 64);
});

for (const [what, footprint, message] of [
  ["a bow tie", "[[1, 1], [-1, -1], [1, -1], [-1, 1]]", /crosses itself: side .* meets side/],
  ["an outline that touches itself", "[[0, 0], [2, 0], [2, 2], [1, 0], [0, 2]]", /crosses itself/],
  ["corners on a line", "[[0, 0], [1, 1], [3, 3], [2, 2]]", /has no area/],
  ["two corners", "[[0, 0], [1, 1], [1, 1]]", /has no area: it needs at least 3/],
  ["65 corners", ring(65), /has 65 corners, and may have at most 64/],
  ["a corner of three numbers", "[[0, 0], [1, 0, 2], [0, 1]]", /as corner 1/],
  ["a missing number", "[[0, 0], [1, ], [0, 1]]", /as corner 1/],
  ["a sentence", "a box", /must be a list of corners/],
  ["millimetres", "[[500, 300], [-400, 300], [0, -300]]", /It is in metres/],
]) {
  test(`${what} is refused by name, at load and in a problem`, async (t) => {
    await t.throwsAsync(loadFloor(cart, { footprint }), { code: "bad-option", message });
    t.throws(() => resolveRobot({ ...cart.robot, radius: undefined, footprint }), { code: "bad-problem", message });
  });
}

test("a footprint needs a heading, and takes the place of a radius", async (t) => {
  const { footprint } = rover.robot;
  await t.throwsAsync(loadFloor(omni, { footprint }), { code: "bad-option", message: /needs a robot with a heading/ });
  await t.throwsAsync(loadFloor(cart, { footprint, radius: 1 }), { code: "bad-option", message: /not both/ });
  await t.throwsAsync(loadFloor(withLimits(rover, { footprint: ring(2) })), { code: "bad-bundle", message: /no area/ });
  t.throws(() => resolveRobot({ ...cart.robot, footprint }), { message: /give only one/ });
  t.throws(() => resolveRobot({ ...cart.robot, radius: undefined }), { message: /radius is missing/ });
  t.deepEqual(resolveRobot(rover.robot), rover.robot);
});

test("the discs hold every side of a polygon", (t) => {
  const holds = (corners, seed) => {
    const [random, discs] = [seededRandom(seed), coverOf(corners, 0.01 * reachOf(corners))];
    // The sides are where a cover would fail. The test of clearance below tries the inside.
    return corners.every(([x, y], k) =>
      Array.from({ length: 60 }, (_, n) => (n ? random.uniform() : 0)).every((share) => {
        const [p, q] = [x + share * (corners.at(k - 1)[0] - x), y + share * (corners.at(k - 1)[1] - y)];
        return discs.some((disc) => Math.hypot(p - disc.x, q - disc.y) <= disc.radius);
      }),
    );
  };
  t.notThrows(() => fc.assert(fc.property(anyFootprint, fc.nat(), holds), { seed: 1, numRuns: 25 }));
});

test("the simulator's gap is exact", (t) => {
  const grid = floorOf(6, 6, [[3, 3, 3.05, 3.05]]);
  const gapAt = (...pose) => new SimulatedRobot(rover.robot, pose).gapOn(grid, 1);
  t.true(Math.abs(gapAt(2.3, 3, 0) - 0.2) < 1e-9);
  t.true(Math.abs(gapAt(2.3, 3, Math.PI / 2) - 0.41) < 1e-9);
  t.true(Math.abs(gapAt(2.2, 2.31, 0) - 0.5) < 1e-9, "from corner to corner");
  t.true(Math.abs(gapAt(0.49, 3, 0) - 0.1) < 1e-9, "to the map's edge");
  t.true(gapAt(3, 3, 1) < 0 && gapAt(2.51, 3, 0) < 0 && gapAt(0.3, 3, 0) < 0);
});

test("clearance is never too large, even for one cell under the body, and is close near walls", async (t) => {
  let overlaps = 0;
  const holds = async (footprint, seed) => {
    const [random, radius] = [seededRandom(seed), reachOf(footprint)];
    const grid = { ...floorOf(8 * radius, 8 * radius, [], radius / 12), origin: [4e9, -5e9, random.uniform(-3, 3)] };
    for (let k = 0; k < 12; k++) grid.data[random.index(grid.data.length)] = 100;
    const bundle = withLimits(rover, { footprint, radius });
    const runtime = await runtimeOn(grid, undefined, { bundle });
    for (let k = 0; k < 60; k++) {
      const [p, q, [x, y, yaw]] = [random.uniform(0, 8 * radius), random.uniform(0, 8 * radius), grid.origin];
      const pose = [
        x + p * Math.cos(yaw) - q * Math.sin(yaw),
        y + p * Math.sin(yaw) + q * Math.cos(yaw),
        random.uniform(-9, 9),
      ];
      const [read, exact] = [runtime.clearance(pose), new SimulatedRobot(bundle.robot, pose).gapOn(grid, 9 * radius)];
      overlaps += Number(exact < 0);
      // Coordinates this large are rounded to a micrometre. The discs stand out, and the distances are read to a cell.
      if (exact < 0 ? read >= 0 : read > exact + 1e-5) return false;
      if (exact > 0 && exact < radius / 4 && read < exact - 0.015 * radius - grid.resolution) return false;
      if (runtime.clearance(pose.slice(0, 2)) > Math.max(exact, 0) + 1e-5) return false;
    }
    return true;
  };
  await fc.assert(fc.asyncProperty(anyFootprint, fc.nat(), holds), { seed: 1, numRuns: 15 });
  t.true(overlaps > 100);
});
