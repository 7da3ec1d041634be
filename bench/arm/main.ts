// Measures the shipped arms beside a straight line and MPPI, and prints the tables of docs/speed.md.
//
//     npm run bench:arm -- [--seed 1] [--goals 100] [--mppi 16]
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { type Cost, goal, loadRuntime, reach, type Runtime } from "../../runtime/index.js";
import { driveSuite, figuresOf, type MeasuredMove, straightBundle } from "../../trainer/arm/evaluation/moves.js";
import type { ArmBundle } from "../../formats/kinds.js";
import { readBundle } from "../../trainer/core/files/read-bundle.js";
import { type ArmScenario, drawArmSuite } from "../../trainer/arm/evaluation/scenarios.js";
import { cpuSeconds, median, timed } from "../operator/speed/clock.js";
import { duration, factor, type Row, table } from "../operator/speed/markdown.js";
import { inRepository } from "../operator/speed/workbench.js";
import { driveMppi, SAMPLES } from "./mppi.js";

const STARTS = 5;

const { values } = parseArgs({
  options: {
    seed: { type: "string", default: "1" },
    goals: { type: "string", default: "100" },
    mppi: { type: "string", default: "16" },
  },
});
const [seed, goals, few] = [values.seed, values.goals, values.mppi].map(Number);

const shipped = async (name: string): Promise<ArmBundle> =>
  (await readBundle(inRepository(`examples/bundles/${name}.msgpack`))).bundle as ArmBundle;

/** Processor time for one call of `control`, replayed along paths that the plan really takes. */
function tickSeconds(runtime: Runtime, starts: readonly ArrayLike<number>[]): number {
  const [paths, out] = [
    starts.map((start) => runtime.path(start, 0, { steps: 200 })),
    new Float64Array(runtime.controls),
  ];
  const calls = paths.reduce((sum, { times }) => sum + times.length, 0);
  const rounds = Array.from({ length: 15 }, () => {
    const began = cpuSeconds();
    for (let n = 0; n < 4; n++)
      for (const { states, times } of paths) states.forEach((x, k) => runtime.control(x, times[k], out));
    return (cpuSeconds() - began) / (4 * calls);
  });
  return median(rounds);
}

async function speedRows(bundle: ArmBundle, suite: readonly ArmScenario[], plainTick: number): Promise<Row[]> {
  const runtime = await loadRuntime(bundle);
  const costs: Record<string, (angles: Float64Array) => Cost> = {
    "`goal`": (angles) => goal(angles),
    "`reach`": (angles) => reach(runtime.posture(angles).tool.position),
  };
  const rows: Row[] = [];
  for (const [name, costOf] of Object.entries(costs)) {
    const [fits, ticks] = [[] as number[], [] as number[]];
    for (const [n, scenario] of suite.slice(0, 24).entries()) {
      fits.push((await timed(cpuSeconds, () => runtime.fit(costOf(scenario.goal)))).seconds);
      if (n % 8 === 7) ticks.push(tickSeconds(runtime, scenario.starts));
    }
    const tick = Math.max(...ticks);
    rows.push([bundle.name, name, duration(median(fits)), duration(tick), factor(tick / plainTick)]);
  }
  return rows;
}

async function moveRows(bundle: ArmBundle, suite: readonly ArmScenario[]): Promise<Row[]> {
  const rows: Row[] = [];
  const add = async (moves: string, method: string, drive: () => Promise<MeasuredMove[]>): Promise<MeasuredMove[]> => {
    const { result, seconds } = await timed(cpuSeconds, drive);
    const { arrived, touched, detour } = figuresOf(result);
    const figures = [
      `${arrived} of ${result.length}`,
      String(touched),
      arrived ? detour.toFixed(2) : "",
      duration(seconds / result.length),
    ];
    rows.push([`${bundle.name}, ${moves}`, method, ...figures]);
    return result;
  };
  const driver = (each: ArmBundle, cases: readonly ArmScenario[], kind: "joints" | "tool") => async () =>
    (await driveSuite(each, cases, kind)).moves;
  const straight = straightBundle(bundle);
  await add("to angles", "learned", driver(bundle, suite, "joints"));
  const lines = await add("to angles", "straight line", driver(straight, suite, "joints"));
  const singles = suite.flatMap(({ goal, starts }) => starts.map((start) => ({ goal, starts: [start] })));
  await add("to angles", `MPPI, ${SAMPLES} samples`, () =>
    driveMppi(bundle, singles.filter((_, n) => n % STARTS === 0).slice(0, few)),
  );
  await add("to a point", "learned", driver(bundle, suite, "tool"));
  await add("to a point", "straight line", driver(straight, suite, "tool"));
  const blocked = singles.filter((_, n) => !lines[n].arrived);
  // Spread over the suite, since neighbours share a goal.
  const hard = blocked.filter((_, n) => (n * few) % blocked.length < few);
  await add("where a line is blocked", "learned", driver(bundle, hard, "joints"));
  await add("where a line is blocked", `MPPI, ${SAMPLES} samples`, () => driveMppi(bundle, hard));
  return rows;
}

const drone = await loadRuntime(await shipped("drone6"));
await drone.fit(goal([2, 2, 1], { curvature: 4 }));
const plainTick = tickSeconds(
  drone,
  [-2, -1, 0, 1, 2].map((x) => [x, -2, -1, 0, 0, 0]),
);

const [moves, speeds] = [[] as Row[], [] as Row[]];
for (const name of ["arm6", "arm7"]) {
  const bundle = await shipped(name);
  const suite = drawArmSuite(bundle.arm, { seed, goals, starts: STARTS });
  speeds.push(...(await speedRows(bundle, suite, plainTick)));
  moves.push(...(await moveRows(bundle, suite)));
}
console.log(`${cpus()[0]?.model.trim()}, Node ${process.versions.node}, seed ${seed}.\n`);
console.log(table(["Moves", "Method", "Arrived", "Touched", "Path over a line", "Processor time a move"], moves));
console.log(`\n${table(["Bundle", "Cost", "`fit`", "A tick", "Over a `drone6` tick"], speeds)}`);
