import test from "ava";
import type { Bowl } from "../../runtime/model/costs/bowl.js";
import { check } from "../../runtime/planners/soft-min/fit/check.js";
import { legsOf, originAt } from "../../runtime/planners/soft-min/fit/reach.js";
import { seededRandom } from "../../runtime/numerics/random.js";
import { unitProblem } from "../../runtime/model/unit-problem.js";
import { assertClose } from "../support/assertions.js";
import { controlEquation, doubleIntegrator } from "../support/bundles.js";
import { finish } from "../support/fits.js";

const unitBox = (d: number) => ({ low: new Array(d).fill(-1), high: new Array(d).fill(1) });

// Legs only guide sampling: their rule is coarse, and their variances are raised by 1e-3.
test("a double integrator's leg has the textbook mean and covariance", (t) => {
  const [{ drift, covariance }] = legsOf(unitProblem(doubleIntegrator({ domain: unitBox(2), epsilon: 0.5 })), 1).slice(
    -1,
  );
  assertClose(t, drift.flat(), [1, 1, 0, 0, 1, 0], 1e-12);
  assertClose(t, covariance.flat(), [1 / 3, 1 / 2, 1 / 2, 1], 2e-3);
});

test("a running cost draws a leg in, as Mehler's kernel does", (t) => {
  const equation = controlEquation({ domain: unitBox(1), epsilon: 0.5, Q: [[4]] }, 1);
  const [{ drift, covariance }] = legsOf(unitProblem(equation), 0.5).slice(-1);
  assertClose(t, [drift[0][0], covariance[0][0]], [1 / Math.cosh(1), Math.tanh(1) / 2], 2e-3);
});

/** From 0, with a unit variance. */
function checked(cost: (y: number) => number, terms: Bowl[], scouts: Bowl[] = []) {
  const origins = new Array(200).fill(originAt([0], { drift: [[1, 0]], covariance: [[1]], precision: [[1]] }));
  const sample = function* (y: readonly number[]) {
    yield;
    return { y, value: cost(y[0]) };
  };
  return finish(check({ terms, scouts, origins, draws: 64, sample, random: seededRandom(1) }));
}

const bowl = (curvature: number, at: number, c = 0): Bowl => ({ P: [[curvature]], r: [0], c, centre: [at] });

test("the check's excess cost and error are the Gaussian closed forms", (t) => {
  // The plan ends in N(1.5, ¼), and the optimum in N(1.65, ¼).
  const { excess, error } = checked((y) => 1.5 * (y - 2.2) ** 2, [bowl(3, 2)]);
  const [wrong, effort] = [0.15 ** 2 / 0.5, (0.25 + 1.5 ** 2 - 1 + Math.log(4)) / 2];
  // 12,800 draws leave about 2 % of noise.
  assertClose(t, [excess / wrong, error / Math.sqrt(wrong / effort)], [1, 1], 0.05);
});

test("a constant between plan and cost is a bias, and no error", (t) => {
  const { error, bias } = checked((y) => 1.5 * (y - 2) ** 2, [bowl(3, 2, 0.25)]);
  assertClose(t, [error, bias], [0, 0.25], 1e-6);
});

test("a scout lets the check see a narrow well that the plan lacks", (t) => {
  const cost = (y: number) => Math.min(1.5 * (y - 2) ** 2, 5e5 * (y + 3) ** 2 - 14);
  t.is(checked(cost, [bowl(3, 2)]).astray, 0);
  t.is(checked(cost, [bowl(3, 2)], [bowl(1e6, -3, -14)]).astray, 1);
});
