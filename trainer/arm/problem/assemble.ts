// From a URDF's tree to a serial chain: the joints between the root and the tool move, and all others are held still.
import type { ArmJoint, ArmSpec, Pose } from "../../../formats/arm.js";
import { armLimits } from "../../../formats/schema/arm.js";
import { jointPose } from "../../../runtime/arm/kinematics/chain.js";
import { compose, IDENTITY } from "../../../runtime/core/numerics/poses.js";
import { shown, suggestion } from "../../core/files/validate.js";
import { badArm } from "./faults.js";
import type { JointInput } from "./input.js";
import { hasAxis, type Urdf, type UrdfJoint } from "./urdf.js";

/** Where a link of the URDF is fixed: to which link of the chain, and at what pose in that link's frame. */
export interface Mounting {
  readonly link: number;
  readonly pose: Pose;
}

export interface Assembly extends Pick<ArmSpec, "links" | "joints" | "tool"> {
  /** For each link of the URDF, by name. */
  readonly mountings: ReadonlyMap<string, Mounting>;
  readonly warnings: readonly string[];
}

type Overrides = ReadonlyMap<string, JointInput>;

const kindOf = ({ type }: UrdfJoint): ArmJoint["kind"] => (type === "prismatic" ? "prismatic" : "revolute");

/** Throws unless `name` is among `known`. */
export function checkName(key: string, name: string, known: readonly string[]): void {
  if (known.includes(name)) return;
  throw badArm(
    `${key}: nothing is named ${shown(name)}${suggestion(name, known) || ` (there are ${known.join(", ")})`}`,
  );
}

/** The joints that move, from the root to the tool. */
function movingJoints(urdf: Urdf, tool: string, overrides: Overrides): UrdfJoint[] {
  const above = (link: string): UrdfJoint[] =>
    urdf.joints.filter(({ child }) => child === link).flatMap((joint) => [...above(joint.parent), joint]);
  const moving = above(tool).filter(({ name, type }) => type !== "fixed" && overrides.get(name)?.hold === undefined);
  for (const { name, type, mimic } of moving) {
    if (hasAxis(type) && !mimic) continue;
    const fault = mimic ? "mimics another" : `is ${type}`;
    throw badArm(`joint ${shown(name)} ${fault}, and lies on the way to the tool: give it a \`hold\` under arm.joints`);
  }
  if (moving.length > 0 && moving.length <= armLimits.joints) return moving;
  throw badArm(`from 1 to ${armLimits.joints} joints must move the tool ${shown(tool)}, not ${moving.length}`);
}

/** Exporters write a velocity of 0 for one that nobody set. Such a joint gets a slow rate, in rad/s or m/s. */
const UNSET_RATES = { revolute: 1, prismatic: 0.25 } as const;

/** A continuous joint wraps, unless the problem gives it a range. */
function limitsOf(
  joint: UrdfJoint,
  given: JointInput,
  warnings: string[],
): Pick<ArmJoint, "low" | "high" | "stops" | "rate" | "continuous"> {
  const usual = joint.type === "continuous" ? { low: -Math.PI, high: Math.PI } : joint;
  const { low = usual.low, high = usual.high, rate = joint.rate > 0 ? joint.rate : UNSET_RATES[kindOf(joint)] } = given;
  if (!(low < high)) {
    throw badArm(
      `joint ${shown(joint.name)} has no range from ${low} to ${high}: give it one, in its <limit> or under arm.joints`,
    );
  }
  if (given.rate === undefined && !(joint.rate > 0)) {
    warnings.push(
      `The joint ${shown(joint.name)} has no velocity limit, so it is held to ${rate}. Give it a rate under arm.joints.`,
    );
  }
  if (joint.low < joint.high && (low < joint.low || high > joint.high)) {
    throw badArm(`arm.joints.${joint.name} must keep within the URDF's range, from ${joint.low} to ${joint.high}`);
  }
  const wraps = joint.type === "continuous" && given.low === undefined && given.high === undefined;
  const stops = { low: given.low ?? joint.stops?.low ?? low, high: given.high ?? joint.stops?.high ?? high };
  return {
    low,
    high,
    ...((stops.low < low || stops.high > high) && { stops }),
    rate,
    ...(wraps && { continuous: true }),
  };
}

/** Where a joint is held: as the problem says, as the joint that it mimics says, or as near to 0 as its range lets. */
function heldAt(joint: UrdfJoint, still: readonly UrdfJoint[], overrides: Overrides): number {
  const { name, mimic, low, high } = joint;
  const { hold, ...limits } = overrides.get(name) ?? {};
  if (Object.values(limits).some((limit) => limit !== undefined)) {
    throw badArm(`arm.joints.${name} is held still, so it takes \`hold\` alone`);
  }
  if (hold !== undefined) {
    if (hold >= low && hold <= high) return hold;
    throw badArm(`arm.joints.${name}.hold must be from ${low} to ${high}, not ${hold}`);
  }
  if (!mimic || !hasAxis(joint.type)) return Math.min(Math.max(0, low), high);
  const others = still.filter((other) => other !== joint);
  const leader = others.find((other) => other.name === mimic.joint);
  if (leader) return mimic.multiplier * heldAt(leader, others, overrides) + mimic.offset;
  throw badArm(
    `joint ${shown(name)} mimics ${shown(mimic.joint)}, which is not held still: give it a \`hold\` under arm.joints`,
  );
}

export function assemble(urdf: Urdf, tool: string, overrides: Overrides): Assembly {
  checkName(
    "arm.tool",
    tool,
    urdf.links.map(({ name }) => name),
  );
  for (const name of overrides.keys())
    checkName(
      "arm.joints",
      name,
      urdf.joints.map((joint) => joint.name),
    );
  const moving = movingJoints(urdf, tool, overrides);
  const still = urdf.joints.filter((joint) => !moving.includes(joint));
  const mountings = new Map<string, Mounting>([[urdf.root, { link: 0, pose: IDENTITY }]]);
  const [joints, warnings] = [[] as ArmJoint[], [] as string[]];
  for (const [parent, { link, pose }] of mountings) {
    for (const joint of urdf.joints.filter((each) => each.parent === parent)) {
      const placed = { name: joint.name, kind: kindOf(joint), origin: compose(pose, joint.origin), axis: joint.axis };
      const moves = moving.includes(joint);
      if (moves) joints.push({ ...placed, ...limitsOf(joint, overrides.get(joint.name) ?? {}, warnings) });
      mountings.set(
        joint.child,
        moves
          ? { link: joints.length, pose: IDENTITY }
          : { link, pose: jointPose(placed, heldAt(joint, still, overrides)) },
      );
    }
  }
  return {
    links: [urdf.root, ...moving.map(({ child }) => child)],
    joints,
    tool: (mountings.get(tool) as Mounting).pose,
    mountings,
    warnings,
  };
}
