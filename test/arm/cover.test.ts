import test from "ava";
import { seededRandom } from "../../runtime/core/numerics/random.js";
import { coverSurface } from "../../trainer/arm/problem/cover.js";
import { coverGeometry } from "../../trainer/arm/problem/geometry.js";
import { apart } from "./support.js";

const paths = { folder: ".", packages: new Map() };
const outside = (spheres, points) =>
  points.filter((point) => spheres.every(({ centre, radius }) => apart(point, centre) > radius + 1e-12));
const many = <Item>(draw: () => Item) => Array.from({ length: 3000 }, draw);

test("a box's faces, edges and corners are covered, and closely", async (t) => {
  const [random, size] = [seededRandom(1), [0.06, 0.4, 0.08]];
  const spheres = await coverGeometry({ kind: "box", size }, paths);
  const points = many(() => size.map((side) => Math.min(Math.max(random.uniform(-side, side), -side / 2), side / 2)));
  t.deepEqual(outside(spheres, points), []);
  // No sphere about the box's section is smaller than 0.05.
  t.true(spheres.every(({ radius }) => radius < 0.07));
});

for (const [kind, length] of [
  ["cylinder", 0.5],
  ["cylinder", 0.02],
  ["capsule", 0.3],
  ["capsule", 0],
] as const) {
  test(`a ${kind} of length ${length} is covered`, async (t) => {
    const [random, radius] = [seededRandom(2), 0.05];
    const spheres = await coverGeometry({ kind, radius, length }, paths);
    const points = many(() => {
      const [angle, z] = [
        random.uniform(0, 7),
        Math.min(Math.max(random.uniform(-length, length), -length / 2), length / 2),
      ];
      const out = Math.abs(z) === length / 2 ? Math.min(random.uniform(0, 2 * radius), radius) : radius;
      const cap = kind === "capsule" ? Math.sqrt(radius ** 2 - out ** 2) : 0;
      return [out * Math.cos(angle), out * Math.sin(angle), z + (z < 0 ? -cap : cap)];
    });
    t.deepEqual(outside(spheres, points), []);
    t.true(spheres.every((sphere) => sphere.radius < 1.15 * radius));
  });
}

test("the insides of a mesh's triangles are covered, and not only their corners", (t) => {
  const random = seededRandom(3);
  const corners = Array.from({ length: 4 * 9 }, () => random.uniform(10, 11));
  const points = many(() => {
    const [first, weights] = [9 * random.index(4), [random.uniform(), random.uniform(), random.uniform()]];
    const total = weights[0] + weights[1] + weights[2];
    return [0, 1, 2].map((k) =>
      weights.reduce((sum, weight, n) => sum + (weight * corners[first + 3 * n + k]) / total, 0),
    );
  });
  t.deepEqual(outside(coverSurface(corners), points), []);
});
