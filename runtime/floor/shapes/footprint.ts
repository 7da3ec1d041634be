// A robot's outline: a simple polygon about its centre of turn, with x forward and y to the left.
import { finite, isList, listRule, show } from "../../../formats/rules.js";

/** How far a robot may reach from its centre of turn, in metres. Anything larger is more likely in the wrong units. */
export const LARGEST = 10;

export type Corners = readonly (readonly number[])[];

export const MOST_CORNERS = 64;
/** The area must be at least this share of the square on the longest side, so that a bounded number of discs covers it. */
const LEAST_AREA = 1e-3;
/** Far more than the most corners take, however they are written. */
const LONGEST_TEXT = 16_384;

const corner = listRule(2, finite);

/** Nav2's parser takes numbers that JSON does not, such as .5 and +1. */
function parse(text: string): unknown {
  const packed = text.slice(0, LONGEST_TEXT).replace(/\s*([[\],])\s*/g, "$1");
  if (!(packed.startsWith("[[") && packed.endsWith("]]"))) return text;
  const numberOf = (word: string): unknown => (word === "" || Number.isNaN(Number(word)) ? word : Number(word));
  return packed
    .slice(2, -2)
    .split("],[")
    .map((pair) => pair.split(",").map(numberOf));
}

/** Twice the area of a triangle, positive if it runs anticlockwise. */
const turnOf = (a: readonly number[], b: readonly number[], c: readonly number[]): number =>
  (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);

function sidesMeet([a, b]: Corners, [c, d]: Corners): boolean {
  const overlaps = (k: number): boolean =>
    Math.max(a[k], b[k]) >= Math.min(c[k], d[k]) && Math.max(c[k], d[k]) >= Math.min(a[k], b[k]);
  return overlaps(0) && overlaps(1) && turnOf(a, b, c) * turnOf(a, b, d) <= 0 && turnOf(c, d, a) * turnOf(c, d, b) <= 0;
}

/** The corners of a footprint as users write it, without repeats. `refuse` is given what completes "the footprint ...". */
export function readFootprint(written: unknown, refuse: (cause: string) => never): number[][] {
  const value = typeof written === "string" ? parse(written) : written;
  if (!isList(value))
    return refuse(`must be a list of corners, such as [[0.5, 0.3], [-0.4, 0.3], …], not ${show(value)}`);
  const tooMany = `has ${value.length} corners, and may have at most ${MOST_CORNERS}: use a simpler outline round it`;
  // A closed ring names its first corner twice.
  if (value.length > MOST_CORNERS + 1) refuse(tooMany);
  const corners = Array.from(value, (entry, k) =>
    corner.holds(entry)
      ? Array.from(entry as ArrayLike<number>)
      : refuse(`has ${show(entry)} as corner ${k}, which must be two finite numbers, [x, y]`),
  ).filter(([x, y], k, all) => x !== all[(k + 1) % all.length][0] || y !== all[(k + 1) % all.length][1]);
  if (corners.length > MOST_CORNERS) refuse(tooMany);
  if (corners.length < 3) refuse(`has no area: it needs at least 3 different corners, not ${corners.length}`);

  const sides = corners.map((from, k) => [from, corners[(k + 1) % corners.length]]);
  const least = 2 * LEAST_AREA * Math.max(...sides.map(([a, b]) => (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2));
  const triangles = sides.map(([a, b]) => turnOf(corners[0], a, b));
  const isFlat = triangles.every((area) => Math.abs(area) < least);
  for (let k = 2; k < sides.length && !isFlat; k++) {
    const other = sides.slice(k === sides.length - 1 ? 1 : 0, k - 1).find((side) => sidesMeet(side, sides[k]));
    if (other)
      refuse(`crosses itself: side ${show(other)} meets side ${show(sides[k])}. List the corners in order round it`);
  }
  if (!(Math.abs(triangles.reduce((a, b) => a + b)) >= least))
    refuse("has no area: its corners lie on one line, or nearly");
  return corners;
}

/** The radius of the disc about the centre of turn that holds the footprint. */
export const reachOf = (corners: Corners): number => Math.max(...corners.map(([x, y]) => Math.hypot(x, y)));

/** The nearest point of the outline to (x, y), and the distance to it, which is positive inside and negative outside. */
export function nearestOnOutline(corners: Corners, x: number, y: number): { x: number; y: number; depth: number } {
  const nearest = { x: NaN, y: NaN, depth: Infinity };
  let isInside = false;
  for (let k = 0, last = corners.length - 1; k < corners.length; last = k++) {
    const ax = corners[last][0];
    const ay = corners[last][1];
    const ex = corners[k][0] - ax;
    const ey = corners[k][1] - ay;
    if (ay > y !== corners[k][1] > y && x < ax + (ex * (y - ay)) / ey) isInside = !isInside;
    const along = Math.min(Math.max(((x - ax) * ex + (y - ay) * ey) / (ex * ex + ey * ey), 0), 1);
    const distance = Math.sqrt((ax + along * ex - x) ** 2 + (ay + along * ey - y) ** 2);
    if (distance >= nearest.depth) continue;
    nearest.x = ax + along * ex;
    nearest.y = ay + along * ey;
    nearest.depth = distance;
  }
  if (!isInside) nearest.depth = -nearest.depth;
  return nearest;
}
