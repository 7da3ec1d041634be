// What the filtered controller needs of one plan: its control until the horizon, and where it should end.
import type { ControlEquation, Matrix } from "../../../formats/bundle.js";
import { plus } from "../../core/costs/bowl.js";
import { apply, inverse, matrix, multiply, scaled, transpose } from "../../core/numerics/matrix.js";
import { seededRandom } from "../../core/numerics/random.js";
import type { Report } from "../../core/report.js";
import type { Evaluator } from "../ansatz.js";
import { controlScale, frameOf } from "../linear/unit-problem.js";
import type { Equilibria } from "../sampled/rest-points.js";
import type { SampledRequest, Sampler } from "../sampled/sampler.js";
import { settings } from "./settings.js";
import type { Tables } from "./tables/tables.js";
import type { Course } from "./tick/controller.js";
import { RestRegion } from "./tick/rest-region.js";
import type { Goal } from "./tick/router.js";
import { isNear } from "./tick/vectors.js";

/** A minimum that is worse may be the best within the constraints, so at first travel counts this many times over. */
const REPEAT_TRAVEL = 100;
/** How many random starts the search for the minima of Gaussians takes. */
const DESCENTS = 16;

export interface PlannedCourse extends Course {
  /** The goals that break the constraints, each with the state at which the robot will rest instead. */
  readonly moved: NonNullable<Report["moved"]>;
}

type Minimum = Omit<Goal, "level">;
type Level = (point: Float64Array) => number;

/** The fitted terminal cost over 2ε, at a state or a rest point. */
function levelOf({ A, epsilon }: ControlEquation, evaluator: Evaluator): Level {
  const probe = { x: new Float64Array(A.length), s: 0, value: NaN, gradient: new Float64Array(A.length) };
  return (point) => {
    probe.x.set(point.subarray(0, A.length));
    evaluator.evaluate(probe);
    return probe.value / (2 * epsilon);
  };
}

function inUserUnits(equation: ControlEquation, points: readonly Equilibria[], offset: Float64Array): Minimum[] {
  const [{ centre, halfWidth }, scale] = [frameOf(equation.domain), controlScale(equation)];
  const [d, size] = [centre.length, centre.length + offset.length];
  const toUser = matrix(size, size, (i, j) => (i < d ? Number(i === j) * halfWidth[i] : (scale[i - d][j - d] ?? 0)));
  const projection = (directions: Matrix): Matrix =>
    multiply(multiply(toUser, transpose(directions)), multiply(directions, inverse(toUser)));
  return points.map(({ point, directions }) => ({
    point: Float64Array.from(plus(apply(toUser, point), [...centre, ...offset])),
    flat: Float64Array.from(directions.length > 0 ? projection(directions).flat() : []),
  }));
}

/** Gaussians have no terms to read rest points from. They drive a single integrator, which rests at any minimum of g. */
async function searchMinima(
  { domain: box, R }: ControlEquation,
  f: Level,
  { run }: SampledRequest,
): Promise<Minimum[]> {
  const { findMinima } = await import("../../core/numerics/minima.js");
  const [{ centre, halfWidth }, random] = [frameOf(box), seededRandom(0)];
  const starts = [centre, ...matrix(DESCENTS, centre.length, (_, k) => random.uniform(box.low[k], box.high[k]))];
  const minima = await run(findMinima({ f, box, starts, scale: halfWidth.map((half) => half / 4), tolerance: 1e-6 }));
  return minima.map(({ x }) => ({ point: Float64Array.of(...x, ...R.map(() => 0)), flat: new Float64Array(0) }));
}

function placeGoals(tables: Tables, minima: readonly Minimum[], level: Level): Pick<PlannedCourse, "goals" | "moved"> {
  const region = new RestRegion(tables);
  const placed = minima.map((minimum) => {
    const nearest = minimum.point.slice();
    region.project(nearest, settings.goalInsets);
    return { goal: { ...minimum, level: level(nearest) }, nearest };
  });
  // A robot at one of the others would leave it again for a better one.
  const kept = placed.filter((one) =>
    placed.every((other) => {
      region.measure(one.nearest, other.nearest);
      return one.goal.level <= other.goal.level + (tables.price * region.length ** 2) / 2;
    }),
  );
  const stateOf = (point: Float64Array): number[] => [...point.subarray(0, tables.dimension)];
  return {
    goals: kept.map(({ goal }) => goal),
    moved: kept
      .filter(({ goal, nearest }) => !isNear(goal.point, nearest, tables.tolerance))
      .map(({ goal, nearest }) => ({ from: stateOf(goal.point), to: stateOf(nearest) })),
  };
}

export async function planCourse(
  equation: ControlEquation,
  { tables, sampler }: { tables: Tables; sampler: Sampler },
  request: SampledRequest,
): Promise<PlannedCourse> {
  const offset = Float64Array.from(equation.R, (_, j) => request.setPoint?.control[j] ?? 0);
  const level = levelOf(equation, request.evaluator);
  const points = await sampler.restPoints(request, scaled(sampler.travel, REPEAT_TRAVEL));
  const minima = points ? inUserUnits(equation, points, offset) : await searchMinima(equation, level, request);
  return {
    feedback: await sampler.untilHorizon(request),
    offset,
    horizon: request.span * equation.horizon,
    trainedHorizon: equation.horizon,
    receding: request.receding,
    ...placeGoals(tables, minima, level),
  };
}
