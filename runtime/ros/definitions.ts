// The fields of the messages that the node reads or writes as bytes, in order, as ROS 2 defines them.
import type { PublishedType, StreamedType } from "./messages.js";

const HEADER = "std_msgs/Header header";
const XYZ = ["float64 x", "float64 y", "float64 z"];

const messages: Record<PublishedType | StreamedType, readonly string[]> = {
  "geometry_msgs/Twist": ["geometry_msgs/Vector3 linear", "geometry_msgs/Vector3 angular"],
  "geometry_msgs/TwistStamped": [HEADER, "geometry_msgs/Twist twist"],
  "nav_msgs/Odometry": [
    HEADER,
    "string child_frame_id",
    "geometry_msgs/PoseWithCovariance pose",
    "geometry_msgs/TwistWithCovariance twist",
  ],
  "nav_msgs/Path": [HEADER, "geometry_msgs/PoseStamped[] poses"],
  "rosgraph_msgs/Clock": ["time clock"],
  "sensor_msgs/LaserScan": [
    HEADER,
    ...["angle_min", "angle_max", "angle_increment"].map((name) => `float32 ${name}`),
    ...["time_increment", "scan_time", "range_min", "range_max"].map((name) => `float32 ${name}`),
    "float32[] ranges",
    "float32[] intensities",
  ],
  "std_msgs/String": ["string data"],
  "tf2_msgs/TFMessage": ["geometry_msgs/TransformStamped[] transforms"],
};

export const definitions: Readonly<Record<string, readonly string[]>> = {
  ...messages,
  "geometry_msgs/Point": XYZ,
  "geometry_msgs/Pose": ["geometry_msgs/Point position", "geometry_msgs/Quaternion orientation"],
  "geometry_msgs/PoseStamped": [HEADER, "geometry_msgs/Pose pose"],
  "geometry_msgs/PoseWithCovariance": ["geometry_msgs/Pose pose", "float64[36] covariance"],
  "geometry_msgs/Quaternion": [...XYZ, "float64 w"],
  "geometry_msgs/Transform": ["geometry_msgs/Vector3 translation", "geometry_msgs/Quaternion rotation"],
  "geometry_msgs/TransformStamped": [HEADER, "string child_frame_id", "geometry_msgs/Transform transform"],
  "geometry_msgs/TwistWithCovariance": ["geometry_msgs/Twist twist", "float64[36] covariance"],
  "geometry_msgs/Vector3": XYZ,
  "std_msgs/Header": ["time stamp", "string frame_id"],
  time: ["int32 sec", "uint32 nanosec"],
};

/** What a ROS 1 publisher sends each subscriber: a type's fields, and then those of each type that it holds. */
export function ros1DefinitionOf(type: PublishedType): string {
  const types = new Set<string>([type]);
  for (const outer of types)
    for (const inner of definitions[outer].join(" ").match(/\w+\/\w+/g) ?? []) types.add(inner);
  const sections = Array.from(types, (name) => [
    ...(name === type ? [] : [`MSG: ${name}`]),
    ...(name === "std_msgs/Header" ? ["uint32 seq"] : []),
    ...definitions[name],
  ]);
  return sections.map((lines) => `${lines.join("\n")}\n`).join(`${"=".repeat(80)}\n`);
}
