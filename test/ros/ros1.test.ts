// `thetaflow ros` on real ROS 1. It is skipped where Debian's packages are missing, unless CI is set.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import test from "ava";
import { connectRos1 } from "../../runtime/ros/index.js";
import { ros1DefinitionOf } from "../../runtime/ros/definitions.js";
import { freePorts, Graph, hasRos1, HOST, listenersOf, PYTHON } from "./ros1-graph.js";

if (!hasRos1 && process.env.CI) test("ROS 1 is installed", (t) => t.fail("CI needs the packages named in .ci/run"));
const onRos1 = hasRos1 ? test.serial : test.serial.skip;

const says = (word) => (report) => report.progress === word;
const isFast = ({ command }) => command[0] > 0.8;
const isStopped = ({ command }) => command.every((entry) => entry === 0);

/** Which nodes the master knows of. */
const NODES = `import rosgraph
print(*sorted({node for part in rosgraph.Master("/test").getSystemState() for _, nodes in part for node in nodes}))`;

onRos1("on ROS 1, a robot arrives, and is stopped when its odometry is cut and on Ctrl-C", async (t) => {
  const graph = await Graph.start(t);
  const node = graph.startNode("--scan-topic", "scan");
  await graph.until((report) => report.joined && report.progress === "idle");
  for (const [name, child] of Object.entries({ master: graph.master, robot: graph.robot, node })) {
    t.deepEqual(listenersOf(child), graph.ports[name].map((port) => `${HOST}:${port}`).sort());
  }

  graph.order("goal 7 1 -2");
  t.deepEqual((await graph.until(says("unreachable"))).pose, [1, 1, 0.5]);
  graph.order("open");
  let nearestToWall = Infinity;
  const { pose, pathEnd } = await graph.until(({ progress, pose: [x, y] }) => {
    nearestToWall = Math.min(nearestToWall, Math.hypot(x - 4.05, Math.max(0, 0.5 - Math.abs(y - 3))));
    return progress === "arrived";
  });
  t.true(Math.hypot(pose[0] - 7, pose[1] - 1) < 0.08 && Math.cos(pose[2] + 2) > Math.cos(0.1), `${pose}`);
  t.true(Math.hypot(pathEnd[0] - 7, pathEnd[1] - 1) < 0.08);
  t.true(nearestToWall > 0.22 + 0.05);

  graph.order("goal 1 1 0");
  await graph.until(isFast);
  graph.order("cut");
  const cut = await graph.until((report) => !report.hasOdometry);
  t.false(isStopped(cut));
  // The timeout, and a step or two.
  t.true((await graph.until(isStopped)).time - cut.time < 0.36);
  await graph.until(says("no-odometry"));

  graph.order("restore");
  await graph.until(isFast);
  node.kill("SIGINT");
  await graph.until(isStopped);
  t.deepEqual(await node.ended, [0, null]);
  t.is(graph.python(NODES), "/robot");
});

onRos1("on ROS 1, a cancelled goal and `rosnode kill` each stop the robot", async (t) => {
  const graph = await Graph.start(t);
  const node = graph.startNode("--speed", "0.3");
  await graph.until(says("idle"));
  const setOff = async () => {
    // A goal that is sent before the node has subscribed is lost, so it is sent until it is heard.
    await graph.until(({ progress }) => progress !== "idle" || graph.order("goal 3.5 3.5 0"));
    await graph.until(({ command }) => command[0] > 0.25);
  };
  await setOff();
  await graph.until(({ progress }) => progress === "idle" || graph.order("cancel"));
  t.true((await graph.until(isStopped)).pose[0] < 3);

  await setOff();
  const api = `http://${HOST}:${graph.ports.node[0]}`;
  t.is(
    graph.python(`from xmlrpc.client import ServerProxy; print(ServerProxy("${api}").shutdown("/test", "")[0])`),
    "1",
  );
  await graph.until(isStopped);
  t.deepEqual(await node.ended, [0, null]);
});

onRos1(
  "on ROS 1, it takes roslaunch's arguments and parameters, and suits a base that wants TwistStamped",
  async (t) => {
    const graph = await Graph.start(t, "stamped");
    graph.python(
      `import rosgraph; rosgraph.Master("/test").setParam("/r1/pilot", {"speed": 0.3, "any_heading": True})`,
    );
    const remaps = ["map", "odom", "move_base_simple/goal", "thetaflow/progress"].map((name) => `${name}:=/${name}`);
    graph.startNode(
      "__name:=pilot",
      "__ns:=r1",
      "__log:=/dev/null",
      "_command_topic:=wheels",
      "wheels:=/cmd_vel",
      ...remaps,
    );
    await graph.until(says("idle"));
    await graph.until(({ progress }) => progress !== "idle" || graph.order("goal 2 1.5 3"));
    let fastest = 0;
    const { pose } = await graph.until(({ command, progress }) => {
      fastest = Math.max(fastest, command[0]);
      return progress === "arrived";
    });
    t.true(Math.hypot(pose[0] - 2, pose[1] - 1.5) < 0.08 && Math.abs(pose[2] - 0.5) < 0.3, `${pose}`);
    t.true(fastest > 0.25 && fastest < 0.3 + 1e-9);
    t.is(graph.python(NODES), "/r1/pilot /robot");
    t.regex(graph.log, /Publishing geometry_msgs\/TwistStamped on wheels/);
  },
);

onRos1("the definitions that the node sends have ROS 1's own checksums", (t) => {
  for (const type of ["geometry_msgs/Twist", "geometry_msgs/TwistStamped", "nav_msgs/Path", "std_msgs/String"]) {
    const [folder, name] = type.split("/");
    const made = `genpy.dynamic.generate_dynamic("${type}", sys.stdin.read())["${type}"]`;
    const line = `import sys, genpy.dynamic, ${folder}.msg as real; print(${made}._md5sum == real.${name}._md5sum)`;
    t.is(execFileSync(PYTHON, ["-c", line], { input: ros1DefinitionOf(type), encoding: "utf8" }), "True\n");
  }
});

test("something that is not a master is named in the error, and the node's ports are freed", async (t) => {
  const server = createServer((_request, response) => response.writeHead(404).end()).listen(0, HOST);
  t.teardown(() => server.close());
  await once(server, "listening");
  const [master, [apiPort, topicPort]] = [`http://${HOST}:${server.address().port}`, await freePorts(2)];
  for (let tries = 0; tries < 2; tries++) {
    const message = new RegExp(`^cannot join the ROS 1 master at ${master}: .*404`);
    await t.throwsAsync(connectRos1({ master, host: HOST, apiPort, topicPort }), { message });
  }
});
