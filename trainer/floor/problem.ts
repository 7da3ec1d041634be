// The `robot` key of a problem file. Each drive declares its own limits, so a new drive needs no change here.
import { isShaped, type Robot } from "../../formats/robot.js";
import { allDrives as drives } from "../../runtime/floor/drives/all.js";
import type { DriveKey, DriveKind, Kinematics } from "../../runtime/floor/drives/drive.js";
import { LARGEST, reachOf, readFootprint } from "../../runtime/floor/shapes/footprint.js";
import { badProblem } from "../core/files/documents.js";
import { about, anyOf, count, heading, number, positive, record, text, word } from "../core/files/schema-parts.js";
import { faults, type Schema, summary } from "../core/files/validate.js";
import { checkSettings } from "../core/training/check-settings.js";
import type { Settings, SettingsInput } from "../core/training/settings.js";
import { settingsSchema } from "../core/training/settings-schema.js";

export interface RobotInput {
  readonly name?: string;
  readonly robot: RobotDescription;
  readonly policy?: Partial<PolicyShape>;
  readonly training?: SettingsInput;
}

/** A robot as a user writes it. */
export type RobotDescription = Omit<Robot, "period"> & { readonly period?: number };

/** The same for a robot that has a footprint in place of a radius. */
export interface FootprintInput extends Omit<RobotInput, "robot"> {
  readonly robot: Omit<RobotDescription, "radius" | "footprint"> & {
    readonly footprint: NonNullable<Robot["footprint"]> | string;
  };
}

export interface PolicyShape {
  /** Of each hidden layer. */
  readonly width: number;
  /** The number of hidden layers. */
  readonly depth: number;
}

/** A checked problem for a wheeled robot. */
export interface RobotProblem {
  readonly name: string;
  readonly robot: Robot;
  readonly policy: PolicyShape;
  readonly training: Partial<Settings>;
}

export const USUAL_POLICY: PolicyShape = { width: 64, depth: 2 };
const USUAL_PERIOD = 0.05;

/** What lies past each of these is far more likely a slip of units than a robot. */
const plausible: readonly { key: keyof Robot; most: (robot: Robot) => number; reason: string }[] = [
  { key: "radius", most: () => LARGEST, reason: "It is in metres" },
  { key: "period", most: () => 1, reason: "It is the seconds between calls of control, not their rate" },
  {
    key: "speed",
    most: ({ radius, period }) => (4 * radius) / period,
    reason: "It is in m/s, and a robot may move 4 radii in a period",
  },
  {
    key: "speed",
    most: ({ radius, acceleration }) => Math.sqrt(200 * radius * acceleration),
    reason: "With this acceleration, braking would take over 100 radii",
  },
  { key: "steering", most: () => 1.5, reason: "It is in radians" },
  {
    key: "steeringRate",
    most: ({ period }) => 1.5 / period,
    reason: "It is in rad/s, and the steering may turn 1.5 rad in a period",
  },
  { key: "wheelbase", most: ({ radius }) => 2 * radius, reason: "It is in metres, and the axles lie within the robot" },
  { key: "reverse", most: ({ speed }) => speed, reason: "It cannot exceed the forward speed" },
  {
    key: "turnRate",
    most: ({ period }) => Math.min(20, 1.5 / period),
    reason: "It is in rad/s, and a robot may turn 1.5 rad in a period",
  },
];

const sharedKeys: Record<string, Schema> = {
  drive: word(...Object.keys(drives)),
  radius: about("Of a circle round the whole robot, centred where it turns, in metres.", positive),
  footprint: about(
    "The outline, in place of a radius: corners as [ahead, to the left] of where it turns, in metres, or the same in a string.",
    anyOf({ type: "array", items: { type: "array", items: number, minItems: 2, maxItems: 2 } }, text),
  ),
  speed: about("The top speed, in m/s.", positive),
  acceleration: about(
    "The greatest change of speed, in m/s². The robot must always be able to brake this hard.",
    positive,
  ),
  period: about(`The seconds between calls of control. By default, ${USUAL_PERIOD}.`, positive),
};

