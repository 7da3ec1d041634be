import { diagonal, matrix } from "../numerics/matrix.js";
import { type Bowl, bowlAt } from "./bowl.js";
import {
  type BuiltCost,
  finiteNumber,
  finiteVector,
  type Goal,
  listOf,
  refuse,
  requireKeys,
  withStructure,
} from "./structure.js";

export interface GoalOptions {
  /** One number, or one for each axis; 0 leaves an axis free. The default is 1. */
  readonly curvature?: number | ArrayLike<number>;
  /** The cost at the goal itself. The default is 0. */
  readonly offset?: number;
}

/** ½zᵀPz + rᵀz + c, where z = x − centre. All but P default to zero. */
export interface QuadraticForm {
  readonly P: ArrayLike<ArrayLike<number>>;
  readonly r?: ArrayLike<number>;
  readonly c?: number;
  readonly centre?: ArrayLike<number>;
}

const costOf = (bowl: Bowl, goals?: readonly Goal[]): BuiltCost =>
  withStructure((x) => bowlAt(bowl, x), {
    bowls: [bowl],
    goals,
    landmarks: [bowl.centre],
    sizes: [bowl.centre.length],
  });

/** ½·curvature·|x − point|² + offset. A point with a position alone leaves the velocity free. */
export function goal(point: ArrayLike<number>, options: GoalOptions = {}): BuiltCost {
  const centre = finiteVector("goal: point", point);
  requireKeys("goal: options", options, ["curvature", "offset"]);
  const { curvature = 1, offset = 0 } = options;
  const perAxis = typeof curvature === "number" ? centre.map(() => curvature) : curvature;
  const curvatures = finiteVector("goal: curvature", perAxis, centre.length);
  if (curvatures.some((entry) => entry < 0)) refuse("goal: curvature", "at least 0", curvature);
  const c = finiteNumber("goal: offset", offset);
  return costOf({ P: diagonal(curvatures), r: centre.map(() => 0), c, centre }, [{ point: centre, offset: c }]);
}

/** Any quadratic. Only the symmetric part of P counts. */
export function quadratic(form: QuadraticForm): BuiltCost {
  requireKeys("quadratic: the form", form, ["P", "r", "c", "centre"]);
  const rows = listOf("quadratic: P", form.P).map((row, i) => finiteVector(`quadratic: P[${i}]`, row, form.P.length));
  const zeros = rows.map(() => 0);
  const { r = zeros, c = 0, centre = zeros } = form;
  return costOf({
    P: matrix(rows.length, rows.length, (i, j) => (rows[i][j] + rows[j][i]) / 2),
    r: finiteVector("quadratic: r", r, rows.length),
    c: finiteNumber("quadratic: c", c),
    centre: finiteVector("quadratic: centre", centre, rows.length),
  });
}
