// Nav2's actions, from the stand-in's action client through the server and the bridge to the robot.
import { existsSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import test from "ava";
import { bridge, forkServer } from "../../runtime/ros/nav2/bridge.js";
import { ODOM, poseOf, relative, World } from "./world.js";

const secondsOf = ({ sec, nanosec }) => sec + 1e-9 * nanosec;

const requests = {
  navigate_to_pose: (world, places, frame) => ({ pose: world.stamped(places.at(-1), frame) }),
  navigate_through_poses: (world, places, frame) => ({ poses: places.map((place) => world.stamped(place, frame)) }),
  follow_path: (world, places, frame = "map") => ({
    path: {
      header: world.header(frame),
      poses: places.map((place) => ({ header: world.header(""), pose: poseOf(place) })),
    },
  }),
};

const send = (world, action, places, frame) => world.rcl.actions[`/${action}`](requests[action](world, places, frame));

/** Steps until a goal has its result, and returns where the robot was at each step, with its speed. */
async function ended(world, goal, seconds) {
  const trail = [];
  await world.until(() => trail.push([...world.base.pose(), world.twist.linear.x]) && goal.result, seconds);
  return trail;
}

test.serial("navigate_to_pose gives feedback on the way, and succeeds once the robot is at rest there", async (t) => {
  const world = await World.start(t);
  const [goal, began] = [send(world, "navigate_to_pose", [[3, 3, 2]]), world.time];
  await ended(world, goal);
  t.like(goal, { status: "succeeded", result: { error_code: 0, error_msg: "" } });
  t.true(world.isToldToStop && world.distanceTo([3, 3]) < 0.08 && Math.abs(world.base.pose()[2] - 2) < 0.06);

  const [first, last, took] = [goal.feedback[0], goal.feedback.at(-1), world.time - began];
  t.true(Math.abs(first.distance_remaining - Math.hypot(2, 2)) < 0.2 && last.distance_remaining < 0.1);
  t.true(Math.abs(secondsOf(last.navigation_time) - took) < 0.5);
  t.true(secondsOf(first.estimated_time_remaining) > 1 && secondsOf(first.estimated_time_remaining) < took);
  t.is(last.current_pose.header.frame_id, "map");
  t.true(Math.hypot(last.current_pose.pose.position.x - 3, last.current_pose.pose.position.y - 3) < 0.08);
});

test.serial("navigate_through_poses passes each pose in turn without a stop, and counts them down", async (t) => {
  const world = await World.start(t);
  // The direct way to the last is through the lower door.
  const places = [
    [2.5, 3, 0],
    [5.5, 3, 0],
    [7, 1, -1],
  ];
  const goal = send(world, "navigate_through_poses", places);
  const trail = await ended(world, goal);
  t.is(goal.status, "succeeded");
  const passes = places.map(([x, y]) => trail.findIndex((at) => Math.hypot(at[0] - x, at[1] - y) <= 0.7));
  t.true(passes[0] > 0 && passes[0] < passes[1] && passes[1] < passes[2], `${passes}`);
  t.true(trail.slice(passes[0], passes[2]).every((at) => at[3] > 0.3));
  t.deepEqual([...new Set(goal.feedback.map((feedback) => feedback.number_of_poses_remaining))], [3, 2, 1]);
  t.true(goal.feedback[0].distance_remaining > 7.5 && world.distanceTo([7, 1]) < 0.08);
});

test.serial("a round of poses that begins and ends where the robot stands is driven", async (t) => {
  const world = await World.start(t);
  const here = world.base.pose();
  const goal = send(world, "navigate_through_poses", [here, [3, 3, 0], here]);
  t.true((await ended(world, goal)).some(([x, y]) => Math.hypot(x - 3, y - 3) <= 0.7));
  t.true(goal.status === "succeeded" && world.distanceTo(here) < 0.08);
});

test.serial("follow_path keeps to its path, in the path's frame, and ends facing as the last pose does", async (t) => {
  const world = await World.start(t);
  const arc = Array.from({ length: 61 }, (_, k) => (Math.PI * k) / 60).map((a) => [
    1 + Math.sin(a),
    2 - Math.cos(a),
    a,
  ]);
  const goal = send(
    world,
    "follow_path",
    arc.map((place) => relative(place, ODOM)),
    "odom",
  );
  const trail = await ended(world, goal);
  t.is(goal.status, "succeeded");
  t.true(trail.every(([x, y]) => Math.abs(Math.hypot(x - 1, y - 2) - 1) < 0.15));
  t.true(world.distanceTo([1, 3]) < 0.08 && Math.cos(world.base.pose()[2]) < -Math.cos(0.06));
  t.true(Math.abs(goal.feedback[0].distance_to_goal - Math.PI) < 0.2 && goal.feedback.some(({ speed }) => speed > 0.3));
});

test.serial("follow_path goes on from where the robot is on a path, but a loop is driven whole", async (t) => {
  const world = await World.start(t);
  const line = Array.from({ length: 31 }, (_, k) => [0.5 + k / 10, 1, 0]);
  await ended(world, send(world, "navigate_to_pose", [[2.5, 1, 0]]));
  t.true((await ended(world, send(world, "follow_path", line))).every(([x]) => x > 2.4));
  const loop = [
    [3.5, 1, 0],
    [3, 3, 0],
    [2, 2, 0],
    [3.45, 1, 0],
  ];
  t.true((await ended(world, send(world, "follow_path", loop))).some(([, y]) => y > 2.7));
});

for (const action of Object.keys(requests)) {
  test.serial(
    `${action} is aborted by a newer goal with no stop, and the robot stops when that is cancelled`,
    async (t) => {
      const world = await World.start(t);
      const line = (x) => [world.base.pose(), [2, 1, 0], [x, 1, 0]];
      const first = send(world, action, line(7));
      await world.until(() => world.twist.linear.x > 0.6);
      const second = send(world, action, line(6));
      await ended(world, first);
      await world.until(() => t.true(world.twist.linear.x > 0.4) && second.feedback.length > 1);
      t.like(first, { status: "aborted", result: { error_code: 0, error_msg: "a newer goal took over" } });

      second.cancel();
      await world.run(2.5);
      t.like(second, { status: "canceled", result: { error_code: 0 } });
      t.true(world.isToldToStop && world.base.pose()[0] < 4 && world.node.progress === "idle");
    },
  );
}

const cutTf = (world) => (world.senders.tf = undefined);
const failures = {
  "a goal in a wall": [
    "navigate_to_pose",
    [[20, 1, 0]],
    208,
    /got nowhere in 2 s \(unreachable: the robot does not fit/,
  ],
  "a pose that is not finite": ["navigate_to_pose", [[NaN, 1, 0]], 200, /not finite/],
  "no poses": ["navigate_through_poses", [], 200, /no poses/],
  "an empty path": ["follow_path", [], 103, /no poses/],
  "a lost transform": ["navigate_to_pose", [[7, 3, 0]], 202, /no-transform: the transform from map/, cutTf],
  "a base that ignores its commands": [
    "navigate_to_pose",
    [[7, 3, 0]],
    105,
    /blocked/,
    (world) => (world.base.obey = () => 0),
  ],
  "a goal from the topic": ["navigate_to_pose", [[7, 3, 0]], 0, /newer goal/, (world) => world.sendGoal([1, 1, 0.5])],
  "the cancel topic": ["navigate_to_pose", [[7, 3, 0]], 0, /cancelled/, (world) => world.send("thetaflow/cancel", {})],
  "the end of the node": ["navigate_to_pose", [[7, 3, 0]], 0, /the node has stopped/, (world) => world.node.stop()],
};

for (const [name, [action, places, code, says, cause]] of Object.entries(failures)) {
  test.serial(`${name} aborts an action, with a code and a reason`, async (t) => {
    const world = await World.start(t, { patience: 2 });
    const goal = send(world, action, places);
    await world.run(0.3);
    cause?.(world);
    await ended(world, goal, 4);
    t.like(goal, { status: "aborted", result: { error_code: code } });
    t.regex(goal.result.error_msg, says);
    await world.until(() => world.isToldToStop, 4);
  });
}

test.serial("a cancellation that is still in its queue does not end a later action", async (t) => {
  const world = await World.start(t);
  world.send("thetaflow/cancel", {}, { queued: true });
  const goal = send(world, "navigate_to_pose", [[2, 1, 0]]);
  await setImmediate();
  await ended(world, goal);
  t.is(goal.status, "succeeded");
});

test.serial("a robot that is stuck fails follow_path, even if the path is sent anew each second", async (t) => {
  const world = await World.start(t, { patience: 2.5 });
  world.base.obey = () => undefined;
  const goals = [];
  for (let seconds = 0; seconds < 4; seconds++) {
    goals.push(send(world, "follow_path", [world.base.pose(), [3, 1, 0]]));
    await world.run(1);
  }
  t.deepEqual(
    goals.map(({ result }) => result?.error_code),
    [0, 0, 105, undefined],
  );
});

test.serial("actions and services are under the namespace, and can be remapped", async (t) => {
  const remaps = { "/r1/follow_path": "/r1/spare", "/r1/thetaflow/get_state": "/r1/bt_navigator/get_state" };
  const { rcl } = await World.start(t, { client: { namespace: "/r1" }, ros: { remaps } });
  t.deepEqual(Object.keys(rcl.actions), ["/r1/navigate_to_pose", "/r1/navigate_through_poses", "/r1/spare"]);
  t.is(rcl.services["/r1/bt_navigator/get_state"]().current_state.label, "active");
  t.true(rcl.services["/r1/thetaflow/is_active"]().success);
});

test.serial("if the actions' process ends, its goal is dropped", async (t) => {
  const world = await World.start(t);
  send(world, "navigate_to_pose", [[7, 1, 0]]);
  await world.until(() => world.twist.linear.x > 0.5);
  await world.server.close();
  await world.until(() => world.isToldToStop, 2);
  t.true(world.log.some((line) => line.startsWith("Nav2's actions are no longer served")));
});

test.serial("without nav2_msgs it warns, and takes goals from the topic", async (t) => {
  const world = await World.start(t, { ros: { lacks: "nav2_msgs" } });
  t.regex(world.log[0], /^Nav2's actions and speed limit are off: .*nav2_msgs/);
  await world.getUnderWay();
});

// Where rclnodejs is installed, this would start a node.
(existsSync("node_modules/rclnodejs") ? test.skip : test)(
  "a real process says why it cannot serve, and ends",
  async (t) => {
    let close;
    const setup = { name: "actions", namespace: "", args: [], names: {} };
    t.regex(
      await new Promise((log) => (close = bridge(forkServer(), setup, {}, log))),
      /not served: .*npm install rclnodejs/,
    );
    await close();
  },
);
