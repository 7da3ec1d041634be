// Chooses the pairs of an arm's own spheres that are kept apart: all but those that always touch, and those that never can.
import type { ArmSpec, Pair } from "../../../formats/arm.js";
import { grouped } from "../../../runtime/arm/collision/body.js";
import type { Contacts } from "../../../runtime/arm/collision/contacts.js";
import { mayTouch } from "../../../runtime/arm/collision/pairs.js";
import { plus } from "../../../runtime/core/costs/bowl.js";
import { pace } from "../../../runtime/core/numerics/pacing.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { shown } from "../../core/files/validate.js";

const settings = {
  /** Two bodies always touch if they are within the margin in this share of so many random poses. */
  always: 0.98,
  poses: 300,
  /** A pair never touches if its gap is proved to stay above this many metres. */
  never: 1e-3,
  /** That proof is tried across at most this many joints, and given up after this many boxes of their angles. */
  joints: 3,
  boxes: 400,
} as const;

/** Neighbours meet at their joint, where the details may just clear each other. So their bounds decide. */
function alwaysTouch(contacts: Contacts, pairs: readonly Pair[], areNeighbours: boolean): boolean {
  const { joints, spheres, margin, selfMargin = margin } = contacts.body.arm;
  const random = seededRandom(0);
  const apart = (a: number, b: number): number => Math.hypot(...plus(contacts.centreOf(a), contacts.centreOf(b), -1));
  const gapOf = ([a, b]: Pair): number =>
    areNeighbours ? apart(a, b) - spheres[a].radius - spheres[b].radius : contacts.gapOf(a, b, selfMargin);
  for (let n = 0, clear = 0; n < settings.poses; n++) {
    contacts.place(Float64Array.from(joints, ({ low, high }) => random.uniform(low, high)));
    if (pairs.every((pair) => gapOf(pair) >= selfMargin) && ++clear > (1 - settings.always) * settings.poses)
      return false;
  }
  return true;
}

/** Branch and bound over the joints between two spheres: a box of angles is clear if its middle has the gap to spare. */
function neverTouch(contacts: Contacts, [a, b]: Pair): boolean {
  const { arm, levers } = contacts.body;
  const [first, last] = [arm.spheres[a].link, arm.spheres[b].link];
  if (last - first > settings.joints) return false;
  const own = levers.subarray(b * arm.joints.length);
  const ranges = arm.joints.map((joint) => joint.stops ?? joint);
  const boxes = [
    {
      middle: Float64Array.from(ranges, ({ low, high }) => (low + high) / 2),
      half: ranges.map(({ low, high }, j) => (j >= first && j < last ? (high - low) / 2 : 0)),
    },
  ];
  for (const { middle, half } of boxes) {
    const sweeps = half.map((width, j) => width * own[j]);
    const needed = sweeps.reduce((sum, sweep) => sum + sweep, settings.never);
    contacts.place(middle);
    const gap = contacts.gapOf(a, b, needed);
    if (gap >= needed) continue;
    if (gap <= settings.never || boxes.length > settings.boxes) return false;
    const j = sweeps.indexOf(Math.max(...sweeps));
    for (const side of [-0.5, 0.5])
      boxes.push({ middle: middle.with(j, middle[j] + side * half[j]), half: half.with(j, half[j] / 2) });
  }
  return true;
}

/** `disabled` are pairs of parts that an SRDF excuses. */
export async function selfPairsOf(
  contacts: Contacts,
  disabled: readonly (readonly string[])[],
): Promise<Pick<ArmSpec, "selfPairs"> & { warnings: string[] }> {
  const { spheres, mayTouch: allowed = [] } = contacts.body.arm;
  const parts = spheres.map(({ part }) => spheres.findIndex((other) => other.part === part));
  const all = spheres.flatMap((a, s) => spheres.flatMap((b, n): Pair[] => (b.link > a.link ? [[s, n]] : [])));
  const areNeighbours = ([a, b]: Pair): boolean => spheres[b].link === spheres[a].link + 1;
  const groupOf = (pair: Pair): number =>
    areNeighbours(pair) ? spheres[pair[0]].link : spheres.length * (2 + parts[pair[0]]) + parts[pair[1]] + 16;
  const [selfPairs, warnings, excused] = [[] as Pair[], [] as string[], [...allowed, ...disabled]];
  for (const group of grouped(all, groupOf)) {
    await pace();
    const pairs = group.filter(([a, b]) => !mayTouch(excused, spheres[a].part, spheres[b].part));
    if (pairs.length === 0) continue;
    if (!alwaysTouch(contacts, group, areNeighbours(group[0])))
      selfPairs.push(...pairs.filter((pair) => !neverTouch(contacts, pair)));
    else if (!areNeighbours(group[0])) {
      const names = group[0].map((sphere) => shown(spheres[sphere].part)).join(" and ");
      warnings.push(`${names} are always within the margin of each other, so they are not kept apart.`);
    }
  }
  return { selfPairs: selfPairs.sort((p, q) => p[0] - q[0] || p[1] - q[1]), warnings };
}
