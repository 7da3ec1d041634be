// Random poses in which an arm is clear, and the check that it has such poses.
import type { ArmSpec } from "../../../formats/arm.js";
import type { Box } from "../../../formats/bundle.js";
import { Contacts } from "../../../runtime/arm/kinematics/contacts.js";
import { ORIGIN } from "../../../runtime/arm/kinematics/frames.js";
import { type Random, seededRandom } from "../../../runtime/core/numerics/random.js";
import { badProblem } from "../../core/files/documents.js";

/** Poses that are tried for one that is clear: anywhere, and with the tool in a box of the workspace. */
const [TRIES, WORKSPACE_TRIES] = [2000, 1_000_000];

export class PoseSampler {
  readonly contacts: Contacts;

  constructor(private readonly arm: ArmSpec) {
    this.contacts = new Contacts(arm);
  }

  /** Uniform over the joints' ranges. */
  any(random: Random, angles = new Float64Array(this.arm.joints.length)): Float64Array {
    this.arm.joints.forEach(({ low, high }, j) => (angles[j] = random.uniform(low, high)));
    return angles;
  }

  isClear(angles: Float64Array): boolean {
    return this.contacts.clearanceAt(angles) >= this.arm.margin;
  }

  /** Uniform over the clear poses, or over those whose tool is in a box. Undefined if none turns up. */
  find(random: Random, box?: Box): Float64Array | undefined {
    const { chain } = this.contacts;
    const angles = new Float64Array(this.arm.joints.length);
    const holdsTool = ({ low, high }: Box): boolean =>
      low.every(
        (edge, k) => chain.frames[chain.tool + ORIGIN + k] >= edge && chain.frames[chain.tool + ORIGIN + k] <= high[k],
      );
    for (let tries = box ? WORKSPACE_TRIES : TRIES; tries > 0; tries--) {
      chain.place(this.any(random, angles));
      if ((!box || holdsTool(box)) && this.isClear(angles)) return angles;
    }
    return undefined;
  }

  /** A pose for a move to start or end at. Half are in the workspace, if there is one. */
  draw(random: Random): Float64Array {
    const { workspace } = this.arm;
    const box = random.uniform() < 0.5 ? workspace[random.index(workspace.length)] : undefined;
    for (let tries = 0; tries < 10; tries++) {
      const pose = this.find(random, box);
      if (pose) return pose;
    }
    throw badProblem("the arm has next to no clear poses");
  }
}

/** What a message calls each sphere and each shape. */
interface Names {
  readonly spheres: readonly string[];
  readonly cell: readonly string[];
}

/** The two bodies that are most often too near, and how often. */
function worstPair(arm: ArmSpec, sampler: PoseSampler, names: Names): string {
  const labels = [
    ...arm.cellPairs.map(([sphere, shape]) => `${names.spheres[sphere]} and ${names.cell[shape]}`),
    ...arm.selfPairs.map(([first, second]) => `${names.spheres[first]} and ${names.spheres[second]}`),
  ];
  const [counts, random, poses] = [new Map<string, number>(), seededRandom(0), 200];
  for (let n = 0; n < poses; n++) {
    sampler.contacts.measure(sampler.any(random));
    const near = new Set(labels.filter((_, pair) => sampler.contacts.gaps[pair] < arm.margin));
    for (const label of near) counts.set(label, (counts.get(label) ?? 0) + 1);
  }
  const [[label, count]] = [...counts].sort((a, b) => b[1] - a[1]);
  return `${label} are within the margin in ${Math.round((100 * count) / poses)} % of them`;
}

/** Throws unless the arm has clear poses, and some in each box of its workspace. */
export function checkRoom(arm: ArmSpec, names: Names): void {
  const [sampler, random] = [new PoseSampler(arm), seededRandom(0)];
  if (Array.from({ length: 8 }).some(() => !sampler.find(random))) {
    const remedy = "Correct the shapes, lower arm.margin, or list the two under arm.mayTouch";
    throw badProblem(`next to none of the arm's poses is clear: ${worstPair(arm, sampler, names)}. ${remedy}`);
  }
  const empty = arm.workspace.findIndex((box) => Array.from({ length: 8 }).some(() => !sampler.find(random, box)));
  if (empty >= 0)
    throw badProblem(`next to no clear pose puts the tool in arm.workspace[${empty}]: move the box, or enlarge it`);
}
