// Costs that people write for a robot on a floor, each placed by two points. They are plain functions.
import type { Random } from "../../runtime/core/numerics/random.js";

type Point = ArrayLike<number>;
export type PlanarCost = (x: Point) => number;

export type Maker = (a: Point, b: Point) => PlanarCost;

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
} satisfies Record<string, Maker>;

/** Kinds that no number in the fit's tuning was chosen on. Keep it so: report on them, and tune on the others. */
export const heldOutCosts = {
  "Chebyshev distance": (a) => (x) => 3 * Math.max(Math.abs(x[0] - a[0]), Math.abs(x[1] - a[1])),
  "root of a distance": (a) => (x) => 4 * Math.sqrt(distance(x, a)),
  "capped distance": (a) => (x) => Math.min(4 * distance(x, a), 4),
  "dead zone": (a) => (x) => 4 * Math.max(0, distance(x, a) - 0.7),
  staircase: (a) => (x) => 0.5 * Math.floor(4 * distance(x, a)),
  banana: (a) => (x) => (x[0] - a[0]) ** 2 / 2 + 3 * (x[1] - a[1] - x[0] ** 2 / 2) ** 2,
  Himmelblau: (a) => (x) =>
    ((4 * x[0] ** 2 + 2 * x[1] - 11 + a[0]) ** 2 + (2 * x[0] + 4 * x[1] ** 2 - 7 + a[1]) ** 2) / 30,
  "two-link arm": (a) => (x) =>
    4 * squared([Math.cos(x[0]) + Math.cos(x[0] + x[1]), Math.sin(x[0]) + Math.sin(x[0] + x[1])], a),
  spiral: (a) => (x) => distance(x, a) + 1 + Math.sin(4 * distance(x, a) - Math.atan2(x[1] - a[1], x[0] - a[0])),
  "forbidden half-plane": (a, b) => (x) => (x[0] + x[1] > b[0] + 1 ? Infinity : 2 * distance(x, a)),
} satisfies Record<string, Maker>;

/** Detail that the noise smooths away, or that no few dozen terms can follow. */
const roughCosts = {
  ripple: (a, b) => (x) => 2 * Math.sin(8 * 4 ** a[0] * x[0] + b[0]) * Math.sin(8 * 4 ** a[1] * x[1] + b[1]),
  chessboard: (a, b) => (x) => 2 * ((Math.floor(2 * 3 ** a[0] * x[0] + b[0]) + Math.floor(2 * 3 ** a[0] * x[1])) & 1),
  noise: (a) => (x) => 2 ** a[0] * (Math.abs(Math.sin(127.1 * x[0] + 311.7 * x[1]) * 43758.5453) % 1),
  "keep-out": (a) => (x) => (distance(x, a) < 0.7 ? 3 : 0),
} satisfies Record<string, Maker>;

export type PlanarKind = keyof typeof planarCosts;

/** The points are in [−1.5, 1.5]², on multiples of 0.04, so that a box's edges are edges of the quadrature's cells. */
export function place(make: Maker, random: Random): PlanarCost {
  const point = () => [0, 1].map(() => 0.04 * Math.round(random.uniform(-37, 37)));
  return make(point(), point());
}

export const drawPlanarCost = (kind: PlanarKind, random: Random): PlanarCost => place(planarCosts[kind], random);

/**
 * The sum or the least of up to three costs, each scaled by 0.2 to 5. About a third of the parts are rough. With
 * `heldOut`, the first is of a held-out kind.
 */
export function drawCompositeCost(random: Random, heldOut = false): { name: string; cost: PlanarCost } {
  const smooth = Object.entries(planarCosts).filter(([kind]) => !kind.includes("10"));
  const parts = Array.from({ length: 1 + random.index(3) }, (_, n) => {
    const kinds: [string, Maker][] =
      heldOut && n === 0 ? Object.entries(heldOutCosts) : random.uniform() < 0.3 ? Object.entries(roughCosts) : smooth;
    const [kind, make] = kinds[random.index(kinds.length)];
    const [g, factor] = [place(make, random), 5 ** random.uniform(-1, 1)];
    return { name: `${factor.toFixed(1)}·${kind}`, cost: (x: Point) => factor * g(x) };
  });
  return parts.reduce((a, b) =>
    random.uniform() < 0.7
      ? { name: `${a.name} + ${b.name}`, cost: (x) => a.cost(x) + b.cost(x) }
      : { name: `min(${a.name}, ${b.name})`, cost: (x) => Math.min(a.cost(x), b.cost(x)) },
  );
}
