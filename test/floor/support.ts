import { readFileSync } from "node:fs";
import fc from "fast-check";
import { decodeBundle } from "../../formats/index.js";
import { goal, loadRuntime } from "../../runtime/index.js";
import { SimulatedRobot } from "../../runtime/floor/maps/index.js";

export const shipped = (name) => decodeBundle(readFileSync(`examples/bundles/${name}.msgpack`));
export const [cart, omni] = ["cart", "omni"].map(shipped);

export const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** A grid of so many metres, with each [left, bottom, right, top] solid. */
export function floorOf(across, up, boxes = [], resolution = 0.05) {
  const [width, height] = [Math.round(across / resolution), Math.round(up / resolution)];
  const grid = { width, height, resolution, origin: [0, 0, 0], data: new Int8Array(width * height) };
  for (const box of boxes) fill(grid, box, 100);
  return grid;
}

/** Sets a box of the grid, given in metres from its corner, and returns the same change as a patch. */
export function fill(grid, box, value) {
  const [x, y, right, top] = box.map((edge) => Math.round(edge / grid.resolution));
  for (let row = y; row < top; row++) grid.data.fill(value, row * grid.width + x, row * grid.width + right);
  return { x, y, width: right - x, height: top - y, data: new Int8Array((right - x) * (top - y)).fill(value) };
}

export const [SOUTH_DOOR, NORTH_DOOR] = [
  [5, 1, 5.1, 2],
  [5, 5, 5.1, 6],
];

/** Two rooms of 5 m by 7 m, with two doors of 1 m between them. */
export function twoRooms() {
  const grid = floorOf(10, 7, [[5, 0, 5.1, 7]]);
  for (const door of [SOUTH_DOOR, NORTH_DOOR]) fill(grid, door, 0);
  return grid;
}

export async function runtimeOn(grid, place, { bundle = cart, ...options } = {}) {
  const runtime = await loadRuntime(bundle, options);
  await runtime.setMap(grid);
  if (place) await runtime.fit(goal(place));
  return runtime;
}

export const robotAt = (runtime, pose) => new SimulatedRobot(runtime.bundle.robot, pose);

/** Drives for so many seconds, or until it arrives. It throws if the robot touches or passes a limit. */
export async function drive(runtime, robot, grid, seconds = 30, eachTick = () => undefined) {
  for (const until = robot.time + seconds; robot.time < until - 1e-9;) {
    await eachTick();
    robot.obey(runtime.control(robot.state, robot.time));
    if (robot.gapOn(grid, 0.01) < 0) throw new Error(`touched at ${robot.state}`);
    if (robot.excesses > 0) throw new Error(`passed a limit at ${robot.state}`);
    if (runtime.progress(robot.state) === "arrived") break;
  }
  return runtime.progress(robot.state);
}

/** Each task is [pose, goal], and may add a runtime and a radius of its own. The robots know only one another's positions and velocities. */
export async function driveFleet(runtime, grid, tasks, seconds) {
  const fleet = tasks.map(([pose, place, own = runtime.fork(), radius = runtime.bundle.robot.radius]) => ({
    own,
    robot: new SimulatedRobot({ ...own.bundle.robot, radius }, pose),
    place,
  }));
  for (const { own, place } of fleet) await own.fit(goal(place));
  const says = () => fleet.map(({ own, robot }) => own.progress(robot.state));
  let leastGap = Infinity;
  while (fleet[0].robot.time < seconds && says().some((word) => word !== "arrived")) {
    const movers = fleet.map(({ robot }) => ({
      position: robot.state.slice(0, 2),
      velocity: [...robot.velocity],
      radius: robot.robot.radius,
    }));
    fleet.forEach(({ own, robot }, k) => {
      const others = movers.toSpliced(k, 1);
      for (const { position, radius } of others)
        leastGap = Math.min(leastGap, apart(position, robot.state) - radius - robot.robot.radius);
      own.setMovers(others);
      robot.obey(own.control(robot.state, robot.time));
      leastGap = Math.min(leastGap, robot.gapOn(grid, 0.1));
    });
  }
  return { says: says(), leastGap, seconds: fleet[0].robot.time };
}

export const between = (low, high) => fc.integer({ min: 0, max: 1000 }).map((k) => low + ((high - low) * k) / 1000);

const common = {
  radius: between(0.08, 0.6),
  speed: between(0.2, 2.5),
  acceleration: between(0.4, 3),
  period: fc.constantFrom(0.02, 0.05, 0.1),
  lateralAcceleration: fc.option(between(0.2, 1.5), { nil: undefined }),
};

export const anyRobot = fc.oneof(
  fc.record({ ...common, drive: fc.constant("holonomic") }),
  fc.record({
    ...common,
    drive: fc.constant("differential"),
    reverse: between(0, 0.2),
    turnRate: between(0.5, 3),
    turnAcceleration: between(0.5, 6),
    wheels: fc.option(fc.record({ track: between(0.1, 0.6), speed: between(0.2, 2) }), { nil: undefined }),
  }),
);
