import { readFileSync } from "node:fs";
import test from "ava";
import { tryPlan } from "../../../bench/operator/fit/trial.js";
import { goal, loadRuntime, seededRandom } from "../../../runtime/index.js";
import { unitProblem } from "../../../runtime/operator/linear/unit-problem.js";
import { diagonal } from "../../../runtime/core/numerics/matrix.js";
import { type Context, estimateError } from "../../../runtime/operator/soft-min/fit/estimate.js";
import { plainMisfit } from "../../../runtime/operator/soft-min/fit/misfit.js";
import { Samples } from "../../../runtime/operator/soft-min/fit/samples.js";
import { centredTerm } from "../../../runtime/operator/soft-min/fit/term.js";
import { originsIn, transitionsOf } from "../../../runtime/operator/soft-min/fit/transition.js";
import { effortOf, TUNING } from "../../../runtime/operator/soft-min/fit/tuning.js";
import { verdictOf } from "../../../runtime/operator/soft-min/fit/verdict.js";
import { verify } from "../../../runtime/operator/soft-min/fit/verify.js";
import { assertClose } from "../../support/assertions.js";
import { controlEquation, doubleIntegrator, exactBundle } from "../../support/bundles.js";
import { finish } from "../../support/fits.js";
import { drawCompositeCost, squared } from "../../support/planar-costs.js";

const plane = await loadRuntime(exactBundle());
const unitBox = (d: number) => ({ low: new Array(d).fill(-1), high: new Array(d).fill(1) });

test("a double integrator's transition has the textbook mean and covariance", (t) => {
  const [{ drift, covariance }] = transitionsOf(unitProblem(doubleIntegrator({ domain: unitBox(2), epsilon: 0.5 })), 1);
  assertClose(t, drift.flat(), [1, 1, 0, 0, 1, 0, 0, 0, 1], 1e-12);
  assertClose(t, covariance.flat(), [1 / 3, 1 / 2, 0, 1 / 2, 1, 0, 0, 0, 0], 1e-12);
});

test("a running cost draws a transition to its least point, as Mehler's kernel does, however stiff", (t) => {
  for (const rate of [2, 1e5]) {
    // The least point, x = 0, is at y = −1.
    const equation = controlEquation({ domain: { low: [0], high: [2] }, epsilon: 0.5, Q: diagonal([rate ** 2]) }, 1);
    const [{ drift, covariance }] = transitionsOf(unitProblem(equation), 0.5);
    const kept = 1 / Math.cosh(rate / 2);
    assertClose(t, [...drift[0], rate * covariance[0][0]], [kept, kept - 1, Math.tanh(rate / 2)], 1e-9);
  }
});

/** Every origin is within `reach` of 0, with a unit variance. */
function around(cost: (y: number) => number, reach = 0): Context {
  const [random, region] = [seededRandom(1), { low: [-reach], high: [reach] }];
  const transitions = new Array(4).fill({ drift: [[1, 0]], covariance: [[1 / 1.001]] });
  return {
    samples: new Samples(1, (points, at) => cost(points[at])),
    origins: originsIn(region, transitions, [0], random),
    effort: effortOf({ random, region, span: 1, outOfTime: () => false }, 1, false),
    kernel: plainMisfit,
    random,
  };
}

const bowl = (curvature: number, at: number, c = 0) => centredTerm(Float64Array.of(at), Float64Array.of(curvature), c);

test("the estimated excess cost and error are near the Gaussian closed forms", (t) => {
  // Weights that are normalised over the usual four draws leave a bias of a few per cent.
  const { drawsPerOrigin } = TUNING;
  Object.assign(TUNING, { drawsPerOrigin: 64 });
  // The plan ends in N(1.5, ¼), and the optimum in N(1.65, ¼).
  const { excess, error } = finish(
    estimateError(
      [bowl(3, 2)],
      [],
      12_800,
      around((y) => 1.5 * (y - 2.2) ** 2),
    ),
  );
  Object.assign(TUNING, { drawsPerOrigin });
  const [wrong, effort] = [0.15 ** 2 / 0.5, (0.25 + 1.5 ** 2 - 1 + Math.log(4)) / 2];
  // 12,800 draws leave about 2 % of noise.
  assertClose(t, [excess / wrong, error / Math.sqrt(wrong / effort)], [1, 1], 0.05);
});

