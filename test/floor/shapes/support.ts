import fc from "fast-check";
import { goal } from "../../../runtime/index.js";
import { between, drive, robotAt, runtimeOn, shipped } from "../support.js";

export const [rover, car] = ["rover", "car"].map(shipped);

export const withLimits = (bundle, limits) => ({ ...bundle, robot: { ...bundle.robot, ...limits } });

export const turnBetween = (a, b) => Math.abs(Math.atan2(Math.sin(a - b), Math.cos(a - b)));

/** A star-shaped polygon, which is often not convex, and whose centre of turn may lie outside it. */
export const anyFootprint = fc
  .record({
    size: between(0.15, 1.2),
    length: between(1, 2.5),
    offset: between(-0.7, 0.7),
    spokes: fc.array(between(0.45, 1), { minLength: 3, maxLength: 9 }),
  })
  .map(({ size, length, offset, spokes }) =>
    spokes.map((spoke, k) => {
      const angle = (2 * Math.PI * (k + 0.3)) / spokes.length;
      return [size * length * (spoke * Math.cos(angle) + offset), size * spoke * Math.sin(angle)];
    }),
  );

export const reachOf = (footprint) => Math.max(...footprint.map(([x, y]) => Math.hypot(x, y)));

const common = {
  footprint: anyFootprint,
  speed: between(0.3, 2.5),
  reverse: between(0, 0.3),
  acceleration: between(0.4, 3),
  period: fc.constantFrom(0.02, 0.05, 0.1),
  lateralAcceleration: fc.option(between(0.3, 2), { nil: undefined }),
};

const withRadius = (robot) => ({ ...robot, radius: reachOf(robot.footprint) });

export const anyCar = fc
  .record({
    ...common,
    drive: fc.constant("car"),
    wheelbase: between(0.3, 1.5),
    steering: between(0.2, 0.9),
    steeringRate: between(0.3, 4),
  })
  .map(withRadius);

export const anyShaped = fc.oneof(
  anyCar,
  fc
    .record({
      ...common,
      drive: fc.constant("differential"),
      turnRate: between(0.5, 3),
      turnAcceleration: between(0.5, 6),
    })
    .map(withRadius),
);

/** Plans from the pose and drives, throwing on a touch or a passed limit. `speeds` has v at each tick. */
export async function trip(
  bundle,
  grid,
  pose,
  cost,
  { seconds = 40, fit = {}, eachTick = () => undefined, ...options } = {},
) {
  const runtime = await runtimeOn(grid, undefined, { bundle, ...options });
  const robot = robotAt(runtime, pose);
  const report = await runtime.fit(Array.isArray(cost) ? goal(cost) : cost, { from: robot.state, ...fit });
  const speeds = [];
  const says = await drive(runtime, robot, grid, report.status === "ok" ? seconds : 0, () => {
    speeds.push(robot.state[3]);
    return eachTick(runtime, robot);
  });
  return { runtime, robot, report, says, speeds };
}

/** How often the robot changed between forwards and backwards. */
export const cuspsOf = (speeds) =>
  speeds.filter((v) => Math.abs(v) > 0.03).filter((v, k, all) => k > 0 && v * all[k - 1] < 0).length;
