// Costs that people write for a robot on a floor, each placed by two points. They are plain functions.
import type { Random } from "../../runtime/numerics/random.js";

type Point = ArrayLike<number>;
export type PlanarCost = (x: Point) => number;

export const squared = (x: Point, a: Point) => (x[0] - a[0]) ** 2 + (x[1] - a[1]) ** 2;
export const distance = (x: Point, a: Point) => Math.sqrt(squared(x, a));
const inBox = (x: Point, a: Point) => Math.abs(x[0] - a[0]) < 0.48 && Math.abs(x[1] - a[1]) < 0.48;

export const planarCosts = {
  distance: (a) => (x) => 3 * distance(x, a),
  "two docks": (a, b) => (x) => Math.min(2 * squared(x, a), 0.5 + 2 * squared(x, b)),
  "four docks by distance": (a, b) => (x) =>
    3 * Math.min(distance(x, a), distance(x, b), distance(x, [2, 2]), distance(x, [-2, -2])),
  "well and hill": (a, b) => (x) => 4 - 4 * Math.exp(-squared(x, a) / 2) + 3 * Math.exp(-squared(x, b) / 0.3),
  "narrow well in a bowl": (a, b) => (x) => squared(x, a) / 2 + 4 - 4 * Math.exp(-squared(x, b) / 0.02),
  Manhattan: (a) => (x) => 2 * (Math.abs(x[0] - a[0]) + Math.abs(x[1] - a[1])),
  ring: (a) => (x) => 4 * (distance(x, [a[0] / 3, a[1] / 3]) - 1.5) ** 2,
  "tilted corridor": (a) => (x) => 5 * Math.abs(0.6 * (x[0] - a[0]) + 0.8 * (x[1] - a[1])) + distance(x, a) / 2,
  "0/1 box": (a) => (x) => (inBox(x, a) ? 0 : 1),
  "0/3 box": (a) => (x) => (inBox(x, a) ? 0 : 3),
  "goal in a forbidden disc": (a) => (x) => (distance(x, [a[0] + 0.3, a[1]]) < 0.8 ? Infinity : squared(x, a)),
  "goal past the edge": (a) => (x) => 3 * distance(x, [4.5, a[1]]),
  "distance + 10⁹": (a) => (x) => 1e9 + 3 * distance(x, a),
  "distance × 10⁻⁶": (a) => (x) => 1e-6 * distance(x, a),
} satisfies Record<string, (a: Point, b: Point) => PlanarCost>;

export type PlanarKind = keyof typeof planarCosts;

/** The points are in [−1.5, 1.5]², on multiples of 0.04, so that a box's edges are edges of the quadrature's cells. */
export function drawPlanarCost(kind: PlanarKind, random: Random): PlanarCost {
  const point = () => [0, 1].map(() => 0.04 * Math.round(random.uniform(-37, 37)));
  return planarCosts[kind](point(), point());
}
