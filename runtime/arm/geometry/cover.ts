// Covers a surface with spheres that bulge past it by about two voxels: large ones deep inside it, and small ones along
// its edges. Every triangle lies wholly within the spheres, so nothing outside them can touch the surface.
import type { Sphere, Vector3 } from "../../../formats/arm.js";
import type { Box } from "../../../formats/bundle.js";
import { pacer, type Sliced } from "../../core/numerics/slices.js";
import { Voxels } from "./voxels.js";

const settings = {
  /** The side of a voxel in metres, for a part that is small enough. */
  finest: 0.002,
  /** A part's box has at most this many voxels on its faces for each sphere allowed, which bounds time and memory. */
  voxelsPerSphere: 70,
  /** A sphere reaches this many voxels past the depth of its centre, so that neighbours overlap. */
  overlap: 0.9,
  /** The side grows by this factor while there are too many spheres. */
  coarsening: 1.3,
} as const;

interface Ball extends Sphere {
  /** The radius that its triangles need. */
  needed: number;
}

const distance = (a: Vector3, b: Vector3): number =>
  Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a[2] - b[2]) ** 2);

function boxOf(corners: Float64Array): Box {
  const [low, high] = [Infinity, -Infinity].map((start) => [start, start, start]);
  corners.forEach((entry, n) => {
    low[n % 3] = Math.min(low[n % 3], entry);
    high[n % 3] = Math.max(high[n % 3], entry);
  });
  return { low, high };
}

/** Climbs from a point of the surface to the deepest voxel whose inscribed ball still reaches it. */
function ballAt(voxels: Voxels, start: number, point: Vector3): Ball {
  const { depths, strides, side } = voxels;
  const centreOf = (index: number): number[] => [0, 1, 2].map((k) => voxels.coordinate(index, k));
  for (let here = start; ;) {
    let best = here;
    for (let n = 0; n < 27; n++) {
      const next =
        here + (n % 3) - 1 + strides[1] * ((Math.floor(n / 3) % 3) - 1) + strides[2] * (Math.floor(n / 9) - 1);
      if (depths[next] > depths[best] && distance(centreOf(next), point) <= side * Math.sqrt(depths[next])) best = next;
    }
    if (best === here)
      return { centre: centreOf(here), radius: side * (Math.sqrt(depths[here]) + settings.overlap), needed: 0 };
    here = best;
  }
}

/** A greedy cover of the voxels' points, as the ball that holds each. Undefined if it takes more than `most` balls. */
function* coverPoints(voxels: Voxels, most: number): Sliced<Map<number, Ball> | undefined> {
  const [owners, due] = [new Map<number, Ball>(), pacer()];
  const left = [...voxels.points].sort((a, b) => b[0] - a[0]);
  for (let balls = 0; left.length > 0; balls++) {
    if (balls === most) return undefined;
    if (due()) yield;
    const ball = ballAt(voxels, ...left[left.length - 1]);
    // The points are in layers, so only the last of them can be within the ball.
    const top = voxels.indexOf(ball.centre) + voxels.strides[2] * (ball.radius / voxels.side + 2);
    const near = left.splice(left.findLastIndex(([index]) => index > top) + 1);
    for (const entry of near) {
      if (distance(entry[1], ball.centre) <= ball.radius) owners.set(entry[0], ball);
      else left.push(entry);
    }
  }
  return owners;
}

/** Sets each ball's `needed`, so that every piece of every triangle is wholly within one. */
function* enclose(corners: Float64Array, voxels: Voxels, owners: Map<number, Ball>): Sliced<Ball[]> {
  const [balls, due] = [[...new Set(owners.values())], pacer()];
  const pieces: Vector3[][] = [];
  for (let at = 0; at < corners.length || pieces.length > 0;) {
    if (due()) yield;
    const piece = pieces.pop() ?? [0, 1, 2].map(() => [corners[at++], corners[at++], corners[at++]]);
    const reach = ({ centre }: Ball): number =>
      Math.max(distance(piece[0], centre), distance(piece[1], centre), distance(piece[2], centre));
    const sides = piece.map((corner, k) => distance(corner, piece[(k + 1) % 3]));
    const longest = sides.indexOf(Math.max(...sides));
    let ball = piece
      .map((corner) => owners.get(voxels.indexOf(corner)))
      .find((each) => each && reach(each) <= each.radius);
    if (!ball && sides[longest] <= voxels.side) {
      let least = Infinity;
      for (let n = 0; n < balls.length && least > 0; n++) {
        const { centre, radius } = balls[n];
        if (Math.abs(centre[2] - piece[0][2]) - radius >= least || reach(balls[n]) - radius >= least) continue;
        [ball, least] = [balls[n], reach(balls[n]) - radius];
      }
    }
    if (ball) ball.needed = Math.max(ball.needed, reach(ball));
    else {
      const [a, b, c] = [0, 1, 2].map((k) => piece[(longest + k) % 3]);
      const middle = a.map((entry, k) => (entry + b[k]) / 2);
      pieces.push([a, middle, c], [middle, b, c]);
    }
  }
  return balls;
}

/** At most `most` spheres. `corners` is [triangle][corner][3]. */
export function* coverSurface(corners: Float64Array, most: number): Sliced<Sphere[]> {
  const box = boxOf(corners);
  const [x, y, z] = box.low.map((edge, k) => box.high[k] - edge);
  const faces = settings.voxelsPerSphere * most;
  // The last term is for a needle, whose box has next to no area.
  const first = Math.max(settings.finest, Math.sqrt((2 * (x * y + y * z + z * x)) / faces), (x + y + z) / most / 4);
  for (let side = first; ; side *= settings.coarsening) {
    const voxels = new Voxels(box, side);
    yield* voxels.fill(corners);
    const owners = yield* coverPoints(voxels, most);
    if (!owners) continue;
    const balls = yield* enclose(corners, voxels, owners);
    return balls.filter(({ needed }) => needed > 0).map(({ centre, needed }) => ({ centre, radius: needed }));
  }
}
