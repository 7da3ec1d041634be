// Reproduces the experiments of Gaby and Ye. Prints the tables of docs/operator/paper.md and writes its plots.
//
//     npm run paper -- [--starts 100] [--fits 20] [--seconds 60] [--out out/images] [heat] [hyperbolic] [hjb] [race]
import { join } from "node:path";
import { parseArgs } from "node:util";
import type { Bundle } from "../../../formats/bundle.js";
import { selectBackend } from "../../../trainer/core/backends/select.js";
import { readBundle } from "../../../trainer/core/files/read-bundle.js";
import { writeAtomic } from "../../../trainer/core/files/write-atomic.js";
import { lineChart, type Series } from "../../../trainer/core/plots/chart.js";
import { formatPercent } from "../../../trainer/core/plots/scale.js";
import { loadProblem } from "../../../trainer/load.js";
import type { Problem } from "../../../trainer/operator/problem/problem.js";
import { inRepository } from "../speed/workbench.js";
import { controlTable } from "./control.js";
import { drawCases, errorCurve, idleCurve, type Case, type Spread } from "./curves.js";
import { entrants, trainFor } from "./race.js";

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    starts: { type: "string", default: "100" },
    fits: { type: "string", default: "20" },
    seconds: { type: "string", default: "60" },
    out: { type: "string", default: inRepository("out/images") },
  },
});
const [starts, fits, seconds] = (["starts", "fits", "seconds"] as const).map((name) => {
  if (/^[1-9]\d*$/.test(flags[name])) return Number(flags[name]);
  throw new Error(`--${name} must be a positive integer, not ${flags[name]}`);
});

interface Experiment {
  readonly problem: Problem;
  readonly cases: readonly Case[];
}

const experiments = new Map<string, Experiment>();

/** References are slow, so the parts that share an equation share them. */
async function experiment(name: string): Promise<Experiment> {
  const problem = await loadProblem(inRepository(`examples/bundles/${name}.yaml`));
  const found = experiments.get(name) ?? { problem, cases: await drawCases(problem, starts) };
  experiments.set(name, found);
  return found;
}

const shipped = async (name: string): Promise<Bundle> =>
  (await readBundle(inRepository(`examples/bundles/${name}.msgpack`))).bundle;
const percent = (share: number): string => `${Number((100 * share).toPrecision(2))} %`;
const printRow = (...cells: (string | number)[]): void => console.log(`| ${cells.join(" | ")} |`);

/** Prints and plots named curves, with doing nothing last. A band is one standard deviation either side. */
async function report(
  file: string,
  title: string,
  { problem, cases }: Experiment,
  curves: Map<string, Spread[]>,
): Promise<void> {
  const idle = idleCurve(cases, problem.equation.horizon);
  console.log(`\n${title}: squared relative error of u, mean ± standard deviation over ${cases.length} starts`);
  printRow("", ...idle.map(({ time }) => `t = ${Number(time.toPrecision(3))}`));
  const series = [...curves, ["doing nothing", idle] as const].map(([name, curve]): Series => {
    printRow(name, ...curve.map(({ mean, deviation }) => `${percent(mean)} ± ${percent(deviation)}`));
    const band = ({ mean, deviation }: Spread): object =>
      curves.size > 1 ? {} : { low: Math.max(0, mean - deviation), high: mean + deviation };
    const points = curve.map((point) => ({ x: point.time, y: point.mean, ...band(point) }));
    return curve === idle
      ? { name, points, style: "dashed", colour: "#777777" }
      : { name, points, style: "line-and-dots" };
  });
  const x = { label: problem.equation.kind === "control" ? "time left" : "time", low: 0 };
  const y = { label: "squared relative error", log: true, format: formatPercent };
  await writeAtomic(join(flags.out, `${file}.svg`), lineChart({ title, x, y, series }));
}

async function errors(name: string, title: string): Promise<void> {
  const [bundle, found] = [await shipped(name), await experiment(name)];
  await report(name, title, found, new Map([["thetaflow", await errorCurve(bundle, found.cases)]]));
}

const parts: Readonly<Record<string, () => Promise<void>>> = {
  heat: () => errors("paper-heat10", "Heat, 10-D"),
  hyperbolic: () => errors("paper-hyperbolic10", "Hyperbolic, 10-D"),

  async hjb() {
    await errors("paper-hjb8", "Hamilton–Jacobi–Bellman, 8-D");
    const cases = (await experiment("paper-hjb8")).cases.slice(0, fits);
    const { scores, optimum, trusted } = await controlTable(await shipped("paper-hjb8"), cases);
    console.log(
      `\nAs a controller, on ${cases.length} costs, of which ${trusted} fitted "ok". Optimal cost: ${optimum.toFixed(3)}`,
    );
    printRow("", "squared value error", "control error", "closed-loop cost");
    for (const [name, { squaredValueError, controlError, cost }] of Object.entries(scores)) {
      printRow(name, percent(squaredValueError), percent(controlError), cost.toFixed(3));
    }
  },

  async race() {
    const heat = await experiment("paper-heat10");
    const curves = new Map<string, Spread[]>();
    console.log();
    for (const entrant of entrants) {
      const { bundle, weights } = await trainFor(heat.problem, entrant, seconds);
      console.log(`${entrant.name}: ${weights} weights, ${bundle.training.steps} steps`);
      curves.set(entrant.name, await errorCurve(bundle, heat.cases));
    }
    await report("paper-race", `Heat, after ${seconds} s of training each`, heat, curves);
  },
};

const unknown = positionals.find((name) => !Object.hasOwn(parts, name));
if (unknown !== undefined)
  throw new Error(`There is no part "${unknown}": choose from ${Object.keys(parts).join(", ")}`);
await selectBackend("wasm");
for (const name of positionals.length > 0 ? positionals : Object.keys(parts)) await parts[name]();
