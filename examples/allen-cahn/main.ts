// Trains a solution operator for the Allen–Cahn equation, then solves from an initial value that it has never seen.
//
//     npx tsx examples/allen-cahn/main.ts
import { loadRuntime } from "thetaflow";
import { train } from "thetaflow/trainer";
import problem from "./problem.js";

const { bytes, bundle } = await train(problem, { onNotice: ({ message }) => console.log(message) });
console.log(`held-out relative residual: ${bundle.metrics.relativeResidual.toPrecision(2)} (doing nothing: 1)`);

const runtime = await loadRuntime(bytes);
const report = await runtime.fit(([x]) => 0.5 * Math.sin(Math.PI * x) + 0.2 * Math.cos(2 * Math.PI * x));
if (report.status !== "ok") throw new Error(report.message);

const places = [-1, -0.75, -0.5, -0.25, 0, 0.25, 0.5, 0.75];
const row = (numbers: number[]): string => numbers.map((entry) => entry.toFixed(2).padStart(6)).join("");
console.log(`     x ${row(places)}  residual`);
for (const { time, relative } of await runtime.residual({ times: [0, 0.5, 1, 1.5] })) {
  console.log(`t = ${time.toFixed(1)}${row(places.map((x) => runtime.value([x], time)))}  ${relative.toPrecision(2)}`);
}
await runtime.dispose();
