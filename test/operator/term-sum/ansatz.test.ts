import test from "ava";
import type { Box } from "../../../formats/bundle.js";
import type { Ansatz, FitRequest, Start } from "../../../runtime/operator/ansatz.js";
import { gaussiansKernel } from "../../../runtime/operator/term-sum/gaussians.js";
import { periodicKernel } from "../../../runtime/operator/term-sum/periodic.js";
import { misfit } from "../../../runtime/operator/term-sum/fit.js";
import type { Cost } from "../../../runtime/core/costs/cost.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { gaussianSum, ridgeSum } from "../../../trainer/operator/scenarios/references.js";
import { squaredError, statesIn } from "../../../trainer/operator/recipes/term-sum/validate.js";
import { assertClose, assertRefuses } from "../../support/assertions.js";
import { gradientError } from "../../support/gradient-check.js";
import { finish, inputs, kinds, readAt, setUp } from "./cases.js";

const fit = (ansatz: Ansatz, region: Box, cost: Cost, changes: Partial<FitRequest> = {}) =>
  finish(ansatz.fit(cost, { random: seededRandom(1), region, span: 1, outOfTime: () => false, ...changes }));

const kernels = {
  gaussians: { kernel: gaussiansKernel(4, 3), width: 4 * 7, fixed: 0 },
  periodic: { kernel: periodicKernel(4, 3), width: 3 + 4 * 8, fixed: 3 },
};

const costs: Record<(typeof kinds)[number], Cost> = {
  gaussians: ([x, y]) => -0.8 * Math.exp(-((x - 3.5) ** 2 + (y + 1) ** 2 / 2) / 3),
  periodic: ([x, y]) => 0.4 * Math.sin(Math.PI * x + 1) + 0.3 * Math.cos((Math.PI * y) / 3),
};

