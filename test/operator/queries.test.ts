import test from "ava";
import { recordModel } from "../../formats/onnx/record.js";
import type { Program } from "../../formats/ops.js";
import { type FitOptions, goal, loadRuntime } from "../../runtime/index.js";
import { builtInEquations, rateProgram } from "../../trainer/operator/problem/equations.js";
import { assertClose, assertRefuses } from "../support/assertions.js";
import { bundleOf, doubleIntegrator, exactBundle } from "../support/bundles.js";

/** Heads for the origin: at t = 0 the control is −x/2. */
async function planned(options: FitOptions = {}) {
  const runtime = await loadRuntime(exactBundle());
  await runtime.fit(goal([0, 0], { curvature: 1 }), options);
  return runtime;
}

/** What a caller without a type checker can pass. */
const unchecked = (value: unknown) => value as never;

test("x may be any list of numbers, and out may be x itself", async (t) => {
  const runtime = await planned();
  const x = Float64Array.of(2, -1);
  for (const state of [[2, -1], Float32Array.from(x), Int8Array.from(x), { length: 2, 0: 2, 1: -1 }]) {
    assertClose(t, runtime.control(state, 0), [-1, 0.5], 1e-8);
  }
  t.not(runtime.control(x, 0), runtime.control(x, 0));
  t.is(runtime.control(x, 0, x), x);
  assertClose(t, x, [-1, 0.5], 1e-8);
});

test("a wrong query throws, says what is wrong, and leaves out alone", async (t) => {
  const runtime = await planned();
  const out = Float64Array.of(7, 7);
  const calls: [() => unknown, RegExp][] = [
    [() => runtime.control([1], 0, out), /x must be a list of 2 numbers, not \[1\]/],
    [() => runtime.control([1, NaN], 0, out), /x\[1\] must be a finite number, not NaN/],
    [() => runtime.value([Infinity, 0], 0), /x\[0\] .* Infinity/],
    [() => runtime.value(unchecked(["1", 2]), 0), /x\[0\] .* "1"/],
    [() => runtime.gradient(unchecked(null), 0), /x must be .* null/],
    [() => runtime.covers([0, 0, 0]), /x must be a list of 2/],
    [() => runtime.control([1, 1], NaN, out), /t must be a finite number, not NaN/],
    [() => runtime.control([1, 1], unchecked(undefined)), /t must .* undefined/],
    [() => runtime.control([1, 1], 0, new Float64Array(3)), /out must be a Float64Array of length 2/],
    [() => runtime.control([1, 1], 0, unchecked(new Int32Array(2))), /out must be a Float64Array/],
    [() => runtime.controlAll([1, 2, 3], 0), /2 numbers for each state/],
    [() => runtime.valueAll([1, 2, 3, NaN], 0), /states\[3\]/],
  ];
  for (const [call, message] of calls) await assertRefuses(t, call, "bad-input", message);
  t.deepEqual([...out], [7, 7]);
});

test("a wrong option is named with its rule and its value", async (t) => {
  const runtime = await planned();
  const wrong: [unknown, RegExp][] = [
    [{ tolerence: 0.1 }, /fit has no option "tolerence"; it takes .*tolerance/],
    [{ horizon: 2 }, /horizon must be in \(0, 1\], not 2/],
    [{ horizon: NaN }, /horizon .* NaN/],
    [{ seed: 1.5 }, /seed must be an integer/],
    [{ tolerance: "0.1" }, /tolerance .* "0.1"/],
    [{ timeBudgetMs: -1 }, /timeBudgetMs/],
    [{ region: { low: [0, 1], high: [1, 1] } }, /region .* low below high/],
    [{ signal: new AbortController() }, /signal must be an AbortSignal/],
    [{ solver: { method: "toString" } }, /method must be one of dormand-prince, rk4, euler/],
    [{ solver: { method: "rk4", tolerance: 0.1 } }, /adaptive/],
    [{ solver: { cap: 3 } }, /solver has no option "cap"/],
    [null, /must be an object, not null/],
  ];
  for (const [options, message] of wrong) {
    await assertRefuses(t, () => runtime.fit(goal([1, 1]), unchecked(options)), "bad-option", message);
  }
  await assertRefuses(t, () => runtime.fit(unchecked([1, 1])), "bad-cost", /function/);
  await assertRefuses(t, () => runtime.residual({ times: [2] }), "bad-option", /times in \[0, 1\]/);
  t.like(await runtime.fit(goal([1, 1]), { seed: undefined }), { status: "ok" });
});

test("batched queries match single ones, even when they write over their input", async (t) => {
  const runtime = await loadRuntime(exactBundle(doubleIntegrator()));
  await runtime.fit(goal([1, 0]));
  const points = [
    [0, 1],
    [2, -1],
    [-3, 0.5],
  ];
  const controls = points.map((x) => runtime.control(x, 0.3)[0]);
  t.deepEqual([...runtime.controlAll(points.flat(), 0.3)], controls);
  t.deepEqual(
    [...runtime.valueAll(points.flat(), 0.3)],
    points.map((x) => runtime.value(x, 0.3)),
  );
  const states = Float64Array.from(points.flat());
  t.deepEqual([...runtime.controlAll(states, 0.3, states.subarray(3))], controls);
});

