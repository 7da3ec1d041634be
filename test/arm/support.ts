import { readFileSync } from "node:fs";
import type { ArmSpec } from "../../formats/arm.js";
import { decodeBundle } from "../../formats/codec.js";
import type { Runtime } from "../../runtime/index.js";
import { fromRpy, normalised } from "../../runtime/core/numerics/poses.js";
import type { Random } from "../../runtime/core/numerics/random.js";
import type { ArmBundle } from "../../formats/kinds.js";

export const shipped = (name: string) => decodeBundle<ArmBundle>(readFileSync(`examples/bundles/${name}.msgpack`));

export const apart = (a: ArrayLike<number>, b: ArrayLike<number>) =>
  Math.hypot(...Array.from(a, (entry, k) => entry - b[k]));

/** Runs the arm for some seconds from t = 0, and keeps every command. */
export function move(runtime: Runtime, start: ArrayLike<number>, seconds = 6) {
  const { period } = runtime.bundle.arm;
  const [angles, commands] = [Float64Array.from(start), [] as Float64Array[]];
  for (let t = 0; t < seconds; t += period) {
    const rates = runtime.control(angles, t);
    rates.forEach((rate, j) => (angles[j] += period * rate));
    commands.push(rates);
  }
  return { angles, commands, length: commands.reduce((sum, rates) => sum + period * Math.hypot(...rates), 0) };
}

/** A chain of both kinds of joint on skew axes, among one shape of each kind, with every pair kept apart. */
export function randomArm(random: Random, period = 0.02): ArmSpec {
  const vector = (size: number) => [0, 1, 2].map(() => random.uniform(-size, size));
  const pose = (size: number) => ({ position: vector(size), orientation: fromRpy(vector(3)) });
  const joints = Array.from({ length: 3 + random.index(4) }, (_, j) => {
    const kind = random.uniform() < 0.25 ? ("prismatic" as const) : ("revolute" as const);
    const half = kind === "prismatic" ? 0.3 : 2.5;
    return {
      name: `j${j}`,
      kind,
      origin: pose(0.3),
      axis: normalised(vector(1)),
      low: -half,
      high: half,
      rate: random.uniform(1, 6),
    };
  });
  const spheres = joints.map((_, j) => ({ link: j + 1, centre: vector(0.15), radius: random.uniform(0.01, 0.05) }));
  const cell: ArmSpec["cell"] = [
    { kind: "plane", point: [0, 0, -0.5], normal: normalised([0.2, -0.1, 1]) },
    { kind: "box", centre: vector(0.6), size: [0.6, 0.4, 0.002], orientation: fromRpy(vector(3)) },
    { kind: "sphere", centre: vector(0.6), radius: 0.12 },
    { kind: "cylinder", from: vector(0.6), to: vector(0.6), radius: 0.06 },
    { kind: "capsule", from: vector(0.6), to: vector(0.6), radius: 0.01 },
  ];
  return {
    ...{ period, acceleration: 4, margin: 0.005, joints, tool: pose(0.1), spheres, cell, workspace: [] },
    links: ["base", ...joints.map(({ name }) => name)],
    cellPairs: spheres.flatMap((_, s) => cell.map((__, n) => [s, n] as const)),
    selfPairs: spheres.flatMap((_, s) => spheres.slice(s + 1).map((__, n) => [s, s + 1 + n] as const)),
  };
}
