// Binary trees of bounding spheres, over the spheres that cover a part.
import type { Sphere } from "../../../formats/arm.js";

/** Steps of Bădoiu and Clarkson's iteration toward the smallest bound. It is then within a few percent. */
const CENTRING_STEPS = 12;

export interface SphereTree extends Sphere {
  /** Two, or none for a leaf. */
  readonly children: readonly SphereTree[];
}

export const unpackSpheres = (packed: ArrayLike<number>): Sphere[] =>
  Array.from({ length: packed.length / 4 }, (_, n) => ({
    centre: [packed[4 * n], packed[4 * n + 1], packed[4 * n + 2]],
    radius: packed[4 * n + 3],
  }));

/** The middle and the width of the spheres' centres along an axis. */
function extent(spheres: readonly Sphere[], axis: number): { middle: number; width: number } {
  let [low, high] = [Infinity, -Infinity];
  for (const { centre } of spheres) {
    low = Math.min(low, centre[axis]);
    high = Math.max(high, centre[axis]);
  }
  return { middle: (low + high) / 2, width: high - low };
}

/** A small sphere that holds them all. */
export function boundOf(spheres: readonly Sphere[]): Sphere {
  const centre = [0, 1, 2].map((k) => extent(spheres, k).middle);
  let best: Sphere = { centre, radius: Infinity };
  for (let step = 0; step < CENTRING_STEPS; step++) {
    let [farthest, radius] = [spheres[0], 0];
    for (const sphere of spheres) {
      const at = sphere.centre;
      const reach = Math.sqrt((at[0] - centre[0]) ** 2 + (at[1] - centre[1]) ** 2 + (at[2] - centre[2]) ** 2);
      if (reach + sphere.radius <= radius) continue;
      farthest = sphere;
      radius = reach + sphere.radius;
    }
    if (radius < best.radius) best = { centre: [...centre], radius };
    for (let k = 0; k < 3; k++) centre[k] += (farthest.centre[k] - centre[k]) / (step + 6);
  }
  return best;
}

/** Cuts two or more spheres into two groups, across the widest axis of their centres. */
export function halve(spheres: readonly Sphere[]): Sphere[][] {
  const extents = [0, 1, 2].map((k) => extent(spheres, k));
  const axis = extents.reduce((best, { width }, k) => (width > extents[best].width ? k : best), 0);
  const sorted = spheres.toSorted((a, b) => a.centre[axis] - b.centre[axis]);
  // Neither group is much the smaller, which keeps the tree shallow.
  const least = Math.ceil(sorted.length / 8);
  const middle = sorted.findIndex(({ centre }) => centre[axis] >= extents[axis].middle);
  const cut = Math.min(Math.max(middle, least), sorted.length - least);
  return [sorted.slice(0, cut), sorted.slice(cut)];
}

export const treeOf = (spheres: readonly Sphere[]): SphereTree =>
  spheres.length === 1
    ? { ...spheres[0], children: [] }
    : { ...boundOf(spheres), children: halve(spheres).map(treeOf) };

/** Groups the spheres of a cover under at most `most` bounds, by halving the largest again and again. */
export function groupSpheres(spheres: readonly Sphere[], most: number): (Sphere & { detail?: Float32Array })[] {
  const groupOf = (members: readonly Sphere[]): Sphere & { members: readonly Sphere[] } => ({
    ...boundOf(members),
    members,
  });
  let groups = spheres.length > 0 ? [groupOf(spheres)] : [];
  while (groups.length < most) {
    const [largest] = groups.filter(({ members }) => members.length > 1).sort((a, b) => b.radius - a.radius);
    if (!largest) break;
    groups = groups.flatMap((group) => (group === largest ? halve(group.members).map(groupOf) : group));
  }
  // The micrometre covers the rounding to single precision.
  return groups.map(({ centre, radius, members }) =>
    members.length === 1
      ? members[0]
      : {
          centre,
          radius: radius + 2e-6,
          detail: Float32Array.from(members.flatMap((each) => [...each.centre, each.radius + 1e-6])),
        },
  );
}
