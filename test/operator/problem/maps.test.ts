import test from "ava";
import { PNG } from "pngjs";
import { loadProblem } from "../../../trainer/load.js";
import { softOccupancy } from "../../../trainer/operator/problem/maps/inflate.js";
import { readRosMap } from "../../../trainer/operator/problem/maps/ros-map.js";
import { assertClose, assertRefuses } from "../../support/assertions.js";
import { folderWith } from "../../support/folder.js";

const mapFile = (changes = {}) =>
  JSON.stringify({
    image: "image",
    resolution: 1,
    origin: [0, 0, 0],
    occupied_thresh: 0.65,
    free_thresh: 0.196,
    ...changes,
  });

const cellsOf = async (t, image, changes = {}) =>
  Array.from((await readRosMap(folderWith(t, { image, "map.yaml": mapFile(changes) })("map.yaml"))).data);

test("each mode reads shades as map_server does, from the bottom row up", async (t) => {
  const image = "P2 2 2 255  0 254  205 100";
  t.deepEqual(await cellsOf(t, image), [-1, -1, 100, 0]);
  t.deepEqual(await cellsOf(t, image, { negate: 1 }), [100, -1, 0, 100]);
  t.deepEqual(await cellsOf(t, image, { mode: "raw" }), [-1, 100, 0, -1]);
  // (155 / 255 − 0.196) / 0.454, to the whole percent that a ROS grid holds.
  t.deepEqual(await cellsOf(t, image, { mode: "scale" }), [0, 91, 100, 0]);
});

test("a PNG's colours become shades, and its clear pixels unknown", async (t) => {
  const png = Object.assign(new PNG({ width: 3, height: 1 }), {
    data: Buffer.of(255, 0, 0, 255, 255, 255, 255, 255, 0, 0, 0, 0),
  });
  t.deepEqual(await cellsOf(t, PNG.sync.write(png)), [100, 0, -1]);
  await assertRefuses(t, () => cellsOf(t, PNG.sync.write(png).subarray(0, 40)), "bad-problem", /PNG is cut short/);
});

test("a broken map names the file and the fault", async (t) => {
  const refuses = (image, changes, message) =>
    assertRefuses(t, () => cellsOf(t, image, changes), "bad-problem", message);
  await refuses("P5 2 2 255 abc", {}, /image: the PGM is cut short: it has 3 of 4 bytes/);
  await refuses("P2 2 2 255 1 2", {}, /pixel 3 of 4 is missing/);
  await refuses("P2 99999 99999 255", {}, /99999 by 99999/);
  await refuses("P2 1 1 9 10", {}, /above its largest value/);
  await refuses("GIF89a", {}, /PGM \(P2 or P5\) or a PNG/);
  await refuses("", { resolution: 0 }, /map.yaml: resolution must be above 0/);
  await refuses("", { free_thresh: 0.7 }, /free_thresh must be at most occupied_thresh/);
});

test("a wall one cell thick keeps its whole cost, out to `inflate`, then fades over `edge`", (t) => {
  const data = new Int8Array(1000 * 10).map((_, n) => 100 * Number(n % 1000 === 500));
  const map = { width: 1000, height: 10, data, resolution: 0.01, origin: [0, 0, 0] };
  const occupancy = softOccupancy(map, { inflate: 0.5, edge: 1, unknown: "free" });
  assertClose(
    t,
    [5, 4.5, 4, 3.5].map((x) => occupancy(Float64Array.of(x, 0.05))),
    [1, 1, 0.5, 0],
    1e-9,
  );
});

function problemOn(t, obstacle = {}, problem = {}) {
  // Four metres long and two high, turned to point north. Its far left cell is occupied, and its near right unknown.
  const at = folderWith(t, {
    image: "P2 4 2 255  255 255 255 0  205 255 255 255",
    "map.yaml": mapFile({ origin: [10, 20, Math.PI / 2] }),
  });
  const obstacles = [{ kind: "map", path: at("map.yaml"), cost: 5, ...obstacle }];
  return loadProblem({ dynamics: "single-integrator", horizon: 1, epsilon: 1, obstacles, ...problem } as never);
}

test("a turned map lands where its origin says, and gives the domain", async (t) => {
  const { equation, running } = await problemOn(t);
  assertClose(t, [...equation.domain.low, ...equation.domain.high], [8, 20, 10, 24], 1e-12);
  const places = Float64Array.of(8.5, 23.5, 9.5, 20.5, 9.5, 23.5, 8.5, 20.5);
  t.deepEqual([...running(places)], [5, 5, 0, 0]);
  t.deepEqual([...(await problemOn(t, { unknown: "free" })).running(places)], [5, 0, 0, 0]);
});

test("a map that could not be stored faithfully is refused", async (t) => {
  await assertRefuses(
    t,
    () => problemOn(t, { edge: 0.01 }),
    "bad-problem",
    /^obstacles\[0\]: edge must be at least 0.07/,
  );
  await assertRefuses(
    t,
    () => problemOn(t, {}, { domain: { low: [0, 0], high: [5, 5] } }),
    "bad-problem",
    /outside the domain/,
  );
  await assertRefuses(t, () => problemOn(t, {}, { domain: { low: [0], high: [5] } }), "bad-problem", /needs 2 axes/);
});