test("limits saturate the control, outlive a refit, and are copied to a fork", async (t) => {
  const runtime = await planned();
  const steer = (who = runtime) => who.control([-6, 8], 0);
  runtime.setLimits({ speed: 1 });
  assertClose(t, steer(), [0.6, -0.8], 1e-8);
  assertClose(t, runtime.control([0.2, 0], 0), [-0.1, 0], 1e-8);
  assertClose(t, runtime.gradient([-6, 8], 0), [-3, 4], 1e-8);

  const fork = runtime.fork();
  runtime.setLimits({ axes: [9, 2] });
  for (const each of [runtime, fork]) await each.fit(goal([0, 0], { curvature: 1 }));
  assertClose(t, steer(), [3, -2], 1e-8);
  assertClose(t, steer(fork), [0.6, -0.8], 1e-8);

  await assertRefuses(t, () => runtime.setLimits({ speed: 5, axes: [1] }), "bad-option", /axes must be .* list of 2/);
  assertClose(t, runtime.controlAll([-6, 8], 0), [3, -2], 1e-8);
  runtime.setLimits({ axes: 2, speed: Math.SQRT2 });
  assertClose(t, steer(), [1, -1], 1e-8);
  runtime.setLimits({});
  assertClose(t, steer(), [3, -4], 1e-8);
});

test("the predicted path is the straight line that the closed form gives", async (t) => {
  const runtime = await planned();
  const { times, states, controls } = runtime.path([3, 0], 0.5, { steps: 5 });
  assertClose(t, times, [0.5, 0.6, 0.7, 0.8, 0.9, 1], 1e-15);
  assertClose(
    t,
    states.map((x) => x[0]),
    [3, 2.8, 2.6, 2.4, 2.2, 2],
    1e-8,
  );
  assertClose(
    t,
    controls.map((control) => control[0]),
    [-2, -2, -2, -2, -2],
    1e-8,
  );
  t.deepEqual(runtime.path([3, 0], 4), { times: [1], states: [Float64Array.of(3, 0)], controls: [] });

  const receding = (await planned({ receding: true })).path([3, 0], 10, { steps: 2 });
  assertClose(t, receding.times, [10, 10.5, 11], 1e-15);
  assertClose(t, receding.states[2], [3 * 0.75 ** 2, 0], 1e-8);
});

/** The heat equation on [−1, 1], with one ridge whose amplitude decays at the given rate. */
function heatBundle(decay: number) {
  const field: Program = (ops, theta) => ops.mul(theta, ops.constant([0, 0, 0, 0, -0.1 * decay], [5]));
  const rate = recordModel(rateProgram(1, builtInEquations.heat), { width: 4 });
  return bundleOf(
    { kind: "evolution", horizon: 0.1, domain: { low: [-1], high: [1] }, rate },
    {
      ansatz: { kind: "periodic", terms: 1 },
      field: { kind: "decay", onnx: recordModel(field, { width: 5 }) },
      range: { low: [-Infinity, -9, -9, -9, -99], high: [Infinity, 9, 9, 9, 99] },
    },
  );
}

/** So shallow a ridge is sin πx to a few parts in 10,000, and that decays at the rate π². */
const sine = { beta: [0], a: [0.02], b: [0], c: [50] };

test("an initial value problem runs forward in t, and has no control", async (t) => {
  const runtime = await loadRuntime(heatBundle(Math.PI ** 2));
  await assertRefuses(t, () => runtime.control([0], 0), "not-a-control-problem", /control needs a control problem/);
  await runtime.start(sine);
  assertClose(
    t,
    [0, 0.1, 5].map((time) => runtime.value([0.5], time)),
    [1, 0.3727, 0.3727],
    1e-3,
  );
  t.true(runtime.covers([7]));
  const calls = [
    () => runtime.plan?.control([0], 0),
    () => runtime.controlAll([0], 0),
    () => runtime.path([0]),
    () => runtime.setLimits({ speed: 1 }),
    () => runtime.start(sine, { receding: true }),
  ];
  for (const call of calls) await assertRefuses(t, call, "not-a-control-problem", /initial value problem/);
});

test("the relative residual of an initial value problem is the share by which its field is wrong", async (t) => {
  for (const share of [1, 0.75, 0]) {
    const runtime = await loadRuntime(heatBundle(share * Math.PI ** 2));
    await runtime.start(sine);
    const residuals = await runtime.residual({ times: [0, 0.05, 0.1], points: 32 });
    // The solver's dense output has a slope that is good to about this.
    assertClose(
      t,
      residuals.map(({ relative }) => relative),
      [1 - share, 1 - share, 1 - share],
      1e-2,
    );
  }
});
