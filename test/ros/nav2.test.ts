// The conventions of a Nav2 robot: the type of its commands, TF under a namespace, the keep-out mask and the speed limit.
import test from "ava";
import fc from "fast-check";
import { Keepout } from "../../runtime/ros/nav2/keepout.js";
import { ODOM, rooms, turned, World } from "./world.js";

const warningsOf = ({ log }) => log.filter((line) => line.startsWith("Warning"));

test.serial("a base that wants TwistStamped gets it", async (t) => {
  const world = await World.start(t, { wants: "TwistStamped" });
  await world.getUnderWay();
  t.is(world.commands[0].header.frame_id, "base_link");
  t.deepEqual(warningsOf(world), []);
});

test.serial("it warns once that nothing subscribes, and suits a base that comes late", async (t) => {
  const world = await World.start(t, { wants: false });
  world.sendGoal([3, 1, 0]);
  await world.run(2);
  t.deepEqual(warningsOf(world), ["Warning: nothing subscribes to /cmd_vel, so the robot gets no commands"]);
  world.obey("TwistStamped");
  await world.until("arrived");
  t.true(world.commands[0].twist.linear.x < 0.3, "it sets off from rest");
});

test.serial(
  "it keeps to a type that is given or is being heard, and names a subscriber that gets nothing",
  async (t) => {
    for (const options of [{ stamped: false, wants: false }, { wants: "Twist" }]) {
      const world = await World.start(t, options);
      world.obey("TwistStamped");
      world.sendGoal([3, 1, 0]);
      await world.run(1.5);
      t.true(world.commands.every((command) => !command.header));
      t.regex(
        warningsOf(world).join(),
        /^Warning: robot wants geometry_msgs\/TwistStamped on \/cmd_vel, so it gets no \S+$/,
      );
    }
  },
);

const OTHER = [0, 0, 0];
const namespaced = {
  "its own tf is preferred to another robot's /tf": { "/tf": OTHER, tf: ODOM },
  "/tf is used if it has no tf of its own": { "/tf": ODOM },
  "a topic that is given is the only one": { "/tf": ODOM, tf: OTHER, options: { topics: { tf: "/tf" } } },
  "Nav2's remap leaves only its own": { "/tf": OTHER, tf: ODOM, options: { ros: { remaps: { "/tf": "/r1/tf" } } } },
};

for (const [name, { options, ...sources }] of Object.entries(namespaced)) {
  test.serial(`under a namespace, ${name}`, async (t) => {
    const world = await World.start(t, { client: { namespace: "/r1" }, map: false, ...options });
    // The other robot's transform is dated ahead, so any that was kept would be used.
    world.senders.tf = () =>
      Object.entries(sources).forEach(([topic, pose]) =>
        world.sendTransform("map", "odom", pose, { topic, ahead: pose === OTHER ? 2 : 0 }),
      );
    world.sendMap();
    await world.mapped();
    world.sendGoal([2, 2, 0]);
    await world.until("arrived");
    t.true(world.distanceTo([2, 2]) < 0.08);
  });
}

/** A square of 1 m over the lower door, in cells half as wide as the map's. */
const mask = (value) => ({
  width: 20,
  height: 20,
  resolution: 0.05,
  origin: [3.5, 0.5, 0],
  data: Array(400).fill(value),
});

async function doorTaken(world, goal) {
  let y;
  world.sendGoal(goal);
  await world.until(() => {
    if (Math.abs(world.base.pose()[0] - 4) < 0.2) y = world.base.pose()[1];
    return world.node.progress === "arrived";
  });
  return y < 2 ? "lower" : "upper";
}

test.serial("a keep-out mask is waited for, outlasts new maps and patches, and can be lifted", async (t) => {
  const world = await World.start(t, { topics: { keepout: "mask" }, map: false });
  world.sendMap();
  await world.run(0.2);
  t.is(world.log.at(-1), "no-map: nothing has come on mask");
  world.sendMap(mask(100), "mask", "elsewhere");
  await world.run(0.2);
  t.is(world.log.at(-1), "no-map: the keep-out mask is in the frame elsewhere, but the map is in map");
  world.sendMap(mask(100), "mask");
  await world.mapped();
  world.sendMap();
  world.send("map_updates", { x: 33, y: 5, width: 14, height: 10, data: new Int8Array(140) });
  world.send("map_updates", { x: 20, y: 38, width: 2, height: 2, data: new Int8Array(4).fill(100) });
  t.is(await doorTaken(world, [6, 1, 0]), "upper");

  world.sendMap(mask(99), "mask");
  await world.run(0.5);
  t.is(await doorTaken(world, [2, 1, 3]), "lower");
  t.true(world.runtime.clearance([2.1, 3.6]) < 0, "the patch is still there");
});