test("a constant between plan and cost is a bias, and no error", (t) => {
  const { error, bias } = finish(
    estimateError(
      [bowl(3, 2, 0.25)],
      [],
      400,
      around((y) => 1.5 * (y - 2) ** 2),
    ),
  );
  // The error is the root of float32's rounding.
  assertClose(t, [error ** 2, bias], [0, 0.25], 1e-6);
});

test("a candidate lets the estimate see a narrow well that the plan lacks", (t) => {
  const cost = (y: number) => Math.min(1.5 * (y - 2) ** 2, 5e5 * (y + 3) ** 2 - 14);
  t.is(finish(estimateError([bowl(3, 2)], [], 800, around(cost))).astray, 0);
  t.true(finish(estimateError([bowl(3, 2)], [bowl(1e6, -3, -14)], 800, around(cost))).astray > 0.1);
});

test("the verdict overrules an estimate that finds no error in a false promise", (t) => {
  const estimate = { error: 0, excess: 0, astray: 0, bias: 0, references: [] };
  const cases: [(y: number) => number, number, RegExp][] = [
    [(y) => 1.5 * (y - 2) ** 2, 0, /^$/],
    [(y) => Math.sin(40 * y), -500, /more than no control/],
    [(y) => 1.5 * (y - 2) ** 2, -4, /less than the cost's least/],
    [(y) => 1.5 * (y - 2) ** 2, 4, /not what the plan expects/],
  ];
  for (const [cost, level, message] of cases) {
    const context = around(cost);
    const verification = finish(verify([bowl(3, 2, level)], context));
    t.regex(verdictOf({ estimate, verification, terms: 1, cause: "poor-fit" }, context.effort).message, message);
  }
});

test("the worst start is sought for a plan whose error is over the tolerance", (t) => {
  // The cost is capped and the plan is not, so from far off it pays more to get there than it saves.
  const capped = (y: number) => Math.min(1.5 * y * y, 6);
  const verification = (reach: number, error: number) => finish(verify([bowl(3, 0)], around(capped, reach), error));
  t.like(verification(1, 0.3), { worseThanIdle: false, worseSomewhere: false });
  t.like(verification(4.5, 0.3), { worseThanIdle: false, worseSomewhere: true });
  t.like(verification(4.5, 0.1), { worseSomewhere: false });
});

test('a rough fit of a small target, which loses to no control from a corner, is not "ok"', async (t) => {
  const { cost } = drawCompositeCost(seededRandom(1471), false);
  const { status, message, adopted } = await plane.fork().fit(cost, { seed: 1471 });
  t.deepEqual([status, adopted], ["poor-fit", true]);
  t.regex(message, /from some starts/);
});

test('two wells in eight dimensions are "ok", though the far corners gain nothing from them', async (t) => {
  const runtime = await loadRuntime(readFileSync("examples/bundles/free8.msgpack"));
  const well = (x, at) => -8 * Math.exp(-x.reduce((sum, entry) => sum + (entry - at) ** 2, 0) / 5);
  t.like(await runtime.fit((x) => well(x, 1) + well(x, -1)), { status: "ok" });
});

test("the closed-loop trial catches a plan for another cost", async (t) => {
  const runtime = plane.fork();
  await runtime.fit(goal([2, 2], { curvature: 4, offset: -9 }));
  t.like(
    tryPlan(runtime, (x) => squared(x, [-2, -2]), 1),
    { worseThanIdle: true, belowLeast: true },
  );
});

test('no "ok" plan for a random composite or rippled cost is worse than no control, or promises too much', async (t) => {
  const runtime = plane.fork();
  const costs = Array.from({ length: 10 }, (_, seed) => drawCompositeCost(seededRandom(seed), seed % 4 === 0));
  costs.push({ name: "ripple", cost: (x) => 5 * Math.sin(40 * x[0]) * Math.sin(37 * x[1]) });
  let trusted = 0;
  for (const { name, cost } of costs) {
    if ((await runtime.fit(cost)).status !== "ok") continue;
    trusted++;
    t.like(tryPlan(runtime, cost, 1), { worseThanIdle: false, belowLeast: false }, name);
  }
  t.true(trusted >= 6, `${trusted} were "ok"`);
});