function limitSchema({ mayBeZero, parts }: DriveKey): Schema {
  if (!parts) return mayBeZero ? { type: "number", minimum: 0 } : positive;
  const described = Object.entries(parts).map(([key, meaning]) => [key, about(meaning, positive)]);
  return record(Object.fromEntries(described), Object.keys(parts));
}

function schemaOf(kinds: readonly DriveKind<Kinematics>[]): Schema {
  const keys = kinds.flatMap((kind) => Object.entries(kind.keys));
  const own = keys.map(([key, rule]) => [key, about(rule.about, limitSchema(rule))]);
  const required = keys.filter(([, rule]) => rule.required && kinds.length === 1).map(([key]) => key);
  return record({ ...sharedKeys, ...Object.fromEntries(own) }, ["drive", "speed", "acceleration", ...required]);
}

/** It admits the keys of every drive. `resolveRobot` holds a robot to those of its own. */
export const robotSchema = schemaOf(Object.values(drives));

/** A footprint's radius is that of the disc that holds it. */
function outlineOf({
  drive,
  radius,
  footprint,
}: Partial<RobotDescription> | (FootprintInput["robot"] & { radius?: never })): Pick<Robot, "radius" | "footprint"> {
  if (footprint === undefined) {
    if (radius === undefined) throw badProblem("robot.radius is missing: give it, or a footprint");
    return { radius };
  }
  const refuse = (cause: string): never => {
    throw badProblem(`robot.footprint ${cause}`);
  };
  if (drive === "holonomic") refuse("needs a robot with a heading, which a holonomic drive lacks: give a radius");
  const corners = readFootprint(footprint, refuse);
  const reach = reachOf(corners);
  // A bundle's own robot has both, and may be given again.
  if (radius !== undefined && radius !== reach) refuse("takes the place of robot.radius: give only one of them");
  if (reach > LARGEST)
    refuse(`reaches ${reach.toPrecision(3)} m from the centre of turn, and may reach ${LARGEST} m. It is in metres`);
  return { radius: reach, footprint: corners };
}

export function resolveRobot(description: RobotDescription | FootprintInput["robot"]): Robot {
  const found = faults(schemaOf([drives[description.drive]]), description, "robot");
  if (found.length > 0) throw badProblem(`for a ${description.drive} drive, ${summary(found)}`);
  const given = Object.entries(description).filter(([, value]) => value !== undefined);
  const robot = { period: USUAL_PERIOD, ...Object.fromEntries(given), ...outlineOf(description) } as Robot;
  for (const { key, most, reason } of plausible) {
    if (!(Number(robot[key]) > most(robot))) continue;
    throw badProblem(
      `robot.${key} must be at most ${Number(most(robot).toPrecision(3))}, not ${robot[key]}. ${reason}`,
    );
  }
  if (robot.wheels && robot.wheels.track > 2 * robot.radius) {
    const reason = "It is in metres, and the wheels lie within the robot's radius";
    throw badProblem(`robot.wheels.track must be at most ${2 * robot.radius}, not ${robot.wheels.track}. ${reason}`);
  }
  return robot;
}

export const resolveRobotProblem = (
  { name, robot, policy, training = {} }: RobotInput | FootprintInput,
  usualName: string,
): RobotProblem => ({
  name: name ?? usualName,
  robot: resolveRobot(robot),
  policy: { width: policy?.width ?? USUAL_POLICY.width, depth: policy?.depth ?? USUAL_POLICY.depth },
  // A footprint or a car has no policy to train.
  training: checkSettings(isShaped(robot) ? { steps: 0, ...training } : training),
});

export const robotProblemSchema = record(
  {
    ...heading,
    robot: robotSchema,
    policy: about(
      "The network's hidden layers.",
      record({ width: { ...count, maximum: 512 }, depth: { ...count, maximum: 8 } }),
    ),
    training: settingsSchema,
  },
  ["robot"],
);