test("a mask of any size, place and angle covers its forbidden cells, and little else", (t) => {
  const number = (min, max) => fc.double({ min, max, noNaN: true });
  const masks = fc.record({
    resolution: fc.constantFrom(0.03, 0.1, 0.25),
    origin: fc.tuple(number(-1, 8), number(-1, 4), fc.oneof(fc.constantFrom(0, Math.PI / 2), number(-3, 3))),
    data: fc.array(fc.constantFrom(0, -1, 99, 100, 100), { minLength: 24, maxLength: 24 }),
  });
  const property = fc.property(masks, ({ resolution, origin, data }) => {
    const keepout = new Keepout("mask");
    keepout.takeMask({ frame: "map", width: 6, height: 4, resolution, origin, data });
    const cells = keepout.takeMap({ ...rooms(), frame: "map", data: new Int8Array(3200) }).data;
    const pointIn = (cell, across, up) =>
      turned([(cell % 6) + across, Math.floor(cell / 6) + up], origin[2]).map((at, k) => origin[k] + resolution * at);
    const forbidden = data.flatMap((value, cell) => (value === 100 ? cell : []));
    const points = forbidden.flatMap((cell) => [0.1, 0.9].flatMap((a) => [0.1, 0.9].map((b) => pointIn(cell, a, b))));
    const isCovered = ([x, y]) =>
      x < 0 || y < 0 || x >= 8 || y >= 4 || cells[80 * Math.floor(10 * y) + Math.floor(10 * x)];
    const isNear = (cell) =>
      forbidden
        .map((other) => pointIn(other, 0.5, 0.5))
        .some(
          ([x, y]) =>
            Math.hypot(x - ((cell % 80) + 0.5) / 10, y - (Math.floor(cell / 80) + 0.5) / 10) < resolution + 0.08,
        );
    return points.every(isCovered) && cells.every((value, cell) => !value || isNear(cell));
  });
  t.notThrows(() => fc.assert(property, { seed: 1 }));
});

test.serial("clearing a costmap forgets what the laser marked, and is harmless before the first map", async (t) => {
  const world = await World.start(t, { topics: { scan: "scan" }, map: false });
  await world.run(0.2);
  const clear = world.rcl.services["/local_costmap/clear_entirely_local_costmap"];
  clear();
  await world.run(0.2);
  world.sendMap();
  await world.mapped();
  const scan = { angle_min: -0.1, angle_increment: 0.02, range_max: 3, ranges: Array(11).fill(1) };
  world.senders.scan = () => world.send("scan", { header: world.header("base_link"), ...scan });
  world.sendGoal([20, 1, 0]);
  await world.run(1);
  const marked = turned([1, 0], 0.5).map((along) => 1 + along);
  t.true(world.runtime.clearance(marked) < 0);
  world.senders.scan = undefined;
  clear();
  await world.run(0.2);
  t.true(world.runtime.clearance(marked) > 0);
});

test.serial("Nav2's speed limit lowers the robot's own, never raises it, and is lifted by 0", async (t) => {
  const world = await World.start(t, { load: { limits: { speed: 0.6 } } });
  world.sendGoal([7, 1, 0]);
  const limits = [
    [{ speed_limit: 0.2 }, 0.2],
    [{ speed_limit: 5 }, 0.6],
    [{ speed_limit: 50, percentage: true }, 0.3],
    [{ speed_limit: NaN }, 0.3],
    [{ speed_limit: 0 }, 0.6],
  ];
  for (const [message, speed] of limits) {
    world.send("speed_limit", message);
    await world.run(1.5);
    t.true(
      world.twist.linear.x > 0.9 * speed && world.twist.linear.x < speed + 1e-9,
      `${world.twist.linear.x} for ${speed}`,
    );
  }
});
