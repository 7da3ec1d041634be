// Whatever goes wrong, the last command that the robot hears is a stop, and the node says why.
import { setTimeout } from "node:timers/promises";
import test from "ava";
import { idealBase, ODOM, rooms, World } from "./world.js";

const emptyScan =
  (world, frame = "base_link") =>
  () =>
    world.send("scan", { header: world.header(frame), angle_increment: 0.1, range_max: 3, ranges: [Infinity] });

const faults = {
  "odometry that stops": { sender: "odometry", says: /^no-odometry: the odometry is 0.\d+ s old/, within: 0.3 },
  "odometry that is not finite": {
    sender: "odometry",
    instead: (world) => (state) => world.sendOdometry(state.with(3, NaN)),
    says: /^no-odometry: .* not finite/,
    within: 0.05,
  },
  "a pose that is not finite": {
    sender: "odometry",
    instead: (world) => (state) => world.sendOdometry(state.with(0, NaN)),
    says: /^no-transform: the transform from odom to base_link is/,
    within: 0.3,
  },
  "a lost transform": { sender: "tf", says: /^no-transform: the transform from map to odom is 1.0\d s/, within: 1.05 },
  "a broken tree of frames": {
    sender: "tf",
    instead: (world) => () => world.sendTransform("elsewhere", "odom", ODOM),
    says: /^no-transform: there is no transform from map to odom/,
    within: 0.05,
  },
  "a laser that stops": { sender: "scan", says: /^no-scan: the scan is 1.0\d s old/, within: 1.05 },
  "a laser in an unknown frame": {
    sender: "scan",
    instead: (world) => emptyScan(world, "lidar"),
    says: /^no-scan: there is no transform from map to lidar/,
    within: 1.05,
  },
  "scans that make no sense": {
    sender: "scan",
    instead: (world) => () => world.send("scan", { header: world.header("base_link"), range_max: 0, ranges: [1] }),
    says: /^no-scan: the scan's rangeMax must be/,
    within: 1.1,
  },
};

for (const [name, { sender, instead, says, within }] of Object.entries(faults)) {
  test.serial(`${name}: the robot is stopped, and goes on once that is put right`, async (t) => {
    const world = await World.start(t, { topics: { scan: "scan" } });
    world.senders.scan = emptyScan(world);
    await world.getUnderWay();
    const sound = world.senders[sender];
    world.senders[sender] = instead?.(world);
    t.true((await world.until(() => world.isToldToStop)) < within + 1e-6);
    t.regex(world.log.at(-1), says);
    const [lines, commands] = [world.log.length, world.commands.length];
    await world.run(2);
    t.true(world.isToldToStop && world.commands.length > commands, "the stop is repeated");
    t.true(world.log.length <= lines + 1, "and the reason is not");
    world.senders[sender] = sound;
    await world.until("arrived");
    t.true(world.distanceTo([7, 1]) < 0.08);
  });
}

test.serial("after a fault of one tick, a base that stopped dead sets off from rest", async (t) => {
  const world = await World.start(t);
  await world.getUnderWay();
  const [sound, pose] = [world.senders.odometry, world.base.pose()];
  world.senders.odometry = (state) => world.sendOdometry(state.with(3, NaN));
  await world.step();
  [world.senders.odometry, world.base] = [sound, idealBase(world.runtime.bundle.robot, pose)];
  t.true((await world.until(() => !world.isToldToStop)) < 0.6);
  t.true(world.twist.linear.x < 0.06, `${world.twist.linear.x}`);
});

test.serial("a laser that the runtime refuses never lets the robot set off", async (t) => {
  const world = await World.start(t, { topics: { scan: "scan" } });
  world.senders.scan = faults["scans that make no sense"].instead(world);
  await world.run(0.5);
  world.sendGoal([7, 1, 0]);
  await world.run(1);
  t.deepEqual([world.node.progress, world.commands], ["no-scan", []]);
});

