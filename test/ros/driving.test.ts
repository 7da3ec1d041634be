// The node takes a robot to its goals. Here and in stopping.test.ts, every message passes through ROS 2's definitions.
import test from "ava";
import { PhysicalBase } from "../../bench/floor/physics/base.js";
import { builds } from "../../bench/floor/physics/scene.js";
import { cart } from "../../bench/floor/physics/trips.js";
import { seededRandom } from "../../runtime/index.js";
import { distanceToSolid, SimulatedLaser, SimulatedRobot, Walker } from "../../runtime/floor/maps/index.js";
import { ODOM, poseOf, relative, rooms, turned, World } from "./world.js";

async function arrives(t, world, [x, y, heading]) {
  await world.until("arrived");
  t.true(world.distanceTo([x, y]) < 0.08, `it ended at ${world.base.pose()}`);
  if (heading !== undefined) t.true(Math.cos(world.base.pose()[2] - heading) > Math.cos(0.06));
}

for (const distribution of ["ros2humble", "ros2jazzy"]) {
  test.serial(`a robot reaches a pose through a door and an offset odom frame, on ${distribution}`, async (t) => {
    const stamped = distribution === "ros2jazzy";
    const world = await World.start(t, { ros: { distribution }, stamped });
    world.sendGoal([7, 3, -2]);
    await arrives(t, world, [7, 3, -2]);
    t.deepEqual(world.said.slice(world.said.indexOf("idle")), ["idle", "planning", "moving", "arrived"]);
    t.true(world.isToldToStop);
    if (stamped) t.deepEqual(world.commands.at(-1).header, world.header("base_link", world.time - 0.05));

    const { header, poses } = world.paths[0];
    const [start, end] = [poses[0], poses.at(-1)].map(({ pose }) => pose.position);
    t.is(header.frame_id, "map");
    t.true(Math.hypot(start.x - 1, start.y - 1) < 0.01 && Math.hypot(end.x - 7, end.y - 3) < 0.08);
    t.deepEqual(world.paths.at(-1).poses, []);
  });
}

test.serial("the command topic is left to others before a goal and after it", async (t) => {
  const world = await World.start(t);
  await world.run(1);
  t.deepEqual(world.commands, []);
  world.sendGoal([2, 1, 0]);
  await world.until("arrived");
  const count = world.commands.length;
  // Somebody drives it off by hand.
  world.senders.odometry = () => world.sendOdometry([3, 2, 0, 0.5, 0, 0]);
  await world.run(1);
  t.deepEqual([world.commands.length, world.node.progress], [count, "arrived"]);
});

test.serial("a goal may be in any frame that TF knows, and may come before the map", async (t) => {
  const world = await World.start(t, { map: false });
  world.sendGoal(relative([2, 3, 1], ODOM), "/odom");
  await world.run(2);
  t.deepEqual(world.log.slice(-1), ["no-map: nothing has come on map"]);
  world.sendMap();
  await world.mapped();
  await arrives(t, world, [2, 3, 1]);

  world.sendTransform("map", "dock", [3, 1, Math.PI / 2], { topic: "/tf_static" });
  world.sendGoal([0.5, 0, 0], "dock");
  await arrives(t, world, [3, 1.5, Math.PI / 2]);

  const [x, y, heading] = world.base.pose();
  world.sendGoal([1, 0, 0], "base_link");
  await arrives(t, world, [x + Math.cos(heading), y + Math.sin(heading), heading]);
});

test.serial("a goal with a zero quaternion has no heading, and nor has any with anyHeading", async (t) => {
  for (const anyHeading of [false, true]) {
    const world = await World.start(t, { anyHeading });
    const pose = { ...poseOf([3, 2, Math.PI]), ...(!anyHeading && { orientation: { x: 0, y: 0, z: 0, w: 0 } }) };
    world.send("goal_pose", { header: world.header(""), pose });
    await arrives(t, world, [3, 2]);
    t.true(Math.abs(world.base.pose()[2] - 0.5) < 0.3);
  }
});

test.serial("a new goal takes over without a stop", async (t) => {
  const world = await World.start(t);
  await world.getUnderWay();
  world.sendGoal([6, 2, 0]);
  await world.until(() => world.isToldToStop);
  t.true(world.distanceTo([6, 2]) < 0.08);
});

test.serial("map → odom may come seldom, and dated ahead, as it does from AMCL", async (t) => {
  const world = await World.start(t);
  let steps = 0;
  world.senders.tf = () => steps++ % 30 === 0 && world.sendTransform("map", "odom", ODOM, { ahead: 1 });
  world.sendGoal([7, 1, 0]);
  await arrives(t, world, [7, 1, 0]);
  t.false(world.said.includes("no-transform"));
});

test.serial("a filter's odom → base on TF is believed over the wheels' own pose", async (t) => {
  const world = await World.start(t);
  world.senders.odometry = (state) => {
    world.sendTransform("odom", "base_link", relative(state, ODOM));
    world.sendOdometry(state.with(0, state[0] + 1));
  };
  world.sendGoal([3, 3, 0]);
  await arrives(t, world, [3, 3, 0]);
});

