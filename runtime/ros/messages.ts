// The messages that the node uses, as far as it reads them. ROS 1 and ROS 2 differ only in a header.

export interface Vector {
  readonly x: number;
  readonly y: number;
  readonly z: number;
}

export interface QuaternionMessage extends Vector {
  readonly w: number;
}

export type Stamp = { readonly sec: number } & ({ readonly nanosec: number } | { readonly nsec: number });

export interface Header {
  readonly seq?: number;
  readonly stamp: Stamp;
  readonly frame_id: string;
}

export interface PoseMessage {
  readonly position: Vector;
  readonly orientation: QuaternionMessage;
}

interface Transform {
  readonly translation: Vector;
  readonly rotation: QuaternionMessage;
}

export interface Twist {
  readonly linear: Vector;
  readonly angular: Vector;
}

type Stamped<Fields> = { readonly header: Header } & Readonly<Fields>;

/** By their names in ROS 1. */
export interface Messages {
  "geometry_msgs/PoseStamped": Stamped<{ pose: PoseMessage }>;
  "geometry_msgs/Twist": Twist;
  "geometry_msgs/TwistStamped": Stamped<{ twist: Twist }>;
  "map_msgs/OccupancyGridUpdate": Stamped<Record<"x" | "y" | "width" | "height", number> & { data: ArrayLike<number> }>;
  "nav_msgs/OccupancyGrid": Stamped<{
    info: { resolution: number; width: number; height: number; origin: PoseMessage };
    data: ArrayLike<number>;
  }>;
  "nav_msgs/Odometry": Stamped<{ child_frame_id: string; pose: { pose: PoseMessage }; twist: { twist: Twist } }>;
  "nav_msgs/Path": Stamped<{ poses: readonly Stamped<{ pose: PoseMessage }>[] }>;
  "nav2_msgs/SpeedLimit": Stamped<{ percentage: boolean; speed_limit: number }>;
  "rosgraph_msgs/Clock": { readonly clock: Stamp };
  "sensor_msgs/LaserScan": Stamped<
    Record<"angle_min" | "angle_increment" | "range_min" | "range_max", number> & { ranges: ArrayLike<number> }
  >;
  "std_msgs/Empty": object;
  "std_msgs/String": { readonly data: string };
  "tf2_msgs/TFMessage": { readonly transforms: readonly Stamped<{ child_frame_id: string; transform: Transform }>[] };
}

export type MessageType = keyof Messages;
/** Those that come many times a second. */
export type StreamedType = "nav_msgs/Odometry" | "rosgraph_msgs/Clock" | "sensor_msgs/LaserScan" | "tf2_msgs/TFMessage";
export type PublishedType = "geometry_msgs/Twist" | "geometry_msgs/TwistStamped" | "nav_msgs/Path" | "std_msgs/String";

export const secondsOf = (stamp: Stamp): number => stamp.sec + 1e-9 * ("nanosec" in stamp ? stamp.nanosec : stamp.nsec);

/** A time or a duration, as ROS 2 writes it. */
export function stampOf(seconds: number): { sec: number; nanosec: number } {
  const sec = Math.floor(seconds);
  return { sec, nanosec: Math.min(Math.round(1e9 * (seconds - sec)), 1e9 - 1) };
}

export function headerOf(version: 1 | 2, seconds: number, frame: string): Header {
  const { sec, nanosec } = stampOf(seconds);
  return version === 1
    ? { seq: 0, stamp: { sec, nsec: nanosec }, frame_id: frame }
    : { stamp: { sec, nanosec }, frame_id: frame };
}
