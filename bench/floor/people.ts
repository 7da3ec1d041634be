// Crossing a hall among walkers whom only a noisy laser shows, and what a scan costs on maps of two sizes.
import { SimulatedLaser, type SimulatedRobot, Walker } from "../../runtime/floor/maps/index.js";
import { goal, loadFloor, type Random, seededRandom } from "../../runtime/index.js";
import { cpuSeconds, median, timed } from "../operator/speed/clock.js";
import { duration, type Row, section, table } from "../operator/speed/markdown.js";
import { HALL, hallFloor } from "./scenarios/crowd.js";
import { openFloor } from "./scenarios/warehouse.js";
import { bundleOf, type Setting } from "./setting.js";
import { endings, type Outcome, runTrip, timeBeside } from "./trip.js";

const [WALKERS, NOISE, TICKS_A_SCAN] = [5, 0.03, 2];

/** Each would meet a robot that drove straight across at `speed`, from any side but behind. */
function walkersOf(random: Random, speed: number, legs: boolean): Walker[] {
  return Array.from({ length: WALKERS }, () => {
    const [far, heading, pace] = [random.uniform(5, 15), random.uniform(0.8, 5.5), random.uniform(0.6, 1.6)];
    const when = far / speed + 0.75;
    const at = (time: number): number[] => [
      HALL.start[0] + far + pace * (time - when) * Math.cos(heading),
      HALL.start[1] + pace * (time - when) * Math.sin(heading),
    ];
    return new Walker([at(0), at(60)], { speed: pace, legs });
  });
}

const senses = ["Their true positions and velocities", "Scans of their bodies", "Scans of their legs", "Nothing"];

async function crossings(setting: Setting, sense: number): Promise<Outcome[]> {
  const [bundle, floor, random] = [bundleOf(setting), hallFloor(), seededRandom(setting.seed)];
  const [{ robot }, laser] = [bundle, new SimulatedLaser({ noise: NOISE, seed: setting.seed })];
  const outcomes: Outcome[] = [];
  while (outcomes.length < (setting.quick ? 1 : 40)) {
    const [runtime, walkers] = [await loadFloor(bundle), walkersOf(random, robot.speed, sense === 2)];
    await runtime.setMap(floor);
    await runtime.fit(goal(HALL.goal));
    const beforeTick = ({ state, time, ticks }: SimulatedRobot): Promise<void> | undefined => {
      if (sense === 0)
        runtime.setMovers(
          walkers
            .map((walker) => walker.at(time))
            .filter(({ position }) => Math.hypot(position[0] - state[0], position[1] - state[1]) < 8),
        );
      if (sense === 0 || sense === 3 || ticks % TICKS_A_SCAN > 0) return undefined;
      const discs = walkers.flatMap((walker) => walker.discsAt(time));
      return runtime.addScan(laser.scan(floor, [state[0], state[1], robot.turnRate ? state[2] : 0], discs));
    };
    outcomes.push(
      await runTrip(runtime, { robot, floor, pose: HALL.start, goal: HALL.goal, deadline: 60, walkers, beforeTick }),
    );
  }
  return outcomes;
}

/** The robot drives down a hall of this side, among walkers and past boxes that its map lacks. */
async function scanCosts(setting: Setting, side: number): Promise<Row> {
  const [runtime, floor, random] = [await loadFloor(bundleOf(setting)), openFloor(side, side), seededRandom(1)];
  const [laser, walkers] = [new SimulatedLaser({ noise: NOISE }), walkersOf(random, 1.5, true)];
  const boxes = Array.from({ length: 30 }, (_, k) => ({ position: [1 + 0.6 * k, k % 2 ? 3 : 9], radius: 0.3 }));
  await runtime.setMap(floor);
  await runtime.fit(goal(HALL.goal));
  const seconds: number[] = [];
  const beforeTick = async ({ state, time }: SimulatedRobot): Promise<void> => {
    const discs = [...boxes, ...walkers.flatMap((walker) => walker.discsAt(time))];
    const scan = laser.scan(floor, [state[0], state[1], 0], discs);
    seconds.push((await timed(cpuSeconds, () => runtime.addScan(scan))).seconds);
  };
  await runTrip(runtime, {
    robot: runtime.bundle.robot,
    floor,
    pose: HALL.start,
    goal: HALL.goal,
    deadline: 30,
    beforeTick,
  });
  const resent = (await timed(cpuSeconds, () => runtime.setMap(floor))).seconds;
  const mean = seconds.reduce((a, b) => a + b) / seconds.length;
  return [
    `${(floor.data.length / 1e6).toFixed(1)} million`,
    ...[median(seconds), mean, resent].map((each) => duration(each)),
  ];
}

export async function measure(setting: Setting): Promise<string> {
  const outcomes: Outcome[][] = [];
  for (const sense of senses.keys()) outcomes.push(await crossings(setting, sense));
  const costs: Row[] = [];
  for (const side of setting.quick ? [25] : [25, 65, 205]) costs.push(await scanCosts(setting, side));
  return section(
    "People, seen by a laser",
    `Crossings of a hall among ${WALKERS} walkers who never give way. The laser has 720 rays and ${100 * NOISE} cm of noise, and scans at every other tick.`,
    table(
      ["The robot has", "Arrived", "Touched", "Time to arrive"],
      senses.map((name, k) => [name, ...endings(outcomes[k]), timeBeside(outcomes[k], outcomes[0])]),
    ),
    "The processor time of `addScan`, with any new plans, on a drive past unmapped obstacles; and of `setMap` with the same map again.",
    table(["Cells", "Median scan", "Mean scan", "The same map"], costs),
  );
}
