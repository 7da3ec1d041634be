import { ThetaflowError } from "../../../formats/errors.js";
import type { Robot, Wheels } from "../../../formats/robot.js";
import { show } from "../../../formats/rules.js";
import { differential } from "./differential.js";
import type { Drive, DriveKind, Kinematics } from "./drive.js";
import { holonomic } from "./holonomic.js";

/** The drives of a round robot. */
export const drives: Readonly<Record<string, DriveKind>> = { differential, holonomic };

/** Every robot takes this one shape, since V8 would box the numbers that a tick read from objects of many. */
class UniformRobot implements Partial<Robot> {
  drive?: string;
  radius?: number;
  speed?: number;
  acceleration?: number;
  period?: number;
  reverse?: number;
  turnRate?: number;
  turnAcceleration?: number;
  lateralAcceleration?: number;
  wheels?: Wheels;
  footprint?: Robot["footprint"];
  wheelbase?: number;
  steering?: number;
  steeringRate?: number;
}

/** The drive of a bundle's robot, once the robot is known to have the limits that its drive needs. */
export function createDrive<Made extends Kinematics>(
  robot: Robot,
  kinds: Readonly<Record<string, DriveKind<Made>>>,
): Made {
  const refuse = (key: string, rule: string): never => {
    const found = show(robot[key as keyof Robot]);
    throw new ThetaflowError("bad-bundle", `The bundle's robot.${key} must be ${rule}, but is ${found}`);
  };
  if (!Object.hasOwn(kinds, robot.drive)) refuse("drive", `one of ${Object.keys(drives).join(", ")}, car`);
  const kind = kinds[robot.drive];
  for (const [key, { required, mayBeZero }] of Object.entries(kind.keys)) {
    const value = robot[key as keyof Robot];
    if (value === undefined ? required : value === 0 && !mayBeZero) refuse(key, "a positive number");
  }
  return kind.create(Object.assign(new UniformRobot(), robot));
}

export const driveOf = (robot: Robot): Drive => createDrive(robot, drives);
