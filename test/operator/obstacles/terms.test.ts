import test from "ava";
import { startRows } from "../../../runtime/operator/soft-min/row.js";
import { builtIn } from "../../../runtime/operator/engines/built-in.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { integrate } from "../../../runtime/core/numerics/ode/integrate.js";
import { interpolate } from "../../../runtime/core/numerics/ode/trajectory.js";
import { unitProblem } from "../../../runtime/operator/linear/unit-problem.js";
import { exactModel } from "../../../trainer/operator/fields/exact.js";
import { checkStiffness, noiseVariance, riccatiFlow } from "../../../trainer/operator/scenarios/riccati-flow.js";
import { drawTerm, termFamily, trainedRange } from "../../../trainer/operator/recipes/soft-min/terms.js";
import { assertClose, assertRefuses } from "../../support/assertions.js";
import { doubleIntegrator, randomCorrection } from "../../support/bundles.js";

const Q = [
  [2, 0.5],
  [0.5, 1],
];
const equation = doubleIntegrator({ horizon: 2, Q, domain: { low: [1, -2], high: [5, 4] } });
const problem = unitProblem(equation);
const family = termFamily(noiseVariance(problem), 1);

/** A robot whose velocity follows its command after 1/rate seconds. */
const lagging = (rate) => ({
  ...equation,
  horizon: 30,
  A: [
    [0, 1],
    [0, -rate],
  ],
  B: [[0], [rate]],
});

const flows = {
  "a double integrator": equation,
  "a long horizon": { ...equation, horizon: 60 },
  "a short lag": lagging(5),
};

for (const [name, equation] of Object.entries(flows)) {
  test(`the Hamiltonian flow agrees with integrating Riccati's equation, for ${name}`, async (t) => {
    const term = drawTerm(family, seededRandom(1));
    const session = await builtIn.load(exactModel(equation).field.onnx, { simd: true });
    const theta = startRows([term]);
    const field = (at, out) => session.run(at, out);
    const { trajectory } = await integrate({ field, start: theta, until: 0.7, tolerance: 1e-10, maxSteps: 5000 });
    interpolate(trajectory, { s: 0.7 }, theta);
    const want = [0, 1, 4, 2, 3, 5].map((n) => theta[n]);
    assertClose(t, riccatiFlow(unitProblem(equation), 0.7)(term).flat(), want, 1e-7);
  });
}

test("noise spreads a robot with lag k by 2ε(T − 3/2k) and εk", (t) => {
  const unit = unitProblem(lagging(5));
  const variances = noiseVariance(unit).map((variance, k) => variance * unit.halfWidth[k] ** 2);
  assertClose(t, variances, [0.2 * (30 - 0.3), 0.1 * 5], 1e-9);
});

test("dynamics too stiff for a plan's solver are refused", (t) =>
  assertRefuses(t, () => checkStiffness(unitProblem(lagging(100))), "bad-problem", /horizon must be at most 500/));

test("noise spreads a double integrator by 2εT³/3 and 2εT", (t) => {
  const variances = noiseVariance(problem).map((variance, k) => variance * problem.halfWidth[k] ** 2);
  assertClose(t, variances, [(0.2 * 8) / 3, 0.2 * 2], 1e-9);
});

test("the trained range holds nearly every term that is drawn, and no distant or concave one", (t) => {
  const random = seededRandom(2);
  const correction = { ...randomCorrection(random, 2, [3], 2), reference: family.reference };
  const { low, high } = trainedRange(family, { branches: 2, features: 3 });
  const inRange = (term) => startRows([term], correction).every((entry, n) => entry >= low[n] && entry <= high[n]);
  const drawn = Array.from({ length: 1000 }, () => drawTerm(family, random));
  // A tilted term can pull the mean a little further along one axis than its centre lies.
  t.true(drawn.filter(inRange).length > 970);
  const bowl = (curvature, centre) => ({
    P: [
      [curvature, 0],
      [0, 0],
    ],
    r: [-curvature * centre, 0],
    c: 0,
  });
  t.true(inRange(bowl(1e9, 1.1)));
  t.false(inRange(bowl(1e9, 1.3)));
  t.false(inRange(bowl(-1, 0)));
});
