// Flies the shipped quadrotor round its obstacles to one goal after another, in simulation.
//
//     npx tsx examples/fly.ts
import { readFile } from "node:fs/promises";
import { createStepper, goal, loadOperator } from "thetaflow";

const PERIOD = 0.02;
const MOST_SECONDS = 20;
const PLACES = [
  [1.6, 0, 0],
  [-1.7, 1.7, -0.5],
  [1.5, -1.5, 0.6],
];

const atRest = (position: number[]): number[] => [...position, ...Array<number>(9).fill(0)];

const drone = await loadOperator(await readFile(new URL("bundles/quad12.msgpack", import.meta.url)), {
  period: PERIOD,
});

// On a real drone the state comes from an estimator, and the throttles go to the motors.
const hardware = createStepper(drone.bundle.equation, PERIOD);
const [state, throttles] = [Float64Array.from(atRest([-1.6, 0.1, 0])), new Float64Array(drone.controls)];

for (const place of PLACES) {
  const report = await drone.fit(goal(atRest(place), { curvature: 40 }));
  if (report.status !== "ok") throw new Error(report.message);

  let [t, violations] = [0, 0];
  for (; drone.progress(state) !== "arrived" && t < MOST_SECONDS; t += PERIOD) {
    hardware.step(state, drone.control(state, t, throttles));
    violations += drone.violations(state).length;
  }
  const plan = `Planned for [${place.join(", ")}] in ${report.timings.totalMs.toFixed(0)} ms`;
  console.log(`${plan}: ${drone.progress(state)} after ${t.toFixed(1)} s, with ${violations} constraints broken`);
}
await drone.dispose();
