// What the `arm` key of a problem file may hold.
import { armLimits } from "../../../formats/schema/arm.js";
import { about, anyOf, kind, number, positive, record, text } from "../../core/files/schema-parts.js";
import type { Schema } from "../../core/files/validate.js";

const listOf = (items: Schema, maxItems?: number): Schema => ({ type: "array", items, maxItems });
const exactly = (count: number, items: Schema): Schema => ({ ...listOf(items, count), minItems: count });
const point = exactly(3, number);

function shape(name: string, required: Record<string, Schema>, optional: Record<string, Schema> = {}): Schema {
  return kind(name, { name: text, ...required, ...optional }, Object.keys(required));
}

const perJoint = anyOf(positive, listOf(positive, armLimits.joints));

const rod = { from: point, to: point, radius: positive };

const cellShape = anyOf(
  shape("plane", { point, normal: about("Points out of the solid side.", point) }),
  shape(
    "box",
    { centre: point, size: exactly(3, positive) },
    {
      rpy: about("Roll, pitch and yaw, as in a URDF.", point),
      orientation: about("Or a quaternion.", exactly(4, number)),
    },
  ),
  shape("sphere", { centre: point, radius: positive }),
  shape("cylinder", rod),
  shape("capsule", rod),
);

/** An entry of `joints`. */
export const jointSchema = record({ low: number, high: number, rate: positive, hold: number });

export const armSchema = record(
  {
    urdf: about("The robot's description, as a URDF or as xacro, relative to the problem file.", text),
    srdf: about("Its disabled pairs of links are not kept apart.", text),
    arguments: about("By name: the values of a xacro file's arguments.", { type: "object" }),
    tool: about("The link whose origin is the tool. The joints between it and the root are the state.", text),
    period: about("The seconds between calls of control.", positive),
    acceleration: about("For each joint, or for all, in rad/s². By default, 4.", perJoint),
    jerk: about("For each joint, or for all, in rad/s³. By default there is no limit.", perJoint),
    margin: about("The clearance to keep from the cell, in metres. By default, 0.01.", positive),
    selfMargin: about(
      "The clearance to keep between links. By default, 0.005 or the margin if that is less.",
      positive,
    ),
    cell: about("What the arm must not touch, in the frame of the URDF's root.", listOf(cellShape, armLimits.shapes)),
    workspace: about(
      "Boxes in which the tool does much of its work. Half of the poses of an evaluation are there.",
      listOf(record({ low: point, high: point }, ["low", "high"]), armLimits.shapes),
    ),
    packages: about("The folder of each package that package:// names, where it is not found unaided.", {
      type: "object",
    }),
    joints: about("By name: a narrower low, high or rate, or a position to hold.", { type: "object" }),
    mayTouch: about(
      "Pairs that are not kept apart: any two of a link, a shape's name and the word payload.",
      listOf(exactly(2, text)),
    ),
  },
  ["urdf", "tool", "period"],
);
