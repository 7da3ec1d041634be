// V8 runs new code in its interpreter, in which the first ticks of a trip would each last longer than a period. So the
// first load in a process drives a small robot round a pillar, and a real robot's ticks find the code compiled.
import type { Robot } from "../../../formats/robot.js";
import { Job } from "../../core/job.js";
import type { Sliced } from "../../core/numerics/slices.js";
import { flatMovers } from "../avoidance/movers.js";
import { Controller, type Surroundings } from "../controller.js";
import { Motion } from "../drives/motion.js";
import { Occupancy } from "../maps/occupancy.js";
import type { LoadedRobot } from "../pilot.js";
import { CostSolver } from "../planning/cost-to-go.js";
import { Floor } from "../planning/floor.js";

const SIDE = 80;
const GOALS = [
  [3.2, 3.2, 3],
  [0.8, 3, -1],
  [3, 0.7, 2],
];
/** For each goal: the ticks that are driven, and the searches from places round the pillar. */
const [TICKS, SEARCHES] = [60, 24];

const FOOTPRINT = [
  [0.35, 0.15],
  [-0.15, 0.15],
  [-0.15, -0.15],
  [0.35, -0.15],
];

export function exampleOf(drive: string): Robot {
  const common = {
    drive,
    radius: 0.4,
    footprint: FOOTPRINT,
    speed: 1.5,
    reverse: 0.5,
    acceleration: 1.5,
    period: 0.05,
  };
  const turning =
    drive === "car" ? { wheelbase: 0.3, steering: 0.5, steeringRate: 2.5 } : { turnRate: 1.8, turnAcceleration: 3.5 };
  return { ...common, ...turning, lateralAcceleration: 2.5 };
}

function* rehearse(robot: LoadedRobot, floor: Floor): Sliced<void> {
  yield* floor.refresh();
  const surroundings: Surroundings = { walls: floor.walls };
  const controller = new Controller(robot, surroundings);
  const { state, command, limits, clock, pilot, movers } = controller;
  const motion = new Motion();
  state.set([0.8, 0.8]);
  clock.now = 0;
  for (const point of GOALS) {
    const targets = { goals: [{ point, offset: 0 }], landmarks: [] };
    const plan = yield* new CostSolver(targets, 1).solve(floor.graph, new Float64Array(floor.graph.slowness.length));
    for (let k = 0; k < SEARCHES; k++) {
      // Some start close beside the pillar, where a search has more to do.
      const [radius, heading] = k % 3 === 0 ? [0.7 + k / 300, k + Math.PI / 2] : [1.2, 2 * k];
      const from = [2 + radius * Math.cos(k), 2 + radius * Math.sin(k), heading];
      yield* pilot.courseFor({ targets, within: {} }).assess(plan, from);
    }
    Object.assign(surroundings, { plan });
    pilot.begin(pilot.courseFor({ targets, within: {} }));
    movers.replace(movers.given, flatMovers([{ position: [0.3, 2], velocity: [0.3, 0.1], radius: 0.1 }]));
    for (let tick = 0; tick < TICKS; tick++, clock.now += limits.duration) {
      controller.tick();
      robot.drive.read(state, motion);
      robot.drive.advance(motion, command, limits);
      robot.drive.write(motion, state);
      yield;
    }
  }
}

export async function warmUp(robot: LoadedRobot, simd: boolean): Promise<void> {
  const isPillar = (cell: number): boolean => Math.hypot((cell % SIDE) - SIDE / 2, cell / SIDE - SIDE / 2) < SIDE / 8;
  const data = Int8Array.from({ length: SIDE * SIDE }, (_, cell) => (isPillar(cell) ? 100 : 0));
  const map = new Occupancy({ width: SIDE, height: SIDE, resolution: 0.05, origin: [0, 0, 0], data });
  await new Job(() => undefined).run(rehearse(robot, await Floor.allocate(map, robot.scales, simd)));
}
