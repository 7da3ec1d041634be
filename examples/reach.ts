// Puts the shipped arm's tool at one point after another, in simulation.
//
//     npx tsx examples/reach.ts
import { readFile } from "node:fs/promises";
import { loadArm, reach } from "thetaflow";

const MOST_SECONDS = 20;
const POINTS = [
  [0.4, -0.3, 0.3],
  [-0.4, 0.35, 0.25],
];

const arm = await loadArm(await readFile(new URL("bundles/arm6.msgpack", import.meta.url)));
const { period } = arm.bundle.arm;

// On a real arm the angles come from the encoders, and the rates go to the drives.
const angles = Float64Array.of(2, -1.5, 1, 0, 0, 0);

for (const point of POINTS) {
  const report = await arm.fit(reach(point), { from: angles });
  if (report.status !== "ok") throw new Error(report.message);

  let [t, clearance] = [0, Infinity];
  for (; arm.progress(angles) === "moving" && t < MOST_SECONDS; t += period) {
    arm.control(angles, t).forEach((rate, joint) => (angles[joint] += rate * period));
    clearance = Math.min(clearance, arm.posture(angles).clearance);
  }
  const plan = `Planned for [${point.join(", ")}] in ${report.timings.totalMs.toFixed(0)} ms`;
  console.log(
    `${plan}: ${arm.progress(angles)} after ${t.toFixed(1)} s, with a least clearance of ${clearance.toFixed(3)} m`,
  );
}
await arm.dispose();
