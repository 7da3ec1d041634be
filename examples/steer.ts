// Loads a control bundle, fits a cost that it has never seen, and steers noisy agents.
//
//     npm run steer -- [name of a shipped bundle, or path]
import { readFile } from "node:fs/promises";
import { type Bundle, type ControlEquation, type Controller, type Cost, loadOperator } from "thetaflow";
import { seededRandom, simulate } from "thetaflow";
import { decodeBundle } from "thetaflow/formats";

const AGENTS = 64;
const TICKS = 200;

async function readBundle(name: string): Promise<Uint8Array> {
  const shipped = new URL(`bundles/${encodeURIComponent(name)}.msgpack`, import.meta.url);
  return readFile(shipped).catch(() => readFile(name));
}

/** The state at these shares of the way from the domain's centre to its edge, with the other axes at their centres. */
const place = ({ domain: { low, high }, positions }: ControlEquation, share: (axis: number) => number): number[] =>
  low.map((edge, k) => edge + ((high[k] - edge) * (1 + (k < positions ? share(k) : 0))) / 2);

/** A task sized to the bundle's own units, so that it suits any map. Any plain function would do as the cost. */
function taskFor(equation: ControlEquation, ansatz: Bundle["ansatz"]): { task: string; cost: Cost } {
  const { domain, epsilon } = equation;
  const east = place(equation, (k) => (k % 2 ? -0.1 : 0.6));
  const west = place(equation, (k) => (k % 2 ? -0.4 : -0.5));
  const squared = (x: Float64Array, dock: number[]): number =>
    dock.reduce((sum, centre, k) => sum + ((x[k] - centre) / (domain.high[k] - domain.low[k])) ** 2, 0);

  // Gaussians hold a well, but not a cost that grows without bound.
  if (ansatz.kind === "gaussians") {
    return { task: "a well round a dock", cost: (x) => 40 * epsilon * (1 - Math.exp(-2 * squared(x, east))) };
  }
  return { task: "the nearer of two docks", cost: (x) => 720 * epsilon * Math.min(squared(x, east), squared(x, west)) };
}

async function steer(name: string): Promise<void> {
  const bundle = decodeBundle(await readBundle(name));
  if (!("equation" in bundle && bundle.equation.kind === "control")) {
    throw new Error(`${name} is no linear control problem, so there is nothing to steer`);
  }
  const { equation, ansatz } = bundle;
  // Noise would carry the agents past any constraint, so a bundle's own are left out.
  const runtime = await loadOperator(bundle, { period: equation.horizon / TICKS, constraints: {} });

  const { task, cost } = taskFor(equation, ansatz);
  const report = await runtime.fit(cost);
  console.log(`${runtime.bundle.name}: ${runtime.dimension}-D, ${task}, given as a plain function`);
  console.log(`fit: ${report.status}, ${report.terms} terms, ${report.timings.totalMs.toFixed(0)} ms`);
  if (!report.adopted) throw new Error(report.message);
  if (report.status !== "ok") console.warn(report.message);

  // A running cost that was code in the problem file is not in the bundle.
  const unknown = equation.obstacles.some(({ kind }) => kind === "external");
  if (unknown) console.log("The costs below leave out the running cost, which this bundle does not hold.");
  const random = seededRandom(1);
  const starts = Array.from({ length: AGENTS }, () => place(equation, () => random.uniform(-0.7, 0.7)));
  const meanCost = (controller: Controller): string => {
    const running = unknown ? () => 0 : undefined;
    const costs = starts.map(
      (start, seed) => simulate(controller, { equation, start, cost, running, seed, steps: TICKS }).cost,
    );
    return (costs.reduce((a, b) => a + b) / AGENTS).toPrecision(3);
  };

  console.log(`mean cost of ${AGENTS} noisy agents`);
  console.log(`  steered     ${meanCost(runtime)}`);
  console.log(`  no control  ${meanCost({ control: (_x, _t, out) => out.fill(0) })}`);
  await runtime.dispose();
}

await steer(process.argv[2] ?? "obstacles2").catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
