// Drives `cart` in MuJoCo on 50 trips, for each base and each `delay`, and prints a table of how they went.
//
//     npm run bench:physics -- [--seed 1] [--base ordinary]... [--delay 0.1]...
import { parseArgs } from "node:util";
import { mean } from "../../../runtime/core/numerics/matrix.js";
import { type Row, table } from "../../operator/speed/markdown.js";
import { type Build, builds } from "./scene.js";
import { drawSuite, driveSuite, type Outcome } from "./trips.js";

const { values: flags } = parseArgs({
  options: {
    seed: { type: "string", default: "1" },
    base: { type: "string", multiple: true, default: Object.keys(builds) },
    delay: { type: "string", multiple: true, default: ["0", "0.1", "0.3"] },
  },
});

const unknown = flags.base.find((name) => !Object.hasOwn(builds, name));
if (unknown) throw new Error(`There is no base "${unknown}": choose from ${Object.keys(builds).join(", ")}`);
if (!/^\d+$/.test(flags.seed)) throw new Error(`--seed must be a whole number, not ${flags.seed}`);

function figuresOf(outcomes: readonly Outcome[]): Row {
  const arrivals = outcomes.filter(({ arrived }) => arrived);
  return [
    `${arrivals.length} of ${outcomes.length}`,
    `${outcomes.filter(({ touched }) => touched).length}`,
    `${(100 * Math.max(0, Math.min(...outcomes.map(({ leastGap }) => leastGap)))).toFixed(1)} cm`,
    arrivals.length > 0 ? `${mean(arrivals.map(({ slowness }) => slowness)).toFixed(2)}×` : "",
    `${Math.max(...outcomes.map(({ slip }) => slip)).toFixed(2)} m/s`,
  ];
}

const suite = await drawSuite(10, 5, Number(flags.seed));
const rows: Row[] = [];
for (const name of flags.base) {
  for (const delay of flags.delay) {
    console.error(`Driving the ${name} base with a delay of ${delay} s`);
    const outcomes = await driveSuite(suite, (builds as Record<string, Build>)[name], Number(delay));
    rows.push([name, delay, ...figuresOf(outcomes)]);
  }
}
console.log(table(["Base", "`delay`", "Arrived", "Touched", "Least gap", "Time", "Most slip"], rows));
