// What the filtered controller needs of one plan: its control until the horizon, and where it should end.
import type { ControlEquation } from "../../../formats/bundle.js";
import { plus } from "../../core/costs/bowl.js";
import { apply, identity, inverse, matrix, multiply, scaled, transpose } from "../../core/numerics/matrix.js";
import { seededRandom } from "../../core/numerics/random.js";
import type { Report } from "../../core/report.js";
import type { Evaluator } from "../ansatz.js";
import { halfForm } from "../linear/dynamics.js";
import { controlScale, frameOf } from "../linear/unit-problem.js";
import type { RestPoint } from "../sampled/rest-points.js";
import type { SampledRequest, Sampler } from "../sampled/sampler.js";
import { settings } from "./settings.js";
import type { Tables } from "./tables/tables.js";
import type { Course } from "./tick/controller.js";
import { RestRegion } from "./tick/rest-region.js";
import type { Goal } from "./tick/router.js";
import { isNear } from "./tick/vectors.js";

/** A minimum that is worse may be the best within the constraints, so at first only near repeats are dropped. */
const REPEAT_TRAVEL = 100;
const DESCENTS = 16;

export interface PlannedCourse extends Course {
  /** The goals that break the constraints, each with the state at which the robot will rest instead. */
  readonly moved: NonNullable<Report["moved"]>;
}

/** Gaussians have no terms to read rest points from. They drive a single integrator, which rests at any minimum of g. */
async function minimaOf(
  equation: ControlEquation,
  evaluator: Evaluator,
  run: SampledRequest["run"],
): Promise<RestPoint[]> {
  const { findMinima } = await import("../../core/numerics/minima.js");
  const { domain: box, epsilon, R } = equation;
  const [{ centre, halfWidth }, random] = [frameOf(box), seededRandom(0)];
  const probe = { x: Float64Array.from(centre), s: 0, value: NaN, gradient: Float64Array.from(centre) };
  const f = (x: Float64Array): number => {
    probe.x.set(x);
    evaluator.evaluate(probe);
    return probe.value / (2 * epsilon);
  };
  const starts = [centre, ...matrix(DESCENTS, centre.length, (_, k) => random.uniform(box.low[k], box.high[k]))];
  const minima = await run(findMinima({ f, box, starts, scale: halfWidth.map((half) => half / 4), tolerance: 1e-6 }));
  const d = centre.length;
  return minima.map(({ x, value, curvature }) => ({
    point: [...centre.map((middle, k) => (x[k] - middle) / halfWidth[k]), ...R.map(() => 0)],
    directions: [],
    level: value,
    curvature: matrix(d, d, (i, j) => halfWidth[i] * curvature[i * d + j] * halfWidth[j]),
  }));
}

export async function planCourse(
  equation: ControlEquation,
  { tables, sampler }: { tables: Tables; sampler: Sampler },
  request: SampledRequest,
): Promise<PlannedCourse> {
  const { dimension: d, controls: m } = tables;
  const { centre, halfWidth } = frameOf(equation.domain);
  const offset = Float64Array.from({ length: m }, (_, j) => request.setPoint?.control[j] ?? 0);
  const scale = controlScale(equation);
  const toUser = identity(d + m).map((row, i) =>
    row.map((entry, j) => (i < d ? entry * halfWidth[i] : (scale[i - d][j - d] ?? 0))),
  );
  const toUnit = inverse(toUser);
  const points =
    (await sampler.restPoints(request, scaled(sampler.travel, REPEAT_TRAVEL))) ??
    (await minimaOf(equation, request.evaluator, request.run));

  const region = new RestRegion(tables);
  const placed = points.map(({ point: unit, directions, level, curvature }) => {
    const point = Float64Array.from(plus(apply(toUser, unit), [...centre, ...offset]));
    const flat =
      directions.length > 0 ? multiply(toUser, multiply(transpose(directions), multiply(directions, toUnit))) : [];
    const nearest = point.slice();
    region.project(nearest, settings.goalInsets);
    const shift = halfWidth.map((half, k) => (nearest[k] - point[k]) / half);
    const goal: Goal = { point, flat: Float64Array.from(flat.flat()), level: level + halfForm(curvature, shift) };
    return { goal, nearest };
  });
  // A robot at one of the others would leave it again for a better one.
  const kept = placed.filter((one) =>
    placed.every((other) => {
      region.measure(one.nearest, other.nearest);
      return one.goal.level <= other.goal.level + (tables.price * region.length ** 2) / 2;
    }),
  );
  const stateOf = (point: Float64Array): number[] => [...point.subarray(0, d)];
  return {
    feedback: await sampler.untilHorizon(request),
    offset,
    horizon: request.span * equation.horizon,
    trainedHorizon: equation.horizon,
    receding: request.receding,
    goals: kept.map(({ goal }) => goal),
    moved: kept
      .filter(({ goal, nearest }) => !isNear(goal.point, nearest, tables.tolerance))
      .map(({ goal, nearest }) => ({ from: stateOf(goal.point), to: stateOf(nearest) })),
  };
}
