// Covers a surface of triangles with a few spheres. Every triangle lies wholly within the spheres, so nothing outside
// them can touch the surface.
import type { Box } from "../../../formats/bundle.js";
import type { Sphere, Vector3 } from "../../../formats/arm.js";
import { plus } from "../../../runtime/core/costs/bowl.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";

const tuning = {
  /** The most spheres for one surface. */
  spheres: 10,
  /** One more sphere must save this share of the covered volume, since each costs time at every tick. */
  saving: 0.04,
  /** Triangles are split until no edge is longer than the surface's diagonal over this. */
  resolution: 48,
  /** Rounds of giving each point to its nearest centre and moving the centres. */
  rounds: 3,
  /** Steps towards the smallest ball about a cluster. The radius is then within a few percent of the least. */
  centringSteps: 60,
  /** Points at which volumes are compared. */
  volumeSamples: 6000,
} as const;

type Triangle = readonly Vector3[];

const squared = (a: Vector3, b: Vector3): number => (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2;

function indexOfLeast<Item>(items: readonly Item[], score: (item: Item) => number): number {
  let [best, least] = [0, Infinity];
  items.forEach((item, n) => {
    const value = score(item);
    if (value < least) [best, least] = [n, value];
  });
  return best;
}

function boundsOf(points: readonly Vector3[]): Box {
  const extreme = (pick: (a: number, b: number) => number): number[] =>
    [0, 1, 2].map((k) => points.reduce((most, point) => pick(most, point[k]), points[0][k]));
  return { low: extreme(Math.min), high: extreme(Math.max) };
}

/** Halves the longest edge until none is longer than `longest`. */
function subdivide(triangle: Triangle, longest: number, out: Triangle[]): void {
  const first = indexOfLeast([0, 1, 2], (k) => -squared(triangle[k], triangle[(k + 1) % 3]));
  const [a, b, c] = [0, 1, 2].map((k) => triangle[(first + k) % 3]);
  if (squared(a, b) <= longest ** 2) return void out.push(triangle);
  const middle = a.map((entry, k) => (entry + b[k]) / 2);
  subdivide([a, middle, c], longest, out);
  subdivide([middle, b, c], longest, out);
}

/** One point from each cube of this side, so that the work does not grow with a mesh's detail. */
function thinned(points: readonly Vector3[], side: number): Vector3[] {
  const cube = (point: Vector3): number => point.reduce((key, entry) => 1024 * key + Math.round(entry / side), 0);
  return [...new Map(points.map((point) => [cube(point), point])).values()];
}

/** The centre of the smallest ball about some points, by the iteration of Bădoiu and Clarkson. */
function centreOf(points: readonly Vector3[]): Vector3 {
  const { low, high } = boundsOf(points);
  let centre = low.map((edge, k) => (edge + high[k]) / 2);
  let best = { centre, radius: Infinity };
  for (let step = 0; step < tuning.centringSteps; step++) {
    const farthest = points[indexOfLeast(points, (point) => -squared(point, centre))];
    if (squared(farthest, centre) < best.radius) best = { centre, radius: squared(farthest, centre) };
    centre = plus(centre, plus(farthest, centre, -1), 1 / (step + 10));
  }
  return best.centre;
}

/** Cuts across the longest side again and again, into `count` clusters of like size. */
function bisect(points: readonly Vector3[], count: number): (readonly Vector3[])[] {
  if (count === 1 || points.length === 0) return [points];
  const { low, high } = boundsOf(points);
  const axis = indexOfLeast([0, 1, 2], (k) => low[k] - high[k]);
  const fewer = Math.floor(count / 2);
  const cut = low[axis] + ((high[axis] - low[axis]) * fewer) / count;
  return [
    ...bisect(
      points.filter((point) => point[axis] <= cut),
      fewer,
    ),
    ...bisect(
      points.filter((point) => point[axis] > cut),
      count - fewer,
    ),
  ];
}

/** Lloyd's iteration for the k-centre problem. */
function cluster(points: readonly Vector3[], count: number): Sphere[] {
  let clusters = bisect(points, count);
  for (let round = 1; ; round++) {
    const filled = clusters.filter((members) => members.length > 0);
    const centres = filled.map(centreOf);
    if (round === tuning.rounds) {
      const reach = (n: number): number =>
        filled[n].reduce((most, point) => Math.max(most, squared(point, centres[n])), 0);
      return centres.map((centre, n) => ({ centre, radius: Math.sqrt(reach(n)) }));
    }
    const next = centres.map((): Vector3[] => []);
    for (const point of points) next[indexOfLeast(centres, (centre) => squared(centre, point))].push(point);
    clusters = next;
  }
}

/** The volume of the spheres' union: each sphere's own, less the share that an earlier one holds. */
function volumeOf(spheres: readonly Sphere[]): number {
  const random = seededRandom(0);
  const samples = Math.ceil(tuning.volumeSamples / spheres.length);
  return spheres.reduce((volume, { centre, radius }, n) => {
    let own = 0;
    for (let k = 0; k < samples; k++) {
      const direction = [random.normal(), random.normal(), random.normal()];
      const point = plus(centre, direction, (radius * Math.cbrt(random.uniform())) / Math.hypot(...direction));
      if (spheres.every((other, m) => m >= n || squared(point, other.centre) > other.radius ** 2)) own++;
    }
    return volume + ((4 / 3) * Math.PI * radius ** 3 * own) / samples;
  }, 0);
}

/** Grows the spheres until each triangle is in one of them. */
function enclosing(spheres: readonly Sphere[], triangles: readonly Triangle[]): Sphere[] {
  const grown = spheres.map((sphere) => ({ ...sphere }));
  for (const [a, b, c] of triangles) {
    const needed = ({ centre }: Sphere): number =>
      Math.sqrt(Math.max(squared(a, centre), squared(b, centre), squared(c, centre)));
    const sphere = grown[indexOfLeast(spheres, (each) => needed(each) - each.radius)];
    sphere.radius = Math.max(sphere.radius, needed(sphere));
  }
  return grown;
}

/** `corners` is [triangle][corner][3]. */
export function coverSurface(corners: ArrayLike<number>): Sphere[] {
  const points = Array.from({ length: corners.length / 3 }, (_, n) => [
    corners[3 * n],
    corners[3 * n + 1],
    corners[3 * n + 2],
  ]);
  const { low, high } = boundsOf(points);
  const fine = Math.sqrt(squared(low, high)) / tuning.resolution;
  if (fine === 0) return [];
  const triangles: Triangle[] = [];
  for (let n = 0; n < points.length; n += 3) subdivide(points.slice(n, n + 3), fine, triangles);
  const sample = thinned(triangles.flat(), fine);
  const covers = Array.from({ length: tuning.spheres }, (_, n) => cluster(sample, n + 1));
  const best = indexOfLeast(covers, (spheres) => volumeOf(spheres) * (1 + tuning.saving) ** spheres.length);
  return enclosing(covers[best], triangles);
}
