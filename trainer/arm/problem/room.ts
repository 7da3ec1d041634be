// Random poses in which an arm is clear, and the check that it has such poses.
import type { Box } from "../../../formats/bundle.js";
import type { World } from "../../../runtime/arm/collision/world.js";
import { ORIGIN } from "../../../runtime/arm/kinematics/frames.js";
import { type Random, seededRandom } from "../../../runtime/core/numerics/random.js";
import { shown } from "../../core/files/validate.js";
import { badArm } from "./faults.js";

/** Poses that are tried for one that is clear: anywhere, and with the tool in a box of the workspace. */
const [TRIES, WORKSPACE_TRIES] = [2000, 1_000_000];

/** Uniform over the joints' ranges. */
export function anyPose({ arm }: World, random: Random, angles = new Float64Array(arm.joints.length)): Float64Array {
  arm.joints.forEach(({ low, high }, j) => (angles[j] = random.uniform(low, high)));
  return angles;
}

/** Uniform over the clear poses, or over those whose tool is in a box. Undefined if none turns up. */
export function findPose(world: World, random: Random, box?: Box): Float64Array | undefined {
  const { chain } = world.body;
  const [angles, tool] = [new Float64Array(world.arm.joints.length), chain.frames.subarray(chain.tool + ORIGIN)];
  for (let tries = box ? WORKSPACE_TRIES : TRIES; tries > 0; tries--) {
    chain.place(anyPose(world, random, angles));
    if ((!box || tool.every((at, k) => at >= box.low[k] && at <= box.high[k])) && world.isClear(angles)) return angles;
  }
  return undefined;
}

/** A pose for a move to start or end at. Half are in the workspace, if there is one. */
export function drawPose(world: World, random: Random): Float64Array {
  const { workspace } = world.arm;
  const box = random.uniform() < 0.5 ? workspace[random.index(workspace.length)] : undefined;
  for (let tries = 0; tries < 10; tries++) {
    const pose = findPose(world, random, tries === 0 ? box : undefined);
    if (pose) return pose;
  }
  throw badArm("the arm has next to no clear poses");
}

/** The two parts that are most often the nearest, and how often. */
function worstPair(world: World): string {
  const [counts, random, poses] = [new Map<string, number>(), seededRandom(0), 200];
  for (let n = 0; n < poses; n++) {
    if (world.clearanceAt(anyPose(world, random), world.margins) >= 0) continue;
    const label = world.nearestParts().map(shown).join(" and ");
    counts.set(label, (counts.get(label) ?? 0) + 1);
  }
  const [[label, count]] = [...counts].sort((a, b) => b[1] - a[1]);
  return `the link ${label} are within the margin in ${Math.round((100 * count) / poses)} % of them`;
}

/** Throws unless the arm has clear poses, and some in each box of its workspace. */
export function checkRoom(world: World): void {
  const random = seededRandom(0);
  const lacksPoses = (box?: Box): boolean => Array.from({ length: 8 }).some(() => !findPose(world, random, box));
  if (lacksPoses()) {
    const remedy = "Correct the shapes, lower arm.margin, or list the two under arm.mayTouch";
    throw badArm(`next to none of the arm's poses is clear: ${worstPair(world)}. ${remedy}`);
  }
  const empty = world.arm.workspace.findIndex(lacksPoses);
  if (empty >= 0)
    throw badArm(`next to no clear pose puts the tool in arm.workspace[${empty}]: move the box, or enlarge it`);
}
