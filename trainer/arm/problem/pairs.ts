// Chooses the pairs that the filter keeps apart: all but those that always touch, and those that never can.
import type { ArmSpec, Pair } from "../../../formats/arm.js";
import type { Box } from "../../../formats/bundle.js";
import { rangeOf } from "../../../runtime/arm/kinematics/chain.js";
import { Contacts, type ContactSpec } from "../../../runtime/arm/kinematics/contacts.js";
import { type Random, seededRandom } from "../../../runtime/core/numerics/random.js";

const tuning = {
  /** Poses at which every gap is measured. */
  poses: 6000,
  /** The share of angles that are put at an end of their range, where gaps are often least. */
  atLimit: 0.2,
  /** Two links always touch if they do in this share of the poses. */
  always: 0.98,
  /** The poses are dealt into this many lots. A gap is minimised from the nearest pose of each. */
  lots: 4,
  /** A pair never touches if the least gap that is found is above this, in metres. */
  never: 1e-3,
  /** A gap is constant if it varies by less than this, in metres. */
  constant: 1e-6,
  /** A search for the least gap ends at steps of this share of each range. */
  finestStep: 2e-3,
} as const;

/** What the poses showed of one pair's gap. */
interface Extent {
  most: number;
  /** For each lot, the least gap and the pose that had it. */
  readonly nearest: { gap: number; pose: Float64Array }[];
}

function drawPose({ low, high }: Box, random: Random): Float64Array {
  return Float64Array.from(low, (edge, k) => {
    if (random.uniform() > tuning.atLimit) return random.uniform(edge, high[k]);
    return random.uniform() < 0.5 ? edge : high[k];
  });
}

/** Measures every pair. `groups` numbers each by its two bodies, and `touches` counts the poses in which a group did. */
function sample(spec: ContactSpec, groups: readonly number[]): { extents: Extent[]; touches: Map<number, number> } {
  const [contacts, range, random] = [new Contacts(spec), rangeOf(spec), seededRandom(0)];
  const extents = groups.map((): Extent => ({ most: -Infinity, nearest: [] }));
  const touches = new Map<number, number>();
  for (let n = 0; n < tuning.poses; n++) {
    const [pose, lot, touching] = [drawPose(range, random), n % tuning.lots, new Set<number>()];
    contacts.measure(pose);
    extents.forEach((extent, pair) => {
      const gap = contacts.gaps[pair];
      if (gap > extent.most) extent.most = gap;
      if (n === lot || gap < extent.nearest[lot].gap) extent.nearest[lot] = { gap, pose };
      if (gap < tuning.never) touching.add(groups[pair]);
    });
    for (const group of touching) touches.set(group, (touches.get(group) ?? 0) + 1);
  }
  return { extents, touches };
}

/** Follows the gradient of the one gap in `contacts` down from a pose, and says whether the gap closes. */
function closes(contacts: Contacts, { low, high }: Box, start: Float64Array): boolean {
  const slope = new Float64Array(start.length);
  let [pose, gap] = [start, contacts.clearanceAt(start)];
  for (let step = 0.1; step > tuning.finestStep && gap > tuning.never;) {
    contacts.measure(pose);
    contacts.chain.placeTwists();
    contacts.gradient(0, slope, 0);
    const open = slope.map((entry, k) => (pose[k] === (entry > 0 ? low[k] : high[k]) ? 0 : entry * (high[k] - low[k])));
    const length = Math.hypot(...open);
    if (length < tuning.constant) break;
    const moved = pose.map((angle, k) =>
      Math.min(Math.max(angle - (step * (high[k] - low[k]) * open[k]) / length, low[k]), high[k]),
    );
    const found = contacts.clearanceAt(moved);
    if (found < gap - tuning.constant) [pose, gap] = [moved, found];
    else step /= 2;
  }
  return gap <= tuning.never;
}

/**
 * Thins the pairs of `spec`. A sphere and a shape are left out only if no joint changes their gap, as for a shoulder
 * that turns on its table. Two spheres are left out if their links always touch, or if they themselves never can.
 */
export function neededPairs(spec: ContactSpec): Pick<ArmSpec, "cellPairs" | "selfPairs"> {
  const { spheres, cellPairs, selfPairs, joints } = spec;
  const groupOf = ([first, second]: Pair): number => spheres[first].link * (joints.length + 1) + spheres[second].link;
  const { extents, touches } = sample(spec, [...cellPairs.map(() => -1), ...selfPairs.map(groupOf)]);
  const varies = ({ most, nearest }: Extent): boolean => nearest.some(({ gap }) => most - gap > tuning.constant);
  const canTouch = ([first, second]: Pair, { nearest }: Extent): boolean => {
    const alone = new Contacts({
      ...spec,
      spheres: [spheres[first], spheres[second]],
      cell: [],
      cellPairs: [],
      selfPairs: [[0, 1]],
    });
    return nearest.some(({ pose }) => closes(alone, rangeOf(spec), pose));
  };
  return {
    cellPairs: cellPairs.filter((_, n) => varies(extents[n])),
    selfPairs: selfPairs.filter(
      (pair, n) =>
        (touches.get(groupOf(pair)) ?? 0) < tuning.always * tuning.poses &&
        canTouch(pair, extents[cellPairs.length + n]),
    ),
  };
}
