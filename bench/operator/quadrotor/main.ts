// Flies `quad12` beside a linear MPC and MPPI, first as an exact rigid body and then in MuJoCo, and prints two tables.
//
//     npm run bench:quadrotor -- [--seed 1] [--trips 50] [--lag 0.03] [--only thetaflow]... [--bundle FILE]
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { loadOperator } from "../../../runtime/index.js";
import { controlProblem } from "../../../runtime/operator/linear/dynamics.js";
import { cpuSeconds, median, quantile, timed } from "../speed/clock.js";
import { duration, figure, type Row, section, table } from "../speed/markdown.js";
import { hoverAt, PERIOD, RigidBody, type Vehicle } from "./airframe.js";
import { type Contender, contendersOf } from "./contenders.js";
import { PhysicalQuadrotor } from "./physics.js";
import { drawTrips, type Flight, fly } from "./trips.js";

const { values: flags } = parseArgs({
  options: {
    seed: { type: "string", default: "1" },
    trips: { type: "string", default: "50" },
    lag: { type: "string", default: "0.03" },
    only: { type: "string", multiple: true },
    bundle: { type: "string", default: "examples/bundles/quad12.msgpack" },
  },
});
if (!/^\d+$/.test(flags.seed)) throw new Error(`--seed must be a whole number, not ${flags.seed}`);
if (!/^[1-9]\d*$/.test(flags.trips)) throw new Error(`--trips must be a positive whole number, not ${flags.trips}`);
if (!(Number(flags.lag) > 0)) throw new Error(`--lag must be a positive number of seconds, not ${flags.lag}`);

const runtime = await loadOperator(readFileSync(flags.bundle), { period: PERIOD });
const equation = controlProblem(runtime.bundle.equation, "the benchmark");
const trips = drawTrips(equation, Number(flags.trips), Number(flags.seed));
const contenders = await contendersOf(runtime);
const names = flags.only ?? Object.keys(contenders);
const unknown = names.find((name) => !Object.hasOwn(contenders, name));
if (unknown) throw new Error(`There is no controller "${unknown}": choose from ${Object.keys(contenders).join("; ")}`);

type Run = Flight & { readonly goalSeconds: number };

async function flyAll(contender: Contender, vehicle: Vehicle): Promise<Run[]> {
  const runs: Run[] = [];
  for (const trip of trips) {
    const { result: control, seconds } = await timed(cpuSeconds, () => contender(hoverAt(trip.goal)));
    runs.push({ ...fly(equation, vehicle, trip, control), goalSeconds: seconds });
  }
  return runs;
}

const safety = (runs: readonly Run[]): Row => [
  String(runs.filter(({ arrived }) => arrived).length),
  String(runs.filter(({ clearance }) => clearance < 0).length),
  Math.max(...runs.map(({ tilt }) => tilt)).toFixed(2),
];

/** Flights repeat exactly, so each tick counts at the quicker of two runs. That leaves out the machine's own pauses. */
async function exactRow(name: string): Promise<Row> {
  const [first, runs] = [
    await flyAll(contenders[name], new RigidBody()),
    await flyAll(contenders[name], new RigidBody()),
  ];
  const ticks = runs.map(({ tickSeconds }, n) => tickSeconds.map((time, k) => Math.min(time, first[n].tickSeconds[k])));
  const costs = runs.map(({ cost }) => cost);
  const planning = ticks.flatMap((times) => times.slice(0, Math.round(equation.horizon / PERIOD)));
  const times = [median(planning), quantile(ticks.flat(), 1), median(runs.map(({ goalSeconds }) => goalSeconds))];
  return [name, ...safety(runs), ...[median(costs), quantile(costs, 0.9)].map(figure), ...times.map(duration)];
}

const [exact, physical]: Row[][] = [[], []];
for (const name of names) {
  console.error(`Flying ${name}`);
  exact.push(await exactRow(name));
  for (const mass of [0.9, 1.1]) {
    const vehicle = new PhysicalQuadrotor({ mass, lag: Number(flags.lag) });
    physical.push([name, `${mass}×`, ...safety(await flyAll(contenders[name], vehicle))]);
    vehicle.dispose();
  }
}
const outcome = ["Arrived", "Touched", "Most tilt"];
const header = ["Controller", ...outcome, "Median cost", "90th percentile", "Median tick", "Worst tick", "New goal"];
console.log(section(`${trips.length} trips of the exact rigid body`, table(header, exact)), "\n");
console.log(section(`In MuJoCo, with a lag of ${flags.lag} s`, table(["Controller", "Mass", ...outcome], physical)));
