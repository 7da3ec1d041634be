import test from "ava";
import fc from "fast-check";
import { Clearance, ClearanceProbe } from "../../../runtime/floor/maps/clearance.js";
import { createDistanceTile } from "../../../runtime/floor/maps/distance.js";
import { distanceToSolid } from "../../../runtime/floor/maps/index.js";
import { Region } from "../../../runtime/floor/maps/changes.js";
import { Occupancy } from "../../../runtime/floor/maps/occupancy.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { atOnce } from "../../../runtime/core/numerics/slices.js";

/** Wide enough, now and then, to take two tiles. */
const anyCase = fc.record({
  width: fc.oneof(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 250, max: 300 })),
  height: fc.integer({ min: 1, max: 50 }),
  split: fc.integer({ min: 1, max: 3 }),
  reach: fc.oneof(fc.integer({ min: 1, max: 20 }), fc.constant(255)),
  seed: fc.nat(),
});

function gridOf({ width, height, seed }, origin = [0, 0, 0]) {
  const random = seededRandom(seed);
  const share = 0.1 * random.uniform() ** 3;
  const data = Int8Array.from({ length: width * height }, () => (random.uniform() < share ? 100 : 0));
  return { width, height, resolution: 0.25, origin, data };
}

async function clearanceOf(map, { split, reach }, simd) {
  const clearance = new Clearance(map, split, await createDistanceTile(reach, simd));
  atOnce(clearance.refresh(new Region(0, 0, map.width, map.height)));
  return clearance;
}

const forAll = (holds) => fc.assert(fc.asyncProperty(anyCase, holds), { seed: 4, numRuns: 25 });

test("the SIMD kernel equals its plain twin, and both are exact at the corners", async (t) => {
  await forAll(async (settings) => {
    const grid = gridOf(settings);
    const [fast, plain] = await Promise.all(
      [true, false].map((simd) => clearanceOf(new Occupancy(grid), settings, simd)),
    );
    t.true(fast.squares.every((square, corner) => square === plain.squares[corner]));
    const { cell, columns, squares } = fast;
    const exactAt = (n) =>
      distanceToSolid(grid, [(n % columns) * cell, Math.floor(n / columns) * cell], settings.reach * cell);
    t.true(squares.every((square, n) => n % 37 !== 0 || square === Math.round((exactAt(n) / cell) ** 2)));
  });
});

test("between corners it is never too large, nor a cell too small, on a turned map in UTM", async (t) => {
  await forAll(async (settings) => {
    const random = seededRandom(settings.seed, 1);
    const grid = gridOf(settings, [5e5, 4e6, random.uniform(-3, 3)]);
    const clearance = await clearanceOf(new Occupancy(grid), settings, true);
    const [cos, sin] = [0.25 * Math.cos(grid.origin[2]), 0.25 * Math.sin(grid.origin[2])];
    const samples = Array.from({ length: 100 }, () => {
      const [p, q] = [random.uniform(-1, grid.width + 1), random.uniform(-1, grid.height + 1)];
      const probe = Object.assign(new ClearanceProbe(), { x: 5e5 + cos * p - sin * q, y: 4e6 + sin * p + cos * q });
      clearance.measure(probe);
      const exact = distanceToSolid(grid, [probe.x, probe.y], settings.reach * clearance.cell) / clearance.cell;
      return { exact, shortfall: exact - probe.distance / clearance.cell };
    });
    // At 4,000 km a float64 resolves half a nanometre.
    t.true(samples.every(({ exact, shortfall }) => shortfall > -1e-6 && (exact < 2 || shortfall < 1)));
  });
});

test("a patch gives what a new map would", async (t) => {
  await forAll(async (settings) => {
    const [grid, random] = [gridOf(settings), seededRandom(settings.seed, 2)];
    const map = new Occupancy(grid);
    const clearance = await clearanceOf(map, settings, true);
    const [x, y] = [random.index(grid.width), random.index(grid.height)];
    const [width, height] = [1 + random.index(Math.min(9, grid.width - x)), 1 + random.index(grid.height - y)];
    const { data } = gridOf({ width, height, seed: settings.seed + 1 });
    data[0] = 100 - grid.data[y * grid.width + x];
    map.write(map.checked({ x, y, width, height, data }));
    for (const region of map.changes.take()) atOnce(clearance.refresh(region));
    data.forEach((value, n) => (grid.data[(y + Math.floor(n / width)) * grid.width + x + (n % width)] = value));
    const { squares } = await clearanceOf(new Occupancy(grid), settings, true);
    t.true(squares.every((square, corner) => square === clearance.squares[corner]));
  });
});
