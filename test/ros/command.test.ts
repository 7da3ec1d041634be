// What is wrong with a command line or an option is said before anything is connected to.
import { existsSync, readFileSync } from "node:fs";
import test from "ava";
import { loadRuntime } from "../../runtime/index.js";
import { startNode } from "../../runtime/ros/index.js";
import { joinRos2 } from "../../runtime/ros/ros2.js";
import { run } from "../../trainer/cli/run.js";
import { fakeRclnodejs } from "./rclnodejs.js";

const refusals = [
  ["--ros 3", 2, /--ros must be 1 or 2, not "3"/],
  ["--ros 2 --api-port 0", 2, /--api-port is for ROS 1/],
  ["--ros 2 --scan-topic a//b", 2, /topics.scan must be a ROS name/],
  ["--ros 2 --odometry-timeout 0", 2, /timeouts.odometry must be a positive/],
  ["--ros 2 --unknown maybe", 2, /unknown must be "occupied" or "free"/],
  ["--ros 2 --radius wide", 2, /--radius must be a number/],
  ["--ros 2 --name 1st", 2, /name must be a name of letters/],
  ["--ros 2 --scan-topic front,a//b", 2, /scans must be a list, each a ROS name/],
  ["--ros 1 --ros-args -r a:=b", 2, /--ros-args is for ROS 2/],
  ["--ros-args -r odom", 2, /-r needs NAME:=VALUE, not "odom"/],
  ["--ros-args -p", 2, /-p needs NAME:=VALUE, not nothing/],
  ["--ros-args -p radius:=wide", 2, /radius must be a number, not "wide"/],
  ["--ros-args -p stamped:=2", 2, /the parameter stamped must be true or false/],
  ["--ros-args -p scan_topic:=&a\t[*a]", 2, /scan_topic: an alias in it stands inside its own anchor/],
  ["--ros-args -p footprint:=[[0,0],[1,0]]", 2, /footprint.*3/],
  ["--ros-args --params-file", 2, /--params-file needs a file/],
  ["--ros-args --params-file nowhere.yaml", 1, /nowhere.yaml: it cannot be read/],
  ["--ros-args --params-file package.json", 2, /package.json: it has no ros__parameters/],
  ["--ros-args -p bundle:=nowhere.msgpack", 1, /nowhere.msgpack/],
  ["--ros 2 __nme:=pilot", 2, /__nme is not one of __name/],
  ["--ros 2 nowhere.msgpack", 1, /nowhere.msgpack/],
  ["--ros 2 examples/bundles/free2.msgpack", 1, /needs the bundle of a robot on a floor/],
  // Where rclnodejs is installed, this would start a node.
  ...(existsSync("node_modules/rclnodejs") ? [] : [["--ros 2 omni", 1, /npm install rclnodejs/]]),
];

for (const [line, exitCode, says] of refusals) {
  test(`thetaflow ros ${line}`, async (t) => {
    let text = "";
    const stream = { write: (more) => (text += more) };
    t.is(await run(["ros", ...line.split(" ")], { stdout: stream, stderr: stream }), exitCode);
    t.regex(text, says);
  });
}

test("a node that cannot start says why, and closes its client", async (t) => {
  const [rcl, runtime] = [fakeRclnodejs(), await loadRuntime(readFileSync("examples/bundles/cart.msgpack"))];
  const starting = startNode(runtime, await joinRos2(rcl, {}), { topics: { odom: "odom" } });
  await t.throwsAsync(starting, { code: "bad-option", message: /no option "topics.odom"; it takes .*topics.odometry/ });
  t.is(rcl.calls.at(-1), "shutdown thetaflow");
});
