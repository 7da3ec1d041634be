// Answers known without this package: linear-quadratic-Gaussian control, and the Cole–Hopf integral.
import test from "ava";
import { bestOf, goal, loadRuntime } from "../../runtime/index.js";
import { assertClose } from "../support/assertions.js";
import { controlEquation, doubleIntegrator, exactBundle } from "../support/bundles.js";

/** The solver holds each of up to 200 steps to 1e-9. */
const EXACT = 2e-8;

for (const simd of [true, false]) {
  const load = (equation = controlEquation()) => loadRuntime(exactBundle(equation), { simd });
  const twin = simd ? "SIMD" : "plain";

  test(`${twin}: a steep bowl, given as a plain function`, async (t) => {
    const runtime = await load(controlEquation({ epsilon: 0.08 }));
    t.like(await runtime.fit((x) => 50 * (x[0] ** 2 + x[1] ** 2)), { status: "ok", terms: 1, adopted: true });
    // 900/101 + 0.16·log 101, and 300/101.
    assertClose(t, runtime.value([-3, -3], 0), 9.6493103718, EXACT);
    assertClose(t, runtime.control([-3, -3], 0), [2.9702970297, 2.9702970297], EXACT);
  });

  test(`${twin}: a control weight, in a hall far from the origin`, async (t) => {
    const [weights, target, k, epsilon, x] = [[4, 0.25], [118, -43], 0.7, 0.03, [103, -48]] as const;
    const domain = { low: [100, -50], high: [120, -40] };
    const R = [
      [weights[0], 0],
      [0, weights[1]],
    ];
    const runtime = await load(controlEquation({ domain, horizon: 30, epsilon, R }));
    await runtime.fit(goal(target, { curvature: k, offset: 5 }));
    for (const time of [0, 11.3, 29.9, 30]) {
      const growth = weights.map((weight) => 1 + (k * (30 - time)) / weight);
      const slope = growth.map((by, i) => (k / by) * (x[i] - target[i]));
      const value = growth.reduce(
        (sum, by, i) => sum + (slope[i] * (x[i] - target[i])) / 2 + epsilon * Math.log(by),
        5,
      );
      assertClose(t, runtime.value(x, time), value, EXACT);
      assertClose(t, runtime.gradient(x, time), slope, EXACT);
      assertClose(
        t,
        runtime.control(x, time),
        slope.map((entry, i) => -entry / weights[i]),
        EXACT,
      );
    }
  });

  test(`${twin}: a running cost, with the origin off the domain's centre`, async (t) => {
    const runtime = await load(controlEquation({ domain: { low: [-1], high: [5] }, horizon: 2, Q: [[9]] }, 1));
    await runtime.start({ P: [0], r: [0], c: [0] });
    // P' = 9 − P², so P = 3 tanh 3τ, and c = ε log cosh 3τ.
    for (const tau of [0.1, 0.9, 2]) {
      const P = 3 * Math.tanh(3 * tau);
      assertClose(t, runtime.value([2], 2 - tau), 2 * P + 0.1 * Math.log(Math.cosh(3 * tau)), EXACT);
      assertClose(t, runtime.control([2], 2 - tau), [-2 * P], EXACT);
    }
  });

  test(`${twin}: an unstable drift`, async (t) => {
    const runtime = await load(controlEquation({ domain: { low: [-1], high: [5] }, A: [[0.8]] }, 1));
    await runtime.start({ P: [3], r: [0], c: [0] });
    // 1/P solves a linear equation: (1/P)' = 1 − 1.6/P.
    const P = 1 / (1 / 1.6 + (1 / 3 - 1 / 1.6) * Math.exp(-1.6));
    assertClose(t, runtime.control([2], 0), [-2 * P], EXACT);
  });

  test(`${twin}: a double integrator that must stop at a point`, async (t) => {
    const domain = { low: [-2, -1], high: [6, 4] };
    const runtime = await load(doubleIntegrator({ domain, horizon: 2 }));
    const [k, p, v] = [8, -1, 0.5];
    await runtime.fit((x) => (k / 2) * ((x[0] - 3) ** 2 + x[1] ** 2));
    for (const tau of [0.3, 2]) {
      // The miss if it coasts, weighed by the inverse of I/k + the controllability Gramian.
      const [a, b, c] = [1 / k + tau ** 3 / 3, tau ** 2 / 2, 1 / k + tau];
      const [miss, determinant] = [p + v * tau - 3, a * c - b * b];
      const pull = [(c * miss - b * v) / determinant, (a * v - b * miss) / determinant];
      const value = (miss * pull[0] + v * pull[1]) / 2 + 0.1 * Math.log(k * k * determinant);
      assertClose(t, runtime.value([p, v], 2 - tau), value, EXACT);
      assertClose(t, runtime.control([p, v], 2 - tau), [-(tau * pull[0] + pull[1])], EXACT);
    }
  });

  test(`${twin}: three terms match the Cole–Hopf integral`, async (t) => {
    const terms = { P: [4, 1, 9], r: [4, -0.5, -13.5], c: [2, 0.6, 10] };
    const runtime = await load(controlEquation({}, 1));
    await runtime.start(terms);
    const desire = (y: number) =>
      terms.c.reduce((sum, c, i) => sum + Math.exp(-((terms.P[i] * y * y) / 2 + terms.r[i] * y + c) / 0.2), 0);
    for (const x of [-2, -0.1, 0.8]) {
      // The trapezoid rule converges geometrically on a Gaussian, so this is good to rounding.
      let [mass, moment] = [0, 0];
      for (let step = -8; step < 8; step += 0.01) {
        const weight = (0.01 * desire(x + step) * Math.exp(-(step ** 2) / 0.28)) / Math.sqrt(0.28 * Math.PI);
        mass += weight;
        moment += weight * step;
      }
      assertClose(t, runtime.value([x], 0.3), -0.2 * Math.log(mass), EXACT);
      assertClose(t, runtime.control([x], 0.3), [moment / mass / 0.7], 10 * EXACT);
    }
  });
}

