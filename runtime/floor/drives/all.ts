// Every drive. A round robot's runtime reads table.ts alone, so that it does not load the car.
import type { Robot } from "../../../formats/robot.js";
import { car } from "./car.js";
import type { DriveKind, Kinematics } from "./drive.js";
import { createDrive, drives } from "./table.js";

export const allDrives: Readonly<Record<string, DriveKind<Kinematics>>> = { ...drives, car };

export const kinematicsOf = (robot: Robot): Kinematics => createDrive(robot, allDrives);
