// RRT-Connect as in the textbook, to measure the planner against. It tests poses at a fixed spacing with the plain
// kernel, keeps the first route that it finds, and stops at every corner.
import type { ArmSpec } from "../../../formats/arm.js";
import type { World } from "../../../runtime/arm/collision/world.js";
import type { Random } from "../../../runtime/core/numerics/random.js";
import { anyPose } from "../problem/room.js";

/** A tree grows by this many radians, edges are tested at this spacing, and it gives up after this many samples. */
const [STEP, SPACING, SAMPLES] = [0.5, 0.03, 1000];

interface Node {
  readonly pose: Float64Array;
  readonly parent?: Node;
}

export function distance(a: Float64Array, b: Float64Array): number {
  let squares = 0;
  for (let j = 0; j < a.length; j++) squares += (a[j] - b[j]) ** 2;
  return Math.sqrt(squares);
}

/** Poses from just past one end of an edge to the other, at most `spacing` apart. */
export function posesAlong(from: Float64Array, to: Float64Array, spacing: number): Float64Array[] {
  const count = Math.ceil(distance(from, to) / spacing);
  return Array.from({ length: count }, (_, n) => from.map((angle, j) => angle + ((n + 1) / count) * (to[j] - angle)));
}

const lineage = (node?: Node): Float64Array[] => (node ? [node.pose, ...lineage(node.parent)] : []);

function extend(world: World, tree: Node[], aim: Float64Array): Node | undefined {
  const parent = tree.reduce((best, node) => (distance(node.pose, aim) < distance(best.pose, aim) ? node : best));
  const share = STEP / distance(parent.pose, aim);
  const pose = share >= 1 ? aim : parent.pose.map((angle, j) => angle + share * (aim[j] - angle));
  if (posesAlong(parent.pose, pose, SPACING).some((each) => world.clearanceAt(each, world.margins, 0) < 0))
    return undefined;
  return tree[tree.push({ pose, parent }) - 1];
}

export function plainRoute(
  world: World,
  start: Float64Array,
  goal: Float64Array,
  random: Random,
): Float64Array[] | undefined {
  const trees = [[{ pose: start }], [{ pose: goal }]];
  for (let n = 0; n < SAMPLES; n++) {
    const grown = extend(world, trees[n % 2], anyPose(world, random));
    let tip = grown && extend(world, trees[1 - (n % 2)], grown.pose);
    while (grown && tip && tip.pose !== grown.pose) tip = extend(world, trees[1 - (n % 2)], grown.pose);
    if (!tip) continue;
    const route = [...lineage(grown).reverse(), ...lineage(tip.parent)];
    return n % 2 === 0 ? route : route.reverse();
  }
  return undefined;
}

/** The least time along an edge from rest to rest, under the joints' rates and accelerations. */
export function edgeSeconds({ joints, acceleration }: ArmSpec, from: Float64Array, to: Float64Array): number {
  const cruise = Math.max(...joints.map(({ rate }, j) => Math.abs(to[j] - from[j]) / rate));
  const ramp = Math.max(...joints.map((joint, j) => Math.abs(to[j] - from[j]) / (joint.acceleration ?? acceleration)));
  return cruise * cruise > ramp ? cruise + ramp / cruise : 2 * Math.sqrt(ramp);
}