test.serial("topics, frames and the namespace are options", async (t) => {
  const options = { client: { namespace: "/r1" }, topics: { command: "cmd_vel_nav" }, frames: { base: "axle" } };
  const world = await World.start(t, options);
  // The odometry is that of a sensor 0.3 m ahead of the axle, which faces left.
  world.sendTransform("base_link", "axle", [0, 0.3, -Math.PI / 2], { topic: "/tf_static" });
  world.senders.odometry = ([x, y, heading, v, , w]) => {
    const [dx, dy] = turned([0.3, 0], heading);
    world.sendOdometry([x + dx, y + dy, heading + Math.PI / 2, 0.3 * w, -v, w]);
  };
  world.sendGoal([6, 3, 2]);
  await arrives(t, world, [6, 3, 2]);
});

test.serial("a holonomic robot is told its velocity in its own frame", async (t) => {
  const world = await World.start(t, { bundle: "omni" });
  world.sendGoal([7, 3, 0]);
  await arrives(t, world, [7, 3]);
  t.true(world.commands.some(({ linear }) => Math.abs(linear.y) > 0.3));
});

test.serial("a footprint takes a robot through a door that its disc does not fit", async (t) => {
  const footprint = "[[0.6, 0.25], [0.6, -0.25], [-0.3, -0.25], [-0.3, 0.25]]";
  const world = await World.start(t, { load: { footprint } });
  world.sendGoal([6.5, 2, 1.5]);
  const gap = () =>
    new SimulatedRobot({ ...cart.robot, footprint: JSON.parse(footprint) }, world.base.pose()).gapOn(world.floor);
  await world.until(() => t.true(gap() > 0) && world.node.progress === "arrived");
  await arrives(t, world, [6.5, 2, 1.5]);
});

/** A car whose base works its steering out from each Twist, and straightens its wheels for a speed of 0. */
function carBase(robot, start) {
  const base = new SimulatedRobot(robot, start);
  const obey = ({ linear: { x }, angular }) => {
    const wanted = x === 0 ? 0 : Math.atan((robot.wheelbase * angular.z) / x);
    const [steering, most] = [base.state[4], robot.steeringRate * robot.period];
    base.obey([x, Math.min(Math.max(wanted, steering - most), steering + most)]);
  };
  const measure = ([x, y, heading, v, steering] = base.state) => [
    x,
    y,
    heading,
    v,
    0,
    (v * Math.tan(steering)) / robot.wheelbase,
  ];
  return { pose: () => measure().slice(0, 3), measure, obey, gapOn: (floor) => base.gapOn(floor) };
}

test.serial(
  "a car is steered by Twists, forwards and backwards, and the topic is left after it has parked",
  async (t) => {
    const world = await World.start(t, { bundle: "car" });
    world.base = carBase(world.runtime.bundle.robot, [1, 1, 0.5]);
    for (const goal of [
      [7, 3, 3],
      [7, 2.3, 3],
    ]) {
      world.sendGoal(goal);
      await world.until(() => t.true(world.base.gapOn(world.floor) > 0) && world.node.progress === "arrived");
      await arrives(t, world, goal);
    }
    t.true(world.isToldToStop && world.commands.some(({ linear }) => linear.x < -0.1));
    const count = world.commands.length;
    await world.run(1);
    t.is(world.commands.length, count);
  },
);

test.serial("a map may be turned, and may hold probabilities", async (t) => {
  const world = await World.start(t, { map: false });
  world.sendMap({ ...rooms(), origin: [4, 0, Math.PI / 2], data: rooms().data.map((cell) => (cell ? 70 : 20)) });
  await world.mapped();
  world.sendGoal([1, 7, 0]);
  await arrives(t, world, [1, 7, 0]);
});

/** Drives to the goal, and returns the least gap from the true floor. */
async function leastGapUntilArrival(world) {
  let least = Infinity;
  await world.until(() => {
    least = Math.min(least, distanceToSolid(world.floor, world.base.pose(), 1) - cart.robot.radius);
    return world.node.progress === "arrived";
  });
  return least;
}

function shutLowerDoor({ data }) {
  for (let row = 5; row < 15; row++) data[80 * row + 40] = 100;
}

test.serial("a patch to the map sends the robot round by the other door", async (t) => {
  const world = await World.start(t);
  await world.getUnderWay();
  shutLowerDoor(world.floor);
  world.send("map_updates", { x: 40, y: 5, width: 1, height: 10, data: new Int8Array(10).fill(100) });
  t.true((await leastGapUntilArrival(world)) > 0);
});

