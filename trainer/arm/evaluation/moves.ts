// An arm's moves in a kinematic simulation, by the planner and by the baseline.
import type { ArmBundle } from "../../../formats/kinds.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { type ArmLoadOptions, type ArmRuntime, goal, loadArm, reach, type Report } from "../../../runtime/index.js";
import { distance, edgeSeconds, plainRoute, posesAlong } from "./baseline.js";
import type { ArmScenario } from "./scenarios.js";

/** How a scenario's goal is asked for: by its angles, or by where it puts the tool. */
export type GoalKind = "joints" | "tool";

export interface MeasuredMove {
  /** Whether a route was found, and in how many milliseconds of wall-clock time that was decided. */
  readonly solved: boolean;
  readonly planningMs: number;
  readonly arrived: boolean;
  /** The least gap, in metres. */
  readonly clearance: number;
  /** In joint space, in radians: the path, and the straight distance between its ends. */
  readonly length: number;
  readonly straight: number;
  readonly seconds: number;
}

export interface ArmFigures {
  readonly moves: number;
  /** Of those, how many had a route, how many reached the goal, and how many touched the cell or the arm itself. */
  readonly solved: number;
  readonly arrived: number;
  readonly touched: number;
  /** The median, in milliseconds. */
  readonly planningMs: number;
  /** The least gap in any move, in metres. */
  readonly clearance: number;
  /** Over the moves that arrived: their mean path in radians, that over a straight line's, and their mean duration. */
  readonly length: number;
  readonly detour: number;
  readonly seconds: number;
}

/** A move is given up after this many seconds. Its gaps are measured at this spacing in radians, or at every tick. */
const [LONGEST_MOVE, SPACING] = [300, 0.005];
const UNSOLVED = { solved: false, arrived: false, clearance: Infinity, length: 0, straight: 0, seconds: 0 };

/** Each joint keeps exactly the rate that it is given, for one period. */
function simulate(runtime: ArmRuntime, { world }: ArmScenario, start: Float64Array): Omit<MeasuredMove, "planningMs"> {
  const { period } = world.arm;
  const [angles, rates] = [start.slice(), new Float64Array(start.length)];
  let [length, measuredAt, seconds, clearance] = [0, -Infinity, 0, Infinity];
  for (; runtime.progress(angles) === "moving" && seconds < LONGEST_MOVE; seconds += period) {
    runtime.control(angles, seconds, rates).forEach((rate, j) => (angles[j] += period * rate));
    length += period * Math.hypot(...rates);
    if (length - measuredAt >= SPACING)
      [clearance, measuredAt] = [world.clearanceAt(angles, [0, 0], clearance), length];
  }
  return {
    solved: true,
    arrived: runtime.progress(angles) === "arrived",
    clearance,
    length,
    straight: distance(start, angles),
    seconds,
  };
}

export async function plannedMoves(
  bundle: ArmBundle,
  suite: readonly ArmScenario[],
  kind: GoalKind,
  options?: ArmLoadOptions,
): Promise<{ moves: MeasuredMove[]; reports: Report[] }> {
  const [loaded, moves, reports] = [await loadArm(bundle, options), [] as MeasuredMove[], [] as Report[]];
  for (const scenario of suite) {
    const cost = kind === "joints" ? goal(scenario.goal) : reach(loaded.posture(scenario.goal).tool.position);
    for (const from of scenario.starts) {
      const runtime = loaded.fork();
      if (scenario.world.cell !== bundle.arm.cell) await runtime.setCell(scenario.world.cell);
      const report = await runtime.fit(cost, { from });
      reports.push(report);
      moves.push({
        ...(report.adopted ? simulate(runtime, scenario, from) : UNSOLVED),
        planningMs: report.timings.totalMs,
      });
    }
  }
  return { moves, reports };
}

/** The baseline has no inverse kinematics, so it always goes to the scenario's angles. */
export const baselineMoves = (suite: readonly ArmScenario[], seed: number): MeasuredMove[] =>
  suite.flatMap(({ world, goal: end, starts }) =>
    starts.map((start) => {
      const began = performance.now();
      const route = plainRoute(world, start, end, seededRandom(seed));
      const planningMs = performance.now() - began;
      if (!route) return { ...UNSOLVED, planningMs };
      let [length, seconds, clearance] = [0, 0, Infinity];
      route.slice(1).forEach((to, n) => {
        length += distance(route[n], to);
        seconds += edgeSeconds(world.arm, route[n], to);
        for (const pose of posesAlong(route[n], to, SPACING)) clearance = world.clearanceAt(pose, [0, 0], clearance);
      });
      return { solved: true, arrived: true, planningMs, clearance, length, straight: distance(start, end), seconds };
    }),
  );

export function figuresOf(moves: readonly MeasuredMove[]): ArmFigures {
  const arrivals = moves.filter(({ arrived }) => arrived);
  const total = (key: "length" | "straight" | "seconds"): number => arrivals.reduce((sum, move) => sum + move[key], 0);
  return {
    moves: moves.length,
    solved: moves.filter(({ solved }) => solved).length,
    arrived: arrivals.length,
    touched: moves.filter(({ clearance }) => clearance < 0).length,
    planningMs: moves.map(({ planningMs }) => planningMs).sort((a, b) => a - b)[moves.length >> 1],
    clearance: moves.reduce((least, { clearance }) => Math.min(least, clearance), Infinity),
    length: total("length") / arrivals.length,
    detour: total("length") / total("straight"),
    seconds: total("seconds") / arrivals.length,
  };
}
