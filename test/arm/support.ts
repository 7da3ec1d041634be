import { readFileSync } from "node:fs";
import type { ArmSpec } from "../../formats/arm.js";
import { decodeBundle } from "../../formats/codec.js";
import { type ArmRuntime, loadArm } from "../../runtime/index.js";
import { groupSpheres } from "../../runtime/arm/geometry/sphere-tree.js";
import { fromRpy, normalised } from "../../runtime/core/numerics/poses.js";
import type { Random } from "../../runtime/core/numerics/random.js";
import type { ArmBundle } from "../../formats/kinds.js";
import { ArmPlant } from "./plant.js";

export const shipped = (name: string) => decodeBundle<ArmBundle>(readFileSync(`examples/bundles/${name}.msgpack`));

export const HOME = [2, -1.5, 0.5, -1.5, 0, 0];
export const AWAY = [-2.6, -1, 0.8, 0.5, 1, 2];

export const apart = (a: ArrayLike<number>, b: ArrayLike<number>) =>
  Math.hypot(...Array.from(a, (entry, k) => entry - b[k]));

/** Runs the arm for some seconds from t = 0, and keeps every command. */
export function move(runtime: ArmRuntime, start: ArrayLike<number>, seconds = 6) {
  const { period } = runtime.bundle.arm;
  const [angles, commands] = [Float64Array.from(start), [] as Float64Array[]];
  for (let t = 0; t < seconds; t += period) {
    const rates = runtime.control(angles, t);
    rates.forEach((rate, j) => (angles[j] += period * rate));
    commands.push(rates);
  }
  return { angles, commands, length: commands.reduce((sum, rates) => sum + period * Math.hypot(...rates), 0) };
}

/** arm6 with some changes, and a plant under its control on one clock. */
export async function rigOf(changes: Partial<ArmSpec> = {}, start = HOME, options = {}) {
  const bundle = shipped("arm6");
  const arm = { ...bundle.arm, ...changes };
  const [runtime, plant] = [await loadArm({ ...bundle, arm }, options), new ArmPlant(arm, start)];
  const rig = {
    runtime,
    plant,
    time: 0,
    read: () => plant.state,
    send: (cost, more = {}) => runtime.fit(cost, { from: plant.state, ...more }),
    says: () => runtime.progress(plant.state),
    tick() {
      plant.obey([...runtime.control(rig.read(), rig.time)], arm.period);
      rig.time += arm.period;
    },
    run(seconds: number, until = (): unknown => false) {
      for (const end = rig.time + seconds; rig.time < end && !until();) rig.tick();
    },
    /** Runs until it has arrived, and says how it is getting on. */
    finish(each = (): unknown => undefined) {
      rig.run(20, () => (each(), rig.says() !== "moving"));
      return rig.says();
    },
  };
  return rig;
}

/** arm6's joints, each changed like this. */
export const jointsWith = (changes) => shipped("arm6").arm.joints.map((joint) => ({ ...joint, ...changes }));

/** A chain of both kinds of joint on skew axes, among one shape of each kind, with detailed spheres. */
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
  const ball = () => ({ centre: vector(0.1), radius: random.uniform(0.005, 0.03) });
  const spheres = joints.flatMap((_, j) =>
    groupSpheres(Array.from({ length: 1 + random.index(9) }, ball), 2).map((sphere) => ({ ...sphere, link: j + 1 })),
  );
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
    selfPairs: spheres.flatMap((a, s) => spheres.flatMap((b, n) => (b.link > a.link + 1 ? [[s, n] as const] : []))),
  };
}