const endings = {
  "a cancelled goal": [(world) => world.send("thetaflow/cancel", {}), /^idle: the goal was cancelled/],
  "a goal off the map": [(world) => world.sendGoal([20, 1, 0]), /^unreachable: the robot does not fit at/],
  "a goal that is not finite": [(world) => world.sendGoal([NaN, 1, 0]), /^rejected: .* not finite/],
  "a goal in an unknown frame": [(world) => world.sendGoal([1, 1, 0], "mars"), /^rejected: .* from map to mars/],
  "a wall across the way": [
    (world) => world.send("map_updates", { x: 60, y: 0, width: 1, height: 40, data: new Int8Array(40).fill(100) }),
    /^unreachable/,
  ],
  "a patch off the map": [
    (world) => world.send("map_updates", { x: 80, y: 0, width: 1, height: 1, data: [100] }),
    /^no-map: the patch .* runs off the map/,
  ],
  "a map with too few cells": [(world) => world.sendMap({ ...rooms(), data: [0] }), /^no-map: the map's data must/],
  "a simulation that is reset": [(world) => (world.time = 1), /^idle: the clock went back/],
};

for (const [name, [cause, says]] of Object.entries(endings)) {
  test.serial(`${name} brings the robot to rest`, async (t) => {
    const world = await World.start(t);
    await world.getUnderWay();
    cause(world);
    await world.run(4);
    t.regex(world.log.at(-1), says);
    t.true(world.isToldToStop && world.base.pose()[0] < 4.2, `it is at ${world.base.pose()}`);
    const count = world.commands.length;
    await world.run(1);
    t.is(world.commands.length, count);
  });
}

test.serial("a goal that is cancelled while it is planned for never moves the robot", async (t) => {
  const world = await World.start(t);
  world.sendGoal([7, 1, 0]);
  const planning = world.step();
  world.send("thetaflow/cancel", {});
  await planning;
  await world.run(2);
  t.deepEqual([world.node.progress, world.commands], ["idle", []]);
});

test.serial("a goal and a cancellation that wait in their queues together keep their order", async (t) => {
  const world = await World.start(t);
  const messages = { goal_pose: world.stamped([7, 1, 0]), "thetaflow/cancel": {} };
  const topics = Object.keys(messages);
  for (const [order, progress] of [
    [topics, "idle"],
    [topics.toReversed(), "moving"],
  ]) {
    for (const topic of order) world.send(topic, messages[topic], { queued: true });
    await world.run(1);
    t.is(world.node.progress, progress);
  }
});

test.serial("stop sends a stop, and waits for it to be heard before it leaves", async (t) => {
  const world = await World.start(t, { client: { args: ["--ros-args"] }, ros: { lacks: "nav2_msgs" } });
  await world.getUnderWay();
  await Promise.all([world.node.stop(), world.node.stop()]);
  await world.run(0.5);
  t.true(world.isToldToStop);
  t.is(world.said.at(-1), "stopped");
  const calls = ["removeSignalHandlers", "init thetaflow --ros-args", "wait for cmd_vel, bigint", "shutdown thetaflow"];
  t.deepEqual(world.rcl.calls, calls);
});

test.serial("an error sends a stop, and ends the node with that error", async (t) => {
  const world = await World.start(t);
  await world.getUnderWay();
  const ending = t.throwsAsync(world.node.finished, { code: "disposed" });
  await world.runtime.dispose();
  await world.step();
  t.true(world.isToldToStop);
  await ending;
});

test.serial("a process that exits sends a stop first", async (t) => {
  const others = process.listeners("exit");
  const world = await World.start(t);
  await world.getUnderWay();
  for (const listener of process.listeners("exit")) if (!others.includes(listener)) listener(0);
  t.true(world.isToldToStop);
  await world.node.stop();
  t.deepEqual(process.listeners("exit"), others);
});

test.serial("on the wall clock it ticks by itself, and knows a simulator's stamps for what they are", async (t) => {
  const world = await World.start(t, { ros: { simTime: false } });
  while (world.node.progress !== "no-odometry") await setTimeout(10);
  t.regex(world.log.at(-1), /turn on simulated time/);
  world.sendGoal([7, 1, 0]);
  while (world.isToldToStop) {
    world.time = Date.now() / 1000;
    for (const sender of Object.values(world.senders)) sender(world.base.measure());
    await setTimeout(10);
  }
  t.true(world.twist.linear.x > 0);
});

test.serial("without map_msgs it warns, and drives all the same", async (t) => {
  const world = await World.start(t, { ros: { lacks: "map_msgs" } });
  t.regex(world.log[0], /^Updates to the map will be missed: .*map_msgs/);
  await world.getUnderWay();
});
