// Reads the links, collision shapes and joints of a URDF, versions 1.0 and 1.1: https://wiki.ros.org/urdf/XML.
import type { ArmJoint, Pose, Vector3 } from "../../../formats/arm.js";
import { fromRpy, IDENTITY, normalised } from "../../../runtime/core/numerics/poses.js";
import { shown, suggestion } from "../../core/files/validate.js";
import { badArm } from "./faults.js";
import type { Element } from "./xml.js";

/** Centred on its origin. A cylinder or a capsule lies along z. */
export type Geometry =
  | { readonly kind: "box"; readonly size: Vector3 }
  | { readonly kind: "sphere"; readonly radius: number }
  | { readonly kind: "cylinder" | "capsule"; readonly radius: number; readonly length: number }
  | { readonly kind: "mesh"; readonly filename: string; readonly scale: Vector3 };

export interface UrdfLink {
  readonly name: string;
  readonly collisions: readonly { readonly origin: Pose; readonly geometry: Geometry }[];
}

const JOINT_TYPES = ["revolute", "continuous", "prismatic", "fixed", "floating", "planar"] as const;

export interface UrdfJoint {
  readonly name: string;
  readonly type: (typeof JOINT_TYPES)[number];
  readonly parent: string;
  readonly child: string;
  readonly origin: Pose;
  readonly axis: Vector3;
  /** Infinite for a continuous joint. */
  readonly low: number;
  readonly high: number;
  /** The hard limits, where soft ones narrow them. */
  readonly stops?: ArmJoint["stops"];
  /** Zero where the file gives none. */
  readonly rate: number;
  readonly mimic?: { readonly joint: string; readonly multiplier: number; readonly offset: number };
}

/** A tree of links. */
export interface Urdf {
  readonly root: string;
  readonly links: readonly UrdfLink[];
  readonly joints: readonly UrdfJoint[];
}

/** Whether the joint has one axis to move on. */
export const hasAxis = (type: UrdfJoint["type"]): boolean => JOINT_TYPES.indexOf(type) < JOINT_TYPES.indexOf("fixed");

function direction(element: Element, attribute: string, count: number): number[] {
  const vector = element.numbers(attribute, count);
  return vector.some(Boolean) ? normalised(vector) : element.refuse(`${attribute} must not be zero`);
}

function readOrigin(owner: Element): Pose {
  const origin = owner.first("origin");
  if (!origin) return IDENTITY;
  const position = origin.numbers("xyz", 3, [0, 0, 0]);
  if (origin.optional("quat_xyzw") === undefined)
    return { position, orientation: fromRpy(origin.numbers("rpy", 3, [0, 0, 0])) };
  if (origin.optional("rpy") !== undefined) origin.refuse("has both rpy and quat_xyzw: keep one");
  return { position, orientation: direction(origin, "quat_xyzw", 4) };
}

function readGeometry(geometry: Element): Geometry {
  const shape = geometry.children[0] ?? geometry.refuse("has no shape");
  const lengths = (attribute: string, count: number): readonly number[] => {
    const values = shape.numbers(attribute, count);
    return values.every((value) => value >= 0) ? values : shape.refuse(`${attribute} must not be negative`);
  };
  const { tag: kind } = shape;
  if (kind === "box") return { kind, size: lengths("size", 3) };
  if (kind === "sphere") return { kind, radius: lengths("radius", 1)[0] };
  if (kind === "cylinder" || kind === "capsule")
    return { kind, radius: lengths("radius", 1)[0], length: lengths("length", 1)[0] };
  if (kind === "mesh") return { kind, filename: shape.text("filename"), scale: shape.numbers("scale", 3, [1, 1, 1]) };
  return shape.refuse("is not a shape: use <box>, <sphere>, <cylinder>, <capsule> or <mesh>");
}

const readLink = (link: Element): UrdfLink => ({
  name: link.text("name"),
  collisions: link.all("collision").map((collision) => ({
    origin: readOrigin(collision),
    geometry: readGeometry(collision.required("geometry")),
  })),
});

