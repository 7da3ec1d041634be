// The node's own CDR, against Foxglove's reader and writer with their copy of ROS 2's definitions.
import test from "ava";
import fc from "fast-check";
import { decode, encode } from "../../runtime/ros/cdr.js";
import { codecOf, definitionsOf } from "./rclnodejs.js";

const published = ["geometry_msgs/Twist", "geometry_msgs/TwistStamped", "nav_msgs/Path", "std_msgs/String"];
const received = ["nav_msgs/Odometry", "rosgraph_msgs/Clock", "sensor_msgs/LaserScan", "tf2_msgs/TFMessage"];

const stamp = fc.record({ sec: fc.integer(), nanosec: fc.nat(1e9 - 1) });
const primitives = {
  int32: fc.integer(),
  uint32: fc.nat(),
  float32: fc.float(),
  float64: fc.double(),
  // Foxglove's writer counts a string's characters, not its bytes.
  string: fc.string(),
  time: stamp,
};

function arbitraryOf(known, name) {
  const fields = known[name].definitions.map(({ name, type, isComplex, isArray, arrayLength }) => {
    const entry = isComplex ? arbitraryOf(known, type) : primitives[type];
    return [name, isArray ? fc.array(entry, { minLength: arrayLength ?? 0, maxLength: arrayLength ?? 5 }) : entry];
  });
  return fc.record(Object.fromEntries(fields));
}

/** With typed arrays as lists, and every object plain. */
function plain(value) {
  if (typeof value !== "object") return value;
  if ("length" in value) return Array.from(value, plain);
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, plain(entry)]));
}

for (const distribution of ["ros2humble", "ros2jazzy"]) {
  const known = definitionsOf(distribution);
  test(`every message is read and written as ${distribution} defines it`, (t) => {
    for (const type of [...published, ...received]) {
      const theirs = codecOf(known, type);
      const property = fc.property(arbitraryOf(known, type), (message) => {
        t.deepEqual(plain(decode(type, theirs.write(message))), plain(message));
        if (published.includes(type)) t.deepEqual(plain(theirs.read(encode(type, message))), plain(message));
      });
      fc.assert(property, { seed: 1, numRuns: 30 });
    }
  });
}

test("a string's length is in bytes, and a big-endian message is read too", (t) => {
  t.is(encode("std_msgs/String", { data: "é" }).toString("hex"), "00010000" + "03000000" + "c3a90000");
  t.deepEqual(decode("std_msgs/String", Buffer.from("00000000" + "00000003" + "c3a900", "hex")), { data: "é" });
});

test("a message that is cut short anywhere, or in another encoding, is refused", (t) => {
  const known = definitionsOf("ros2jazzy");
  for (const type of received) {
    const bytes = codecOf(known, type).write(fc.sample(arbitraryOf(known, type), { seed: 1, numRuns: 1 })[0]);
    for (let length = 0; length < bytes.length; length++) {
      t.throws(() => decode(type, bytes.subarray(0, length)), { instanceOf: RangeError });
    }
    t.throws(() => decode(type, bytes.fill(7, 1, 2)), { message: /not in plain CDR/ });
  }
});
