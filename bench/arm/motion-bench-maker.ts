// Runs MotionBenchMaker (Chamzas et al., 2022) from your own copy of it, in the form of VAMP's problems.json.
//
//     npx tsx bench/arm/motion-bench-maker.ts BUNDLE problems.json
import { readFile } from "node:fs/promises";
import type { Quaternion, ShapeInput, Vector3 } from "../../formats/arm.js";
import { decodeBundle } from "../../formats/codec.js";
import type { ArmBundle } from "../../formats/kinds.js";
import { withCell, worldOf } from "../../runtime/arm/collision/changes.js";
import { resolveShapes } from "../../runtime/arm/geometry/shapes.js";
import { transform } from "../../runtime/core/numerics/poses.js";
import { baselineMoves, plannedMoves } from "../../trainer/arm/evaluation/moves.js";
import type { ArmScenario } from "../../trainer/arm/evaluation/scenarios.js";
import { printHeading, printRow } from "./table.js";

interface Placed {
  readonly name: string;
  readonly position: Vector3;
  readonly orientation_quat_xyzw: Quaternion;
}

interface Problem {
  readonly start: number[];
  readonly goals: number[][];
  readonly sphere: (Placed & { readonly radius: number })[];
  readonly cylinder: (Placed & { readonly radius: number; readonly length: number })[];
  readonly box: (Placed & { readonly half_extents: Vector3 })[];
}

const cellOf = ({ sphere, cylinder, box }: Problem): ShapeInput[] => [
  ...sphere.map(({ name, position, radius }): ShapeInput => ({ kind: "sphere", name, centre: position, radius })),
  ...cylinder.map(({ name, position, orientation_quat_xyzw: orientation, radius, length }): ShapeInput => {
    const [from, to] = [-0.5, 0.5].map((share) => transform({ position, orientation }, [0, 0, share * length]));
    return { kind: "cylinder", name, from, to, radius };
  }),
  ...box.map(({ name, position, orientation_quat_xyzw: orientation, half_extents }): ShapeInput => {
    return { kind: "box", name, centre: position, size: half_extents.map((half) => 2 * half), orientation };
  }),
];

const [bundleFile, problemsFile] = process.argv.slice(2);
if (!problemsFile) throw new Error("Name the arm's bundle, and then its problems.json");
const bundle = decodeBundle<ArmBundle>(await readFile(bundleFile));
const { joints, problems }: { joints: string[]; problems: Record<string, Problem[]> } = JSON.parse(
  await readFile(problemsFile, "utf8"),
);
const names = bundle.arm.joints.map(({ name }) => name);
if (String(names) !== String(joints))
  throw new Error(`The bundle's joints are ${names}, but the problems' are ${joints}`);

const empty = worldOf(bundle.arm);
const scenarios = Object.values(problems)
  .flat()
  .map((problem): ArmScenario => {
    const world = withCell(empty, resolveShapes("cell", cellOf(problem), "bad-input"));
    return { world, goal: Float64Array.from(problem.goals[0]), starts: [Float64Array.from(problem.start)] };
  });
const suite = scenarios.filter(({ world, goal, starts }) =>
  [goal, ...starts].every((pose) => world.clearanceAt(pose, [0, 0], Infinity) >= 2 * bundle.arm.margin),
);

console.log(`${suite.length} of ${scenarios.length} problems have twice the margin to spare at both ends.\n`);
printHeading(["Planner"]);
printRow(["goal"], (await plannedMoves(bundle, suite, "joints")).moves);
printRow(["plain RRT-Connect"], baselineMoves(suite, 1));