/** A safety controller's soft limits are where the robot's own driver stops the joint, so they narrow the range. */
function readLimits(joint: Element, type: UrdfJoint["type"]): Pick<UrdfJoint, "low" | "high" | "stops" | "rate"> {
  if (!hasAxis(type)) return { low: 0, high: 0, rate: 0 };
  if (type === "continuous")
    return { low: -Infinity, high: Infinity, rate: joint.first("limit")?.number("velocity", 0) ?? 0 };
  const [limit, safety] = [joint.required("limit"), joint.first("safety_controller")];
  const [low, high] = [limit.number("lower", 0), limit.number("upper", 0)];
  return {
    low: Math.max(low, safety?.number("soft_lower_limit", low) ?? low),
    high: Math.min(high, safety?.number("soft_upper_limit", high) ?? high),
    stops: safety && { low, high },
    rate: limit.number("velocity", 0),
  };
}

function readJoint(joint: Element): UrdfJoint {
  const word = joint.text("type");
  const type =
    JOINT_TYPES.find((known) => known === word) ??
    joint.refuse(`has the unknown type ${shown(word)}${suggestion(word, JOINT_TYPES)}`);
  // Exporters write an axis of zeros on fixed joints.
  const axis = hasAxis(type) ? joint.first("axis") : undefined;
  const mimic = joint.first("mimic");
  return {
    name: joint.text("name"),
    type,
    parent: joint.required("parent").text("link"),
    child: joint.required("child").text("link"),
    origin: readOrigin(joint),
    axis: axis?.optional("xyz") === undefined ? [1, 0, 0] : direction(axis, "xyz", 3),
    ...readLimits(joint, type),
    mimic: mimic && {
      joint: mimic.text("joint"),
      multiplier: mimic.number("multiplier", 1),
      offset: mimic.number("offset", 0),
    },
  };
}

function checkUnique(names: readonly string[], fault: string): void {
  const seen = new Set<string>();
  const twice = names.find((name) => seen.has(name) || !seen.add(name));
  if (twice !== undefined) throw badArm(`${fault} ${shown(twice)}`);
}

/** The one link that is no joint's child. Throws unless the links form a tree. */
function rootOf(links: readonly string[], joints: readonly UrdfJoint[]): string {
  checkUnique(links, "two links are named");
  checkUnique(
    joints.map(({ name }) => name),
    "two joints are named",
  );
  checkUnique(
    joints.map(({ child }) => child),
    "the links must form a tree, but two joints have the child",
  );
  for (const { name, parent, child } of joints) {
    const missing = [parent, child].find((link) => !links.includes(link));
    if (missing)
      throw badArm(
        `joint ${shown(name)} names the link ${shown(missing)}, which is not in the file${suggestion(missing, links)}`,
      );
  }
  const roots = links.filter((link) => joints.every(({ child }) => child !== link));
  const joined = new Set(roots.slice(0, 1));
  for (const link of joined) for (const { parent, child } of joints) if (parent === link) joined.add(child);
  const loose = links.find((link) => !joined.has(link));
  if (loose !== undefined)
    throw badArm(`the links must form one tree, but no joints lead from a root to ${shown(loose)}`);
  return roots[0];
}

function checkRoot(robot: Element, format: string): void {
  if (robot.tag !== "robot") throw badArm(`this is not ${format}, whose root is <robot>: its root is <${robot.tag}>`);
}

/** The pairs of links that an SRDF says need no check. */
export function readDisabledPairs(robot: Element): string[][] {
  checkRoot(robot, "an SRDF");
  return robot.all("disable_collisions").map((pair) => [pair.text("link1"), pair.text("link2")]);
}

export function readUrdf(robot: Element): Urdf {
  checkRoot(robot, "a URDF");
  robot.required("link");
  const [links, joints] = [robot.all("link").map(readLink), robot.all("joint").map(readJoint)];
  return {
    root: rootOf(
      links.map(({ name }) => name),
      joints,
    ),
    links,
    joints,
  };
}
