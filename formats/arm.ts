// An arm and its cell as plain data. Lengths are in metres, angles in radians and times in seconds.

/** [x, y, z]. */
export type Vector3 = readonly number[];

/** [x, y, z, w] of unit length, in the order that ROS uses. */
export type Quaternion = readonly number[];

export interface Pose {
  readonly position: Vector3;
  readonly orientation: Quaternion;
}

/** A serial chain. Link 0 is the base, whose frame is the cell's; link k + 1 is moved by joint k. */
export interface ArmSpec {
  /** The time between calls of `control`. */
  readonly period: number;
  /** The greatest acceleration of each joint that has none of its own. */
  readonly acceleration: number;
  /** The clearance to keep from the cell. */
  readonly margin: number;
  /** The clearance to keep between the arm's own parts; by default, `margin`. */
  readonly selfMargin?: number;
  /** The name of each link. */
  readonly links: readonly string[];
  readonly joints: readonly ArmJoint[];
  /** In the last link's frame. */
  readonly tool: Pose;
  readonly spheres: readonly LinkSphere[];
  readonly cell: readonly Shape[];
  /** [sphere, shape of the cell], for each pair that is kept apart. */
  readonly cellPairs: readonly Pair[];
  /** [sphere, sphere on a later link], for each pair that is kept apart. */
  readonly selfPairs: readonly Pair[];
  /** Names of parts and shapes that are not kept apart, for cells and payloads that are given later. */
  readonly mayTouch?: readonly (readonly string[])[];
  /** Boxes in which the tool does much of its work. Evaluation puts half of its poses there. */
  readonly workspace: readonly { readonly low: Vector3; readonly high: Vector3 }[];
}

export type Pair = readonly [number, number];

export interface ArmJoint {
  readonly name: string;
  readonly kind: "revolute" | "prismatic";
  /** The moved link's frame at angle 0, in the frame of the link before. */
  readonly origin: Pose;
  /** Of unit length, in the moved link's frame. */
  readonly axis: Vector3;
  readonly low: number;
  readonly high: number;
  /** Where `low` and `high` are soft limits: the wider range, which is used only if a goal or a start lies there. */
  readonly stops?: { readonly low: number; readonly high: number };
  /** The greatest speed. */
  readonly rate: number;
  readonly acceleration?: number;
  /** The greatest rate of change of the acceleration. By default there is no limit. */
  readonly jerk?: number;
  /** Whether the joint turns without end. Its range is then one turn, and is no limit. */
  readonly continuous?: boolean;
}

export interface Sphere {
  readonly centre: Vector3;
  readonly radius: number;
}

/** Its centre is in the link's frame. */
export interface LinkSphere extends Sphere {
  readonly link: number;
  /** The link of the URDF that it came from. */
  readonly part?: string;
  /** Smaller spheres within it, [sphere][x, y, z, radius], which then stand for the part. It only bounds them. */
  readonly detail?: Float32Array;
}

/** A convex solid. A plane is solid on the side that its unit normal points away from. */
export type Shape = { readonly name?: string } & (
  | { readonly kind: "plane"; readonly point: Vector3; readonly normal: Vector3 }
  | { readonly kind: "box"; readonly centre: Vector3; readonly size: Vector3; readonly orientation: Quaternion }
  | ({ readonly kind: "sphere" } & Sphere)
  | ({ readonly kind: "cylinder" } & Rod)
  | ({ readonly kind: "capsule" } & Rod)
);

/** `from` and `to` are the ends of the axis. A capsule's caps reach past them. */
export interface Rod {
  readonly from: Vector3;
  readonly to: Vector3;
  readonly radius: number;
}

/** A shape as a user writes it. A box is turned by roll, pitch and yaw, or by a quaternion. */
export type ShapeInput = { readonly name?: string } & (
  | { readonly kind: "plane"; readonly point: Vector3; readonly normal: Vector3 }
  | {
      readonly kind: "box";
      readonly centre: Vector3;
      readonly size: Vector3;
      readonly rpy?: Vector3;
      readonly orientation?: Quaternion;
    }
  | ({ readonly kind: "sphere" } & Sphere)
  | ({ readonly kind: "cylinder" | "capsule" } & Rod)
);
