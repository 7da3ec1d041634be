// Unseen moves of an arm: in its own cell, and in cells that are drawn about it.
import type { ArmSpec, Shape } from "../../../formats/arm.js";
import { withCell } from "../../../runtime/arm/collision/changes.js";
import type { World } from "../../../runtime/arm/collision/world.js";
import { turnAbout } from "../../../runtime/core/numerics/poses.js";
import { type Random, seededRandom } from "../../../runtime/core/numerics/random.js";
import { FIRST_STREAM } from "../../core/findings.js";
import { drawPose, findPose } from "../problem/room.js";

/** A clear pose to go to, and clear poses to start from. Nothing says that a route joins them. */
export interface ArmScenario {
  readonly world: World;
  readonly goal: Float64Array;
  readonly starts: readonly Float64Array[];
}

export interface ArmSuiteOptions {
  readonly seed: number;
  readonly goals: number;
  /** For each goal. */
  readonly starts: number;
}

/** The length of the whole chain, in metres. */
const reachOf = ({ joints, tool }: ArmSpec): number =>
  joints.reduce(
    (sum, { kind, origin, low, high }) =>
      sum + Math.hypot(...origin.position) + (kind === "prismatic" ? high - low : 0),
    Math.hypot(...tool.position),
  );

/** Three posts and a bay with a floor, a roof and a back, on a ring about the base. Lengths are in reaches. */
function drawCell(reach: number, random: Random): { shapes: Shape[]; bay: number[] } {
  const bearing = random.uniform(-Math.PI, Math.PI);
  const at = (angle: number, radius: number, z: number): number[] =>
    [radius * Math.cos(angle), radius * Math.sin(angle), z].map((entry) => entry * reach);
  const height = random.uniform(0.25, 0.45);
  const board = (name: string, radius: number, z: number, size: number[]): Shape => ({
    ...{ kind: "box", name, centre: at(bearing, radius, z), size: size.map((side) => side * reach) },
    orientation: turnAbout([0, 0, 1], bearing),
  });
  const posts = [1, 2, 3].map((n): Shape => {
    const [angle, radius] = [bearing + (n * Math.PI) / 2 + random.uniform(-0.4, 0.4), random.uniform(0.35, 0.55)];
    return {
      kind: "cylinder",
      name: `post ${n}`,
      from: at(angle, radius, 0),
      to: at(angle, radius, random.uniform(0.3, 0.6)),
      radius: 0.03 * reach,
    };
  });
  const boards = [-1, 1].map((side) =>
    board(side < 0 ? "bay floor" : "bay roof", 0.55, height + 0.13 * side, [0.3, 0.5, 0.015]),
  );
  return {
    shapes: [...posts, ...boards, board("bay back", 0.7, height, [0.015, 0.5, 0.26])],
    bay: at(bearing, 0.5, height),
  };
}

function suiteOf(options: ArmSuiteOptions, draw: (random: Random) => Omit<ArmScenario, "starts">): ArmScenario[] {
  return Array.from({ length: options.goals }, (_, n) => {
    const random = seededRandom(options.seed, FIRST_STREAM - 1 - n);
    const { world, goal } = draw(random);
    return { world, goal, starts: Array.from({ length: options.starts }, () => drawPose(world, random)) };
  });
}

export const ownSuite = (world: World, options: ArmSuiteOptions): ArmScenario[] =>
  suiteOf(options, (random) => ({ world, goal: drawPose(world, random) }));

/** Each goal has its own cell, with the planes of the arm's, and is in the bay if the tool can get there. */
export const drawnSuite = (own: World, options: ArmSuiteOptions): ArmScenario[] =>
  suiteOf(options, (random) => {
    const reach = reachOf(own.arm);
    const { shapes, bay } = drawCell(reach, random);
    const drawn = withCell(own, [...own.cell.filter(({ kind }) => kind === "plane").slice(0, 6), ...shapes]);
    const [low, high] = [-0.08, 0.08].map((side) => bay.map((entry) => entry + side * reach));
    const world = findPose(drawn, random) ? drawn : own;
    return { world, goal: findPose(world, random, { low, high }) ?? drawPose(world, random) };
  });
