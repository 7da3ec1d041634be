// Bounding spheres over the spheres that cover a part. A group is a packed array, [sphere][x, y, z, radius], which is
// sorted in place. Thousands of small objects would make V8 keep a larger heap for good.
import type { Sphere } from "../../../formats/arm.js";

/** Steps of Bădoiu and Clarkson's iteration toward the smallest bound. It is then within a few percent. */
const CENTRING_STEPS = 8;

export const packSpheres = (spheres: readonly Sphere[]): Float64Array =>
  Float64Array.from(spheres.flatMap(({ centre, radius }) => [...centre, radius]));

/** The least centre along each axis, and then the greatest. */
function boxOf(group: Float64Array): number[] {
  const box = [Infinity, Infinity, Infinity, -Infinity, -Infinity, -Infinity];
  for (let at = 0; at < group.length; at += 4) {
    for (let k = 0; k < 3; k++) {
      box[k] = Math.min(box[k], group[at + k]);
      box[3 + k] = Math.max(box[3 + k], group[at + k]);
    }
  }
  return box;
}

/** A small sphere that holds them all, as [x, y, z, radius]. */
export function boundOf(group: Float64Array): number[] {
  const box = boxOf(group);
  const trial = [(box[0] + box[3]) / 2, (box[1] + box[4]) / 2, (box[2] + box[5]) / 2, 0];
  let best = [0, 0, 0, group.length > 0 ? Infinity : 0];
  for (let step = 0; step < CENTRING_STEPS && group.length > 0; step++) {
    let farthest = 0;
    trial[3] = 0;
    for (let at = 0; at < group.length; at += 4) {
      const squares = (group[at] - trial[0]) ** 2 + (group[at + 1] - trial[1]) ** 2 + (group[at + 2] - trial[2]) ** 2;
      if (Math.sqrt(squares) + group[at + 3] <= trial[3]) continue;
      farthest = at;
      trial[3] = Math.sqrt(squares) + group[at + 3];
    }
    if (trial[3] < best[3]) best = trial.slice();
    for (let k = 0; k < 3; k++) trial[k] += (group[farthest + k] - trial[k]) / (step + 6);
  }
  return best;
}

/** Cuts two or more spheres into two groups, across the widest axis of their centres. */
export function halve(group: Float64Array): Float64Array[] {
  const box = boxOf(group);
  let axis = 0;
  for (let k = 1; k < 3; k++) if (box[3 + k] - box[k] > box[3 + axis] - box[axis]) axis = k;
  let cut = 0;
  for (let at = 0; at < group.length; at += 4) {
    if (2 * group[at + axis] >= box[axis] + box[3 + axis]) continue;
    for (let k = 0; k < 4; k++, cut++) {
      const held = group[cut];
      group[cut] = group[at + k];
      group[at + k] = held;
    }
  }
  // Neither group is much the smaller, which keeps a tree of them shallow.
  const least = 4 * Math.ceil(group.length / 64);
  cut = Math.min(Math.max(cut, least), group.length - least);
  return [group.subarray(0, cut), group.subarray(cut)];
}

/** Groups the spheres of a cover under at most `most` bounds, by halving the largest again and again. */
export function groupSpheres(spheres: readonly Sphere[], most: number): (Sphere & { detail?: Float32Array })[] {
  let groups = spheres.length > 0 ? [packSpheres(spheres)] : [];
  while (groups.length < most) {
    const [largest] = groups.filter(({ length }) => length > 4).sort((a, b) => boundOf(b)[3] - boundOf(a)[3]);
    if (!largest) break;
    groups = groups.flatMap((group) => (group === largest ? halve(group) : [group]));
  }
  return groups.map((group) => {
    const [x, y, z, radius] = boundOf(group);
    if (group.length === 4) return { centre: [x, y, z], radius };
    // The micrometres cover the rounding to single precision.
    const detail = Float32Array.from(group, (entry, n) => (n % 4 === 3 ? entry + 1e-6 : entry));
    return { centre: [x, y, z], radius: radius + 2e-6, detail };
  });
}
