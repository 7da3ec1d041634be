import test from "ava";
import { recordModel } from "../../../formats/onnx/record.js";
import { obstacleCost } from "../../../runtime/operator/linear/obstacles.js";
import { frameOf } from "../../../runtime/operator/linear/unit-problem.js";
import { measureClosedLoop } from "../../../trainer/operator/evaluation/closed-loop.js";
import { drawSuite } from "../../../trainer/operator/scenarios/suite.js";
import { trainedFamily } from "../../../trainer/operator/evaluation/evolution.js";
import { overall } from "../../../trainer/operator/evaluation/spread.js";
import { evaluate, loadProblem, renderReport } from "../../../trainer/index.js";
import { periodicStarts } from "../../../trainer/operator/scenarios/periodic-starts.js";
import { assertClose, assertRefuses } from "../../support/assertions.js";
import { bundleOf, controlEquation, doubleIntegrator, exactBundle } from "../../support/bundles.js";

const counts = { seed: 1, goals: 2, starts: 3, runs: 16 };
const pillar = { kind: "disc", centre: [0, 0], radius: 1, edge: 0.4, cost: 12 } as const;
const stillField = (width: number) => ({
  kind: "still",
  onnx: recordModel((ops, theta) => ops.mul(theta, 0), { width }),
});

test("an exact controller has no gap, and one whose θ never moves has a large one", async (t) => {
  const exact = exactBundle(doubleIntegrator());
  const figures = await measureClosedLoop(exact, counts);
  // What is left comes of holding the control over each of 200 steps.
  t.true(figures.gap >= 0 && figures.gap < 0.005, `${figures.gap}`);
  t.is(figures.baselineCost, figures.cost, "the baseline meets the same noise");
  const frozen = await measureClosedLoop({ ...exact, field: stillField(7) }, counts);
  t.true(frozen.cost > 1.2 * figures.cost);
  t.is(frozen.baselineCost, figures.cost);
});

test("ignoring an obstacle shows as a gap and as entries, and a baseline can be reused or skipped", async (t) => {
  const blind = exactBundle(controlEquation({ obstacles: [{ ...pillar, radius: 1.5 }] }));
  const figures = await measureClosedLoop(blind, counts);
  t.true(figures.gap > 0.1 && figures.entryRate > 0.2 && figures.entryRate <= 1);
  t.deepEqual(await measureClosedLoop(blind, { ...counts, baseline: figures }), figures);
  t.like(await measureClosedLoop(blind, { ...counts, baseline: false }), { cost: figures.cost, baselineCost: NaN });
  t.not((await measureClosedLoop(blind, { ...counts, seed: 2 })).cost, figures.cost);
});

test("a plan that diverges costs Infinity, and its report still renders", async (t) => {
  const onnx = recordModel((ops, theta) => ops.exp(ops.mul(theta, theta)), { width: 3 });
  const evaluation = await evaluate({ ...exactBundle(controlEquation({}, 1)), field: { kind: "wild", onnx } }, counts);
  t.like(evaluation, { closedLoop: { cost: Infinity, gap: Infinity } });
  t.regex(evaluation.warnings[0], /2 of 2 plans were not "ok"/);
  t.notRegex(renderReport(evaluation), /="[^"]*(NaN|Infinity)/);
});

test("a suite keeps to the middle of the domain, clear of walls, with curvatures of 1 to 10", (t) => {
  const equation = controlEquation({ horizon: 2, obstacles: [pillar] });
  for (const { target, starts, cost } of drawSuite(equation, { ...counts, goals: 30 }).scenarios) {
    t.true([target, ...starts].every((x) => x.every((entry) => Math.abs(entry) <= 2) && obstacleCost([pillar])(x) < 1));
    const curvature = 2 * cost(target.with(0, target[0] + 1));
    t.true(curvature >= 1 && curvature <= 10);
  }
});

test("the gap does not depend on the user's units", async (t) => {
  const gapIn = async (metre: number, second: number) => {
    const obstacles = [
      { kind: "bump", centre: [50 * metre], width: metre, cost: (4 * metre ** 2) / second ** 2 },
    ] as const;
    const domain = { low: [47 * metre], high: [53 * metre] };
    const equation = controlEquation({ domain, horizon: second, epsilon: (0.1 * metre ** 2) / second, obstacles }, 1);
    return (await measureClosedLoop(exactBundle(equation), { ...counts, baseline: false })).gap;
  };
  assertClose(t, (await gapIn(1000, 60)) / (await gapIn(1, 1)), 1, 1e-6);
});

test("in 2-D the grid and the paths agree on the optimum, and a name stays text in the report", async (t) => {
  const name = '<script>alert("x")</script>';
  const evaluation = await evaluate(
    { ...exactBundle(controlEquation({ epsilon: 0.3 })), name },
    { ...counts, goals: 1 },
  );
  const { grid, closedLoop } = evaluation;
  t.like(evaluation, { baseline: "no control", statuses: { ok: 1 } });
  assertClose(t, grid.optimum / closedLoop.optimum, 1, 0.01);
  t.true(overall(grid.controlError) < 1e-3 && overall(evaluation.residual) < 1e-2);
  assertClose(t, overall(grid.baselineControlError), 1, 1e-12);
  const html = renderReport(evaluation);
  t.is(html.match(/<figure>/g).length, 4);
  t.notRegex(html, /<script|href=|src=/);
});

test("a running cost that is code comes from the problem, which must be the bundle's own", async (t) => {
  const domain = { low: -1, high: 1 };
  const problem = {
    dynamics: "single-integrator",
    dimension: 4,
    domain,
    horizon: 1,
    epsilon: 0.1,
    obstacles: [() => 100],
  } as const;
  const bundle = exactBundle((await loadProblem(problem)).equation as never);
  await assertRefuses(t, () => evaluate(bundle), "bad-option", /--problem/);
  await assertRefuses(
    t,
    () => evaluate(bundle, { problem: { ...problem, horizon: 2 } }),
    "bad-option",
    /differ in horizon/,
  );
  const { closedLoop, warnings } = await evaluate(bundle, { ...counts, problem });
  t.true(closedLoop.cost > 100 && closedLoop.cost < 105);
  t.deepEqual(warnings, [
    "The cost is no better than that of ignoring the obstacles.",
    "The entry rate is unknown: every run failed, or had its start or its goal inside an obstacle.",
  ]);
});

test("an evolution bundle is measured by its residual, on the family that its range records", async (t) => {
  const { equation } = await loadProblem({ equation: "heat", dimension: 2, horizon: 0.1 });
  const family = { spread: 0.5, axes: 1, amplitude: 4 };
  const { range } = periodicStarts(frameOf(equation.domain), family, 4);
  const bundle = bundleOf(equation, {
    ansatz: { kind: "periodic", terms: 4 },
    range,
    field: stillField(range.low.length),
  });
  t.deepEqual(trainedFamily(bundle, 4), family);
  const evaluation = await evaluate(bundle, { goals: 2 });
  assertClose(t, overall(evaluation.residual), 1, 1e-3);
  t.regex(renderReport(evaluation), /The first solution/);
});

test("wrong options are refused", async (t) => {
  await assertRefuses(t, () => evaluate(exactBundle(), { runs: 1 }), "bad-option", /runs must be at least 2, not 1/);
  await assertRefuses(t, () => evaluate(exactBundle(), { gaols: 1 } as never), "bad-option", /did you mean "goals"/);
});
