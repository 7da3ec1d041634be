// Forks of one runtime, each of which knows only the others' positions and velocities.
import { mean } from "../../runtime/core/numerics/matrix.js";
import { SimulatedRobot } from "../../runtime/floor/maps/index.js";
import { goal, loadRuntime, type Mover, type RobotBundle, type Runtime, seededRandom } from "../../runtime/index.js";
import { deadlineOf } from "../../trainer/floor/evaluation/closed-loop.js";
import { median, wallSeconds } from "../operator/speed/clock.js";
import { latencyOf } from "../operator/speed/control.js";
import { duration, type Row, section, size, table } from "../operator/speed/markdown.js";
import { gapToMovers } from "./scenarios/crowd.js";
import { type Fleet, scatterFleet, swapAcrossCircle } from "./scenarios/fleet.js";
import { bundleOf, floorOf, largeWarehouse, memoryInUse, type Setting } from "./setting.js";
import { hasArrived, touchesWall } from "./trip.js";

interface Member {
  readonly runtime: Runtime<RobotBundle>;
  readonly body: SimulatedRobot;
  readonly goal: readonly number[];
  /** The seconds that the trip takes with no other robot. */
  readonly alone: number;
  readonly command: Float64Array;
  arrivedAt?: number;
  hasTouched?: boolean;
}

async function membersOf(first: Runtime<RobotBundle>, { trips }: Fleet): Promise<Member[]> {
  const members: Member[] = [];
  for (const { pose, goal: place } of trips) {
    const [runtime, body] = [first.fork(), new SimulatedRobot(first.bundle.robot, pose)];
    await runtime.fit(goal(place));
    const alone = runtime.path(body.state, 0, { steps: 1 }).times[1];
    members.push({ runtime, body, goal: place, alone, command: new Float64Array(2) });
  }
  return members;
}

/** Drives until all have arrived or time is up. Returns the seconds of each call. */
function drive(members: readonly Member[], { floor }: Fleet): { control: number[]; setMovers: number[] } {
  const seconds = { control: [] as number[], setMovers: [] as number[] };
  const movers = members.map(({ body }): Mover => ({
    position: body.state.subarray(0, 2),
    velocity: body.velocity,
    radius: body.robot.radius,
  }));
  const others = members.map((_, k) => movers.toSpliced(k, 1));
  const deadline = deadlineOf(Math.max(...members.map(({ alone }) => alone)));
  while (members[0].body.time < deadline && members.some(({ arrivedAt }) => arrivedAt === undefined)) {
    for (const [k, { runtime, body, command }] of members.entries()) {
      const began = wallSeconds();
      runtime.setMovers(others[k]);
      const told = wallSeconds();
      runtime.control(body.state, body.time, command);
      if (members[k].arrivedAt !== undefined) continue;
      seconds.control.push(wallSeconds() - told);
      seconds.setMovers.push(told - began);
    }
    for (const { body, command } of members) body.obey(command);
    for (const [k, member] of members.entries()) {
      const { body } = member;
      member.hasTouched ||= touchesWall(body, floor) || gapToMovers(others[k], body.state, body.robot.radius) < 0;
      if (hasArrived(body, member.goal)) member.arrivedAt ??= body.time;
    }
  }
  return seconds;
}

async function rowOf(name: string, bundle: RobotBundle, fleet: Fleet): Promise<Row> {
  if (fleet.trips.length === 0) throw new Error("The map has no room for a fleet of this robot");
  const first = await loadRuntime<RobotBundle>(bundle);
  await first.setMap(fleet.floor);
  const before = await memoryInUse();
  const members = await membersOf(first, fleet);
  const { held } = await memoryInUse();
  const seconds = drive(members, fleet);
  const arrivals = members.filter(({ arrivedAt }) => arrivedAt !== undefined);
  const blocked = members.filter(({ runtime, body }) => runtime.progress(body.state) === "blocked");
  const slowness = mean(arrivals.map(({ arrivedAt = NaN }) => arrivedAt)) / mean(arrivals.map(({ alone }) => alone));
  const { median: tick, tail } = latencyOf(seconds.control);
  return [
    name,
    `${arrivals.length} of ${members.length}`,
    String(blocked.length),
    String(members.filter(({ hasTouched }) => hasTouched).length),
    arrivals.length > 0 ? `${slowness.toFixed(2)}×` : "",
    ...[tick, tail, median(seconds.setMovers)].map(duration),
    size((held - before.held) / members.length),
  ];
}

export async function measure(setting: Setting): Promise<string> {
  const [bundle, counts] = [bundleOf(setting), setting.quick ? [2] : [10, 100]];
  const floor = setting.map ? await floorOf(setting) : largeWarehouse(setting, 1).floor;
  const rows: Row[] = [];
  for (const count of counts) {
    const fleet = await scatterFleet(bundle.robot, floor, count, seededRandom(setting.seed));
    rows.push(await rowOf(`Random trips ${setting.map ? "on the given map" : "in a warehouse"}`, bundle, fleet));
  }
  for (const count of counts)
    rows.push(await rowOf("Swapping across a circle", bundle, swapAcrossCircle(bundle.robot, count)));
  const timings = ["Tick: median", "Tick: 99.9 %", "setMovers"];
  return section(
    "Fleets",
    'Each robot is a fork that is told of all the others at every tick. "Blocked" is what `progress` says at the end. Time is over that of the same trips alone. Calls are timed for one robot, until it arrives. Memory is what each fork adds to the map that they share.',
    table(["", "Arrived", "Blocked", "Touched", "Time", ...timings, "Memory"], rows),
  );
}