for (const kind of kinds) {
  const { problem, family } = await setUp(inputs[kind]);
  const { ansatz, range } = family;
  const { domain } = problem.equation;
  const g = costs[kind];
  const states = statesIn(domain, 200, seededRandom(2));
  const fitted = fit(ansatz, domain, g);
  const missOf = (start: Start, cost: Cost) =>
    Math.sqrt(
      squaredError(
        states.map((x) => readAt(ansatz, start, x).value),
        states.map(cost),
      ),
    );

  test(`${kind}: the kernel's derivatives match finite differences`, (t) => {
    const { kernel, width, fixed } = kernels[kind];
    const random = seededRandom(3);
    const theta = Float64Array.from({ length: width }, () => 0.5 * random.normal());
    const y = Float64Array.of(0.3, -0.6, 0.1);
    const u = (at: ArrayLike<number>, point: Float64Array) => {
      kernel.load(Float64Array.from(at));
      kernel.y.set(point);
      kernel.evaluate();
      return kernel.value;
    };
    const pulled = new Float64Array(width);
    u(theta, y);
    kernel.differentiate();
    kernel.pullBack(2, pulled);
    // Central differences in float64 leave about 1e-9.
    t.true(gradientError((point) => u(theta, point), y, kernel.gradient) < 1e-7);
    const twice = (rest: Float64Array) => 2 * u([...theta.subarray(0, fixed), ...rest], y);
    t.true(gradientError(twice, theta.subarray(fixed), pulled.subarray(fixed)) < 1e-7);
  });

  test(`${kind}: start means the documented formula, in the user's units`, (t) => {
    const parameters = family.parameters(family.varied(seededRandom(4)));
    const start = ansatz.start(parameters);
    const { equation } = problem;
    const formula: Cost =
      equation.kind === "control" ? (x) => gaussianSum(parameters)(x, x.slice()) : ridgeSum(equation, parameters);
    t.true(missOf(start, formula) < 1e-12);
    t.true(gradientError(formula, states[0], readAt(ansatz, start, states[0]).gradient) < 1e-7);
  });

  test(`${kind}: start names a wrong block, and a value out of range`, async (t) => {
    const good = family.parameters(family.typical(seededRandom(5)));
    const withEntry = (value: number) => ({ ...good, b: Array.from(good.b).with(3, value) });
    t.is(ansatz.start(good).status, "ok");
    await assertRefuses(
      t,
      () => ansatz.start({ ...good, b: [1] }),
      "bad-input",
      /b must be a list of \d+ numbers, not \[1\]/,
    );
    await assertRefuses(t, () => ansatz.start({ ...good, z: [1] }), "bad-input", /no block "z"/);
    await assertRefuses(t, () => ansatz.start({ b: good.b }), "bad-input", /not undefined/);
    await assertRefuses(t, () => ansatz.start(withEntry(NaN)), "bad-input", /b\[3\] must be a finite number, not NaN/);
    t.like(ansatz.start(withEntry(100)), { status: "out-of-range" });
    t.regex(ansatz.start(withEntry(100)).message, /^b\[3\] is outside/);
  });

  test(`${kind}: terms that are each in range, but pile up, are out of range`, (t) => {
    const theta = family.typical(seededRandom(5));
    const [first, stride] = kind === "periodic" ? [2, 6] : [0, 5];
    const term = kind === "periodic" ? [1, 1, 0, 0, 0, range.high[7]] : [range.low[0], 0.5, 0.5, 0, 0];
    const piled = theta.map((entry, n) => (n < first ? entry : term[(n - first) % stride]));
    t.regex(ansatz.start(family.parameters(piled)).message, /times as steep or as large/);
  });

  test(`${kind}: a fit stays in range, and its error is what other points show`, (t) => {
    t.is(fitted.status, "ok");
    t.true(fitted.theta.every((entry, n) => entry >= range.low[n] && entry <= range.high[n]));
    t.true(missOf(fitted, g) < Math.min(0.05, 2 * fitted.error));
    t.deepEqual(fit(ansatz, domain, g), fitted);
  });

  test(`${kind}: zero, and a very small g, fit as well as any`, (t) => {
    const small: Cost = (x) => 0.01 * g(x);
    t.true(missOf(fit(ansatz, domain, small), small) < 0.05);
    const flat = fit(ansatz, domain, () => 0);
    t.is(flat.status, "ok");
    assertClose(t, readAt(ansatz, flat, states[0]).value, 0, 1e-4);
  });

  test(`${kind}: what the ansatz cannot hold is never "ok"`, async (t) => {
    const awkward: Record<string, Cost> = {
      huge: (x) => 1e4 * g(x),
      vast: (x) => 1e200 * g(x),
      rough: ([x, y]) => Math.sin(40 * x * y),
      forbidden: (x) => (x[0] > 2.5 ? Infinity : g(x)),
      "forbidden everywhere": () => Infinity,
    };
    for (const [name, cost] of Object.entries(awkward)) {
      const { status, message, theta, error } = fit(ansatz, domain, cost);
      t.is(status, "poor-fit", name);
      t.true(message.length > 0 && theta.every(Number.isFinite) && error >= 0, name);
    }
    await assertRefuses(t, () => fit(ansatz, domain, () => NaN), "bad-cost", /NaN at x = \[/);
  });

  test(`${kind}: a fit heeds its options`, (t) => {
    t.is(fit(ansatz, domain, g, { outOfTime: () => true }).status, "out-of-time");
    t.is(fit(ansatz, domain, g, { tolerance: 1e-9 }).status, "poor-fit");
    t.true(fit(ansatz, domain, g, { warm: fitted, tolerance: 0.15 }).evaluations < fitted.evaluations);
    const few = family.parameters(fit(ansatz, domain, g, { terms: 3, warm: fitted }).theta);
    t.is(Array.from(few.w ?? few.c).filter(Boolean).length, 3);
  });
}

test("gaussians: a large constant is kept apart, and the region and the span say where g is sampled", async (t) => {
  const { problem, family } = await setUp(inputs.gaussians);
  const x = Float64Array.of(3.2, -1.3);
  const raised = fit(family.ansatz, problem.equation.domain, (at) => 1e9 + costs.gaussians(at));
  t.is(raised.status, "ok");
  assertClose(t, readAt(family.ansatz, raised, x).value - 1e9, costs.gaussians(x), 0.02);

  const fenced: Cost = (at) => (Math.hypot(at[0] - x[0], at[1] - x[1]) < 1 ? costs.gaussians(at) : Infinity);
  const region = { low: [3, -1.5], high: [3.4, -1.1] };
  t.is(fit(family.ansatz, region, fenced, { span: 0.02 }).status, "ok");
  t.is(fit(family.ansatz, region, fenced).status, "poor-fit");
});

test("the gradient of the fit's loss matches finite differences", (t) => {
  const random = seededRandom(6);
  const vector = (length: number) => Float64Array.from({ length }, () => 0.5 * random.normal());
  const chart = { middle: vector(10), reach: vector(10).map(Math.abs), anchor: vector(10) };
  const samples = Array.from({ length: 9 }, () => ({ y: vector(2), target: random.normal() }));
  const objective = misfit(
    { sum: { floats: true }, kernel: gaussiansKernel(2, 2), due: () => true },
    chart,
    0.3,
    samples,
  );
  const [x, gradient] = [vector(11), vector(11)];
  finish(objective(x, gradient));
  t.true(gradientError((at) => finish(objective(at, vector(11))), x, gradient) < 1e-7);
});
