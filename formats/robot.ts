import type { TrainingRecord } from "./bundle.js";

/** A bundle for a wheeled robot on any floor. It needs format version 2 or later. */
export interface RobotBundle {
  readonly name: string;
  readonly robot: Robot;
  /** Without one, the robot drives by pursuit. */
  readonly policy?: Policy;
  readonly training: TrainingRecord;
  /** Figures measured on held-out floors, by name. */
  readonly metrics: Readonly<Record<string, number>>;
}

/** A robot on wheels, in metres, seconds and radians. Its drive says which of the optional limits it must have. */
export interface Robot {
  /** "differential", "holonomic" or "car". */
  readonly drive: string;
  /** Of the disc about its centre of turn that holds it. */
  readonly radius: number;
  /** Its outline, if that is not the disc: corners as [ahead, to the left]. It needs format version 3, as a car does. */
  readonly footprint?: readonly (readonly number[])[];
  readonly speed: number;
  readonly acceleration: number;
  /** The time between calls of `control`. */
  readonly period: number;
  /** The top speed backwards. */
  readonly reverse?: number;
  readonly turnRate?: number;
  readonly turnAcceleration?: number;
  readonly lateralAcceleration?: number;
  /** It needs format version 3. */
  readonly wheels?: Wheels;
  /** For a car: the distance between its axles, its greatest steering angle, and how fast that can change. */
  readonly wheelbase?: number;
  readonly steering?: number;
  readonly steeringRate?: number;
}

/** Whether a robot's routes are searched for over its heading too, since it is no disc or cannot turn on the spot. */
export const isShaped = ({ footprint, drive }: Pick<Robot, "drive"> & { readonly footprint?: unknown }): boolean =>
  footprint !== undefined || drive === "car";

/** The two driven wheels of a differential drive. */
export interface Wheels {
  /** The distance between them. */
  readonly track: number;
  /** The top speed of each over the ground. */
  readonly speed: number;
}

/** How far a policy sees, in metres. */
export interface Sight {
  /** The rising distances along the route at which it is shown a point. */
  readonly ahead: readonly number[];
  /** The gap to a wall beyond which all gaps look alike. */
  readonly range: number;
}

export interface Policy extends Sight {
  /** Dense layers with tanh between them, in float32, from what the robot observes to two accelerations. */
  readonly onnx: Uint8Array;
}

/** How many points of its braking path a policy is shown. */
export const BRAKING_PROBES = 4;

/** Three numbers for each point of the route and of the braking path, two velocities and the distance left. */
export const observationWidth = ({ ahead }: Sight): number => 3 * (ahead.length + BRAKING_PROBES) + 3;