test("a very steep goal is exact or says that it is not", async (t) => {
  const runtime = await loadRuntime(exactBundle());
  t.like(await runtime.fit(goal([1.3, -0.7], { curvature: 1e10 })), { status: "ok" });
  // Eleven of the sixteen digits cancel.
  assertClose(t, runtime.value([0, 0], 0), 1.09 + 0.2 * Math.log(1e10), 1e-4);
  t.like(await runtime.fit(goal([1.3, -0.7], { curvature: 1e20 })), { status: "out-of-range", adopted: true });
  assertClose(t, runtime.control([0, 0], 0), [1.3, -0.7], EXACT);
});

test("a shorter horizon counts t from its own beginning, and t is clamped to it", async (t) => {
  const runtime = await loadRuntime(exactBundle());
  await runtime.fit(goal([0, 0], { curvature: 2 }), { horizon: 0.4 });
  for (const [time, left] of [
    [-5, 0.4],
    [0, 0.4],
    [0.3, 0.1],
    [0.4, 0],
    [1e9, 0],
  ]) {
    assertClose(t, runtime.control([1, 0], time), [-2 / (1 + 2 * left), 0], EXACT);
  }
});

test("a receding plan always has its whole horizon left", async (t) => {
  const runtime = await loadRuntime(exactBundle());
  await runtime.fit(goal([0, 0], { curvature: 2 }), { horizon: 0.5, receding: true });
  for (const time of [0, 0.4, 77]) assertClose(t, runtime.control([1, 0], time), [-1, 0], EXACT);
});

test("RK4 and Euler converge on the adaptive answer at their own orders", async (t) => {
  const runtime = await loadRuntime(exactBundle());
  for (const [method, order] of [
    ["euler", 1],
    ["rk4", 4],
  ] as const) {
    const errors = [];
    for (const steps of [20, 40]) {
      t.like(await runtime.fit(goal([0, 0], { curvature: 1 }), { solver: { method, steps } }), { steps });
      errors.push(runtime.control([1, 0], 0)[0] + 0.5);
    }
    // Twenty steps are nearly, not quite, in the asymptotic regime.
    assertClose(t, Math.log2(errors[0] / errors[1]), order, 0.1);
  }
});

test("the residual of an exact plan is only that of the finite differences", async (t) => {
  const equation = doubleIntegrator({
    R: [[3]],
    Q: [
      [1, 0.2],
      [0.2, 2],
    ],
    domain: { low: [0, -1], high: [5, 2] },
  });
  const runtime = await loadRuntime(exactBundle(equation));
  await runtime.fit(bestOf(goal([1, 0], { curvature: 1 }), goal([4, 0], { curvature: 2 })));
  const residuals = await runtime.residual({ points: 64 });
  assertClose(
    t,
    residuals.map(({ time }) => time),
    [0.1, 0.3, 0.5, 0.7, 0.9],
    1e-15,
  );
  // Second-order differences of step 1e-3, across the sharp ridge between the goals.
  for (const { relative } of residuals) t.true(relative < 1e-3, String(relative));
});

test("the residual of a plan that ignores a running cost is that cost", async (t) => {
  const everywhere = { kind: "box", low: [-9, -9], high: [9, 9], edge: 0.1, cost: 1.5 } as const;
  const runtime = await loadRuntime(exactBundle(controlEquation({ obstacles: [everywhere] })));
  await runtime.fit(goal([1, 0], { curvature: 1 }));
  const [own] = await runtime.residual({ times: [0], points: 16 });
  const [given] = await runtime.residual({ times: [1], points: 16, running: () => 4 });
  assertClose(t, [own.rms, given.rms], [1.5, 4], 1e-4);
});
