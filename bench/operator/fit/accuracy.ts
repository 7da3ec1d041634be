// The soft-min fit on free2, by kind of cost, against quadrature. The second table is of kinds that it was never tuned on.
//
//     npx tsx bench/operator/fit/accuracy.ts [PLACEMENTS]
import { readFile } from "node:fs/promises";
import { mean } from "../../../runtime/core/numerics/matrix.js";
import { type Controller, loadRuntime, seededRandom, simulate } from "../../../runtime/index.js";
import { heldOutCosts, type Maker, place, type PlanarCost, planarCosts } from "../../../test/support/planar-costs.js";
import { planarControlError, planarOptimum } from "../../../test/support/quadrature.js";

const [STARTS, RUNS, STEPS] = [24, 24, 400];
/** What a run that ends in a forbidden region is charged, so that the mean is finite. */
const FORFEIT = 4;

const placements = Number(process.argv[2] ?? 5);
const runtime = await loadRuntime(await readFile(new URL("../../../examples/bundles/free2.msgpack", import.meta.url)));
const { equation } = runtime.bundle;
if (equation.kind !== "control") throw new Error("free2 must be a control problem");
const { epsilon } = equation;
const idle: Controller = { control: (_x, _t, out = new Float64Array(2)) => out.fill(0) };

const percent = (share: number): string => `${(100 * share).toFixed(share < 1 ? 1 : 0)} %`;

/** The mean closed-loop cost, and the share of runs that ended where they may not. */
function closedLoop(controller: Controller, g: PlanarCost, starts: number[][]): { cost: number; forbidden: number } {
  const random = seededRandom(1);
  const cost = (x: Float64Array): number => (g(x) < Infinity ? g(x) : FORFEIT);
  const runs = starts.flatMap((start) =>
    Array.from({ length: RUNS }, () => simulate(controller, { equation, start, cost, random, steps: STEPS })),
  );
  return {
    cost: mean(runs.map((run) => run.cost + run.girsanov)),
    forbidden: mean(runs.map(({ end }) => Number(g(end) === Infinity))),
  };
}

type Figure = "ok" | "terms" | "calls" | "ms" | "error" | "control" | "gap" | "idleGap" | "forbidden" | "idleForbidden";

async function measure(make: Maker, seed: number): Promise<Record<Figure, number>> {
  const random = seededRandom(seed);
  const g = place(make, random);
  const before = process.cpuUsage();
  const report = await runtime.fit(g, { seed });
  const ms = process.cpuUsage(before).user / 1000;
  const optimum = planarOptimum(g, epsilon);
  const starts = Array.from({ length: STARTS }, () => [random.uniform(-2, 2), random.uniform(-2, 2)]);
  // A gap is a share of the optimal cost, which a huge constant would make meaningless.
  const best = mean(starts.map((x) => optimum(x, 1).value));
  const scale = best % 1e9;
  const [planned, idled] = [runtime, idle].map((controller) => closedLoop(controller, g, starts));
  return {
    ok: Number(report.status === "ok"),
    terms: report.terms,
    calls: report.evaluations,
    ms,
    error: report.error,
    control: planarControlError((x, t) => runtime.control(x, t), optimum, random, 200),
    gap: (planned.cost - best) / scale,
    idleGap: (idled.cost - best) / scale,
    forbidden: planned.forbidden,
    idleForbidden: idled.forbidden,
  };
}

async function printTable(title: string, kinds: Record<string, Maker>): Promise<void> {
  const figures =
    "ok | Terms | Calls of g | CPU, ms | Reported error | Control error | Worst | Gap | Gap with no control";
  console.log(`| ${title} | ${figures} |\n${"| --- ".repeat(10)}|`);
  const notes: string[] = [];
  for (const [kind, make] of Object.entries(kinds)) {
    const rows: Record<Figure, number>[] = [];
    for (let seed = 1; seed <= placements; seed++) rows.push(await measure(make, seed));
    const average = (figure: Figure): number => mean(rows.map((row) => row[figure]));
    const cells = [
      kind,
      `${Math.round(placements * average("ok"))}/${placements}`,
      average("terms").toFixed(0),
      (100 * Math.round(average("calls") / 100)).toLocaleString("en"),
      average("ms").toFixed(0),
      ...[average("error"), average("control"), Math.max(...rows.map((row) => row.control))].map(percent),
      ...[average("gap"), average("idleGap")].map(percent),
    ];
    console.log(`| ${cells.join(" | ")} |`);
    if (average("idleForbidden") > 0) {
      const [planned, idled] = [average("forbidden"), average("idleForbidden")].map(percent);
      notes.push(`${kind}: ${planned} of runs end in the forbidden region, and ${idled} with no control.`);
    }
  }
  console.log(["", ...notes, ""].join("\n"));
}

// So that the times are those of compiled code.
for (const make of Object.values(planarCosts)) await runtime.fit(place(make, seededRandom(0)));
await printTable("Cost", planarCosts);
await printTable("Held-out cost", heldOutCosts);
