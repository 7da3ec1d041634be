// Covers a polygon with discs, since a distance field gives a disc's gap in one reading. They are discs of the medial
// axis, each grown by a tolerance. So together they hold all of the polygon, and stand out of it by at most that much.
import { type Corners, nearestOnOutline, reachOf } from "./footprint.js";

export interface Disc {
  readonly x: number;
  readonly y: number;
  readonly radius: number;
}

/** Coarse passes come first, so that each disc goes where the cover is worst. In tolerances. */
const PASSES = [32, 16, 8, 4, 2, 1];
/** Half the diagonal of the smallest square, as a share of a pass's tolerance. */
const FINEST = 1 / 16;

/** The largest disc inside the polygon that touches the outline where that is nearest to (x, y). */
function medialDisc(corners: Corners, x: number, y: number): Disc {
  const foot = nearestOnOutline(corners, x, y);
  const [dx, dy] = [(x - foot.x) / foot.depth || 0, (y - foot.y) / foot.depth || 0];
  let [fits, fails] = [Math.max(foot.depth, 0), reachOf(corners)];
  for (let halving = 0; halving < 24; halving++) {
    const radius = (fits + fails) / 2;
    if (nearestOnOutline(corners, foot.x + radius * dx, foot.y + radius * dy).depth > radius * (1 - 1e-9))
      fits = radius;
    else fails = radius;
  }
  return { x: foot.x + fits * dx, y: foot.y + fits * dy, radius: fits };
}

/** The proof is a quadtree: each square ends outside the polygon, or inside one grown disc. */
export function coverOf(corners: Corners, tolerance: number): Disc[] {
  const discs: Disc[] = [];
  const excessAt = (x: number, y: number): number =>
    discs.reduce(
      (least, disc) => Math.min(least, Math.sqrt((x - disc.x) ** 2 + (y - disc.y) ** 2) - disc.radius),
      Infinity,
    );
  const visit = (x: number, y: number, half: number, allowed: number): void => {
    const diagonal = half * Math.SQRT2;
    if (excessAt(x, y) + diagonal <= allowed || nearestOnOutline(corners, x, y).depth < -diagonal) return;
    if (diagonal <= FINEST * allowed) return void discs.push(medialDisc(corners, x, y));
    for (const dx of [-0.5, 0.5]) for (const dy of [-0.5, 0.5]) visit(x + dx * half, y + dy * half, half / 2, allowed);
  };
  for (const pass of PASSES) visit(0, 0, 1.01 * reachOf(corners), pass * tolerance);
  return discs.map((disc) => ({ ...disc, radius: disc.radius + tolerance }));
}

/** A bounding volume hierarchy over discs, in preorder. */
export interface DiscTree {
  /** [node][x, y, radius]. */
  readonly discs: Float64Array;
  /** The node that follows each one's descendants. For a leaf, that is the next. */
  readonly after: Int32Array;
}

export function treeOf(leaves: readonly Disc[]): DiscTree {
  const [discs, after]: number[][] = [[], []];
  const add = (group: readonly Disc[]): void => {
    const spans = (["x", "y"] as const).map((axis) => [
      Math.min(...group.map((disc) => disc[axis] - disc.radius)),
      Math.max(...group.map((disc) => disc[axis] + disc.radius)),
    ]);
    const [x, y] = spans.map(([low, high]) => (low + high) / 2);
    discs.push(x, y, Math.max(...group.map((disc) => Math.hypot(disc.x - x, disc.y - y) + disc.radius)));
    const node = after.push(0) - 1;
    if (group.length <= 3) {
      if (group.length > 1) for (const disc of group) add([disc]);
    } else {
      const axis = spans[0][1] - spans[0][0] > spans[1][1] - spans[1][0] ? "x" : "y";
      const sorted = [...group].sort((a, b) => a[axis] - b[axis]);
      add(sorted.slice(0, group.length >> 1));
      add(sorted.slice(group.length >> 1));
    }
    after[node] = after.length;
  };
  add(leaves);
  return { discs: Float64Array.from(discs), after: Int32Array.from(after) };
}
