import test from "ava";
import { coverSurface } from "../../runtime/arm/geometry/cover.js";
import { coverShape } from "../../runtime/arm/geometry/primitives.js";
import { groupSpheres } from "../../runtime/arm/geometry/sphere-tree.js";
import { fromRpy } from "../../runtime/core/numerics/poses.js";
import { seededRandom } from "../../runtime/core/numerics/random.js";
import { atOnce } from "../../runtime/core/numerics/slices.js";
import { distanceTo } from "./plant.js";
import { apart } from "./support.js";

const outside = (spheres, points) =>
  points.filter((point) => spheres.every(({ centre, radius }) => apart(point, centre) > radius + 1e-8));
const unpacked = (detail) =>
  Array.from({ length: detail.length / 4 }, (_, n) => ({
    centre: detail.slice(4 * n, 4 * n + 3),
    radius: detail[4 * n + 3],
  }));
const many = <Item>(draw: () => Item) => Array.from({ length: 1500 }, draw);

/** The nearest point of a shape's surface. From far off, that is often on an edge or a corner. */
function onSurface(shape, point) {
  const slope = point.map(
    (at, k) => (distanceTo(shape, point.with(k, at + 1e-6)) - distanceTo(shape, point.with(k, at - 1e-6))) / 2e-6,
  );
  return point.map((at, k) => at - slope[k] * distanceTo(shape, point));
}

const rod = { from: [0, 0, -0.1], to: [0.05, 0, 0.15], radius: 0.04 };
const shapes = {
  "a box": { kind: "box", centre: [0, 0, 0], size: [0.06, 0.25, 0.08], orientation: fromRpy([0.3, 0.2, 1]) },
  "a plate": { kind: "box", centre: [0, 0, 0], size: [0.1, 0.1, 0.001], orientation: [0, 0, 0, 1] },
  "a cylinder": { kind: "cylinder", ...rod },
  "a disc": { kind: "cylinder", ...rod, to: [0, 0, -0.09] },
  "a capsule": { kind: "capsule", ...rod },
} as const;

for (const [name, shape] of Object.entries(shapes)) {
  test(`${name} is covered whole, by spheres that bulge less than 6 mm and lie within their bounds`, (t) => {
    const [random, spheres] = [seededRandom(1), atOnce(coverShape(shape, 1200))];
    const points = many(() => [0, 1, 2].map(() => random.uniform(-0.2, 0.2))).filter(
      (point) => distanceTo(shape, point) > 0,
    );
    t.deepEqual(
      outside(
        spheres,
        points.map((point) => onSurface(shape, point)),
      ),
      [],
    );
    const bulge = Math.max(...spheres.map(({ centre, radius }) => distanceTo(shape, centre) + radius));
    t.true(bulge < 0.006, `${bulge}`);
    for (const bound of groupSpheres(spheres, 8)) {
      t.true(
        unpacked(bound.detail ?? []).every(
          ({ centre, radius }) => apart(centre, bound.centre) + radius <= bound.radius,
        ),
      );
    }
  });
}

test("the insides of a mesh's triangles are covered, with no more spheres than are allowed", (t) => {
  const random = seededRandom(3);
  const corners = Float64Array.from({ length: 4 * 9 }, () => random.uniform(10, 11));
  const points = many(() => {
    const [first, weights] = [9 * random.index(4), [random.uniform(), random.uniform(), random.uniform()]];
    const total = weights[0] + weights[1] + weights[2];
    return [0, 1, 2].map((k) =>
      weights.reduce((sum, weight, n) => sum + (weight * corners[first + 3 * n + k]) / total, 0),
    );
  });
  const spheres = atOnce(coverSurface(corners, 100));
  t.deepEqual([outside(spheres, points), spheres.length <= 100], [[], true]);
});
