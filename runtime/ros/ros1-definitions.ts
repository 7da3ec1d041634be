// A ROS 1 publisher sends each subscriber the definition of its message, and the two compare their checksums.
import type { PublishedType } from "./messages.js";

const fields = {
  "geometry_msgs/Point": ["float64 x", "float64 y", "float64 z"],
  "geometry_msgs/Pose": ["geometry_msgs/Point position", "geometry_msgs/Quaternion orientation"],
  "geometry_msgs/PoseStamped": ["std_msgs/Header header", "geometry_msgs/Pose pose"],
  "geometry_msgs/Quaternion": ["float64 x", "float64 y", "float64 z", "float64 w"],
  "geometry_msgs/Twist": ["geometry_msgs/Vector3 linear", "geometry_msgs/Vector3 angular"],
  "geometry_msgs/TwistStamped": ["std_msgs/Header header", "geometry_msgs/Twist twist"],
  "geometry_msgs/Vector3": ["float64 x", "float64 y", "float64 z"],
  "nav_msgs/Path": ["std_msgs/Header header", "geometry_msgs/PoseStamped[] poses"],
  "std_msgs/Header": ["uint32 seq", "time stamp", "string frame_id"],
  "std_msgs/String": ["string data"],
};

/** A type's fields, and then those of each type that it holds. */
export function definitionOf(type: PublishedType): string {
  const types = new Set<keyof typeof fields>([type]);
  for (const outer of types) {
    for (const inner of fields[outer].join(" ").match(/\w+\/\w+/g) ?? []) types.add(inner as keyof typeof fields);
  }
  const sections = Array.from(types, (name) => [...(name === type ? [] : [`MSG: ${name}`]), ...fields[name]]);
  return sections.map((lines) => `${lines.join("\n")}\n`).join(`${"=".repeat(80)}\n`);
}