for (const [mounting, sense] of Object.entries({ upright: 1, "upside down": -1 })) {
  test.serial(`so does a scan, from a laser that is ${mounting}`, async (t) => {
    const world = await World.start(t, { topics: { scan: "scan" } });
    const rotation = { x: Number(sense < 0), y: 0, z: 0, w: Number(sense > 0) };
    world.sendTransform("base_link", "laser", [0.1, 0, 0], { topic: "/tf_static", rotation });
    shutLowerDoor(world.floor);
    world.senders.scan = ([x, y, heading]) => {
      const ranges = Array.from({ length: 100 }, (_, ray) => {
        const [[dx, dy], [ahead, left]] = [
          turned([1, 0], heading + sense * (0.03 * ray - 1.5)),
          turned([0.1, 0], heading),
        ];
        for (let range = 0; range < 3; range += 0.02) {
          const [column, row] = [x + ahead + range * dx, y + left + range * dy].map((at) => Math.floor(10 * at));
          if (world.floor.data[80 * row + column] !== 0) return range;
        }
        return Infinity;
      });
      const sweep = { angle_min: -1.5, angle_increment: 0.03, range_min: 0.05, range_max: 3 };
      world.send("scan", { header: world.header("laser"), ...sweep, ranges });
    };
    world.sendGoal([7, 1, 0]);
    t.true((await leastGapUntilArrival(world)) > 0);
  });
}

test.serial(
  "a person whom only the second of two lasers sees is avoided, and either laser's silence stops the robot",
  async (t) => {
    const world = await World.start(t, {
      topics: { scan: "scan" },
      scans: ["rear_scan"],
      load: { limits: { speed: 0.8 } },
    });
    const walker = new Walker(
      [
        [5.5, 3.7],
        [5.5, 0.3],
      ],
      { speed: 0.7, legs: true },
    );
    const laser = new SimulatedLaser({ rays: 360, fieldOfView: Math.PI, rangeMax: 6, noise: 0.01, seed: 1 });
    let [began, least] = [Infinity, Infinity];
    const clock = () => Math.max(world.time - began, 0);
    for (const [topic, facing] of Object.entries({ scan: Math.PI, rear_scan: 0 })) {
      world.sendTransform("base_link", topic, [0, 0, facing], { topic: "/tf_static" });
      world.senders[topic] = ([x, y, heading]) => {
        const { ranges, angleMin, angleIncrement } = laser.scan(
          world.floor,
          [x, y, heading + facing],
          walker.discsAt(clock()),
        );
        world.send(topic, {
          header: world.header(topic),
          angle_min: angleMin,
          angle_increment: angleIncrement,
          range_max: 6,
          ranges: [...ranges],
        });
      };
    }
    world.sendGoal([7.5, 1, 0]);
    const speeds = [];
    await world.until(() => {
      // At these speeds the two would meet.
      if (world.base.pose()[0] > 2.4) began = Math.min(began, world.time);
      const { position, radius } = walker.at(clock());
      least = Math.min(least, world.distanceTo(position) - radius - cart.robot.radius);
      speeds.push(...world.runtime.tracks().map(({ velocity }) => velocity[1]));
      return world.node.progress === "arrived";
    });
    t.true(least > 0, `${least}`);
    t.true(speeds.filter((speed) => Math.abs(speed + 0.7) < 0.15).length > 10, `${speeds}`);
    world.senders.rear_scan = undefined;
    await world.until("no-scan");
    t.regex(world.log.at(-1), /on rear_scan$/);
  },
);

test.serial("a base with a dead band docks within a tolerance", async (t) => {
  const [deadBand, within] = [
    { speed: 0.05, turnRate: 0.2 },
    { distance: 0.01, heading: 0.02 },
  ];
  const world = await World.start(t, { load: { deadBand }, within });
  const { obey } = world.base;
  const past = (value, band) => (Math.abs(value) < band ? 0 : value);
  world.base.obey = ({ linear, angular }) =>
    obey({ linear: { x: past(linear.x, 0.05) }, angular: { z: past(angular.z, 0.2) } });
  world.sendGoal([2, 2, -1]);
  await world.until("arrived");
  t.true(world.distanceTo([2, 2]) <= 0.01 && Math.abs(world.base.pose()[2] + 1) <= 0.02, `${world.base.pose()}`);
});

test.serial("a base in MuJoCo, with odometry at 10 Hz, arrives untouched on the command's default delay", async (t) => {
  const [body, random] = [new PhysicalBase(rooms(), cart.robot, builds.ordinary), seededRandom(1)];
  body.place([1, 2, 3]);
  const base = {
    pose: () => body.pose,
    measure: () => body.measure(random).toSpliced(4, 0, 0),
    obey: ({ linear, angular }) => body.obey([linear.x, angular.z]),
  };
  const world = await World.start(t, { base, load: { delay: 0.1 } });
  let steps = 0;
  world.senders.odometry = (state) => steps++ % 2 === 0 && world.sendOdometry(state);
  for (const goal of [
    [7, 2, 1],
    [3.4, 2, -2],
    [4.7, 2, 3],
  ]) {
    world.sendGoal(goal);
    await arrives(t, world, goal);
  }
  t.false(body.touched);
});
