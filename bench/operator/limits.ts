// What a speed limit costs in closed loop: saturating our control, beside the best controller under the same limit.
//
//     npx tsx bench/operator/limits.ts [2-D bundles commanded by velocity = free2 obstacles2]
import { readFile } from "node:fs/promises";
import type { ControlEquation, Controller, Cost } from "../../runtime/index.js";
import { goal, loadRuntime, obstacleCost, seededRandom, simulate } from "../../runtime/index.js";

const SPEEDS = [2, 1.5, 1, 0.5];
const [RUNS, STEPS] = [400, 100];
/** The reference's grid covers [−4.5, 4.5]². Its central differences hold while speed·SPACING < 2ε. */
const [NODES, SPACING, EDGE] = [181, 0.05, 4.5];

/** Solves ∂u/∂τ = εΔu + q + min (½|α|² + α·∇u) over |α| ≤ limit by explicit differences. One slice for each step. */
function solveLimited(limit: number, { epsilon, horizon, obstacles }: ControlEquation, cost: Cost): Float64Array[] {
  const sample = (f: Cost): Float64Array =>
    new Float64Array(NODES ** 2).map((_, n) =>
      f(Float64Array.of(Math.floor(n / NODES) * SPACING - EDGE, (n % NODES) * SPACING - EDGE)),
    );
  const q = sample(obstacleCost(obstacles));
  const substeps = Math.ceil(horizon / STEPS / (SPACING ** 2 / (8 * epsilon)));
  const dt = horizon / STEPS / substeps;
  const advance = (u: Float64Array): Float64Array => {
    const next = u.slice();
    for (let i = 0, n = 0; i < NODES; i++) {
      for (let j = 0; j < NODES; j++, n++) {
        // The edges reflect. No path comes near them.
        const west = u[i > 0 ? n - NODES : n];
        const east = u[i < NODES - 1 ? n + NODES : n];
        const south = u[j > 0 ? n - 1 : n];
        const north = u[j < NODES - 1 ? n + 1 : n];
        const slope = Math.sqrt((east - west) ** 2 + (north - south) ** 2) / (2 * SPACING);
        const speed = Math.min(slope, limit);
        const laplacian = (west + east + south + north - 4 * u[n]) / SPACING ** 2;
        next[n] += dt * (epsilon * laplacian + q[n] + speed * (speed / 2 - slope));
      }
    }
    return next;
  };
  let u = sample(cost);
  return Array.from({ length: STEPS }, () => {
    for (let n = 0; n < substeps; n++) u = advance(u);
    return u;
  }).reverse();
}

function bestUnder(limit: number, equation: ControlEquation, cost: Cost): Controller {
  const slices = solveLimited(limit, equation, cost);
  return {
    control(x, t) {
      const u = slices[Math.round((STEPS * t) / equation.horizon)];
      const [i, j] = x.map((entry) => (entry + EDGE) / SPACING);
      const corner = Math.floor(i) * NODES + Math.floor(j);
      const along = (n: number): number => u[n] + (j % 1) * (u[n + 1] - u[n]);
      const at = (n: number): number => along(n) + (i % 1) * (along(n + NODES) - along(n));
      const downhill = [NODES, 1].map((stride) => (at(corner - stride) - at(corner + stride)) / (2 * SPACING));
      return downhill.map((entry) => entry * Math.min(1, limit / Math.hypot(...downhill)));
    },
  };
}

const above = (value: number, base: number): string => `${(100 * (value / base - 1)).toFixed(1)} %`;

async function measure(name: string): Promise<void> {
  const runtime = await loadRuntime(await readFile(new URL(`../../examples/bundles/${name}.msgpack`, import.meta.url)));
  const equation = runtime.bundle.equation as ControlEquation;
  const cost = goal([1.2, -0.2], { curvature: 4 });
  await runtime.fit(cost);
  const random = seededRandom(1);
  const starts = Array.from({ length: RUNS }, () => [random.uniform(-2, 2), random.uniform(-2, 2)]);
  // Every controller meets the same starts and the same noise.
  const meanCost = (controller: Controller): number => {
    const runs = starts.map((start, seed) => simulate(controller, { equation, start, cost, seed, steps: STEPS }));
    return runs.reduce((sum, run) => sum + run.cost + run.girsanov, 0) / RUNS;
  };

  const [unlimited, idle] = [meanCost(runtime), meanCost({ control: () => [0, 0] })];
  console.log(`${name}: mean cost ${unlimited.toFixed(2)} with no limit, ${idle.toFixed(2)} with no control`);
  console.table(
    SPEEDS.map((speed) => {
      runtime.setLimits({ speed });
      const [saturated, best] = [meanCost(runtime), meanCost(bestUnder(speed, equation, cost))];
      return { speed, "above no limit": above(saturated, unlimited), "above the best": above(saturated, best) };
    }),
  );
}

for (const name of process.argv.length > 2 ? process.argv.slice(2) : ["free2", "obstacles2"]) await measure(name);
