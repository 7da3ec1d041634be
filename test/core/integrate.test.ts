import { runInNewContext } from "node:vm";
import test from "ava";
import { integrate } from "../../runtime/core/numerics/ode/integrate.js";
import * as tableaus from "../../runtime/core/numerics/ode/tableaus.js";
import { interpolate } from "../../runtime/core/numerics/ode/trajectory.js";

function at({ trajectory }, s) {
  const theta = new Float64Array(trajectory.size);
  interpolate(trajectory, { s }, theta);
  return theta;
}

const distance = (a, b) => Math.hypot(...a.map((entry, n) => entry - b[n]));
const scalar = (rate) => (theta, out) => void (out[0] = rate(theta[0]));
const decay = { field: scalar((y) => -y), start: Float64Array.of(1), until: 1 };

/** A spiral onto the unit circle. It is nonlinear and coupled, so it meets order conditions that y' = y does not. */
const spiral = {
  field([x, y], out) {
    const growth = 1 - x * x - y * y;
    out.set([growth * x - y, growth * y + x]);
  },
  start: Float64Array.of(0.5, 0),
  until: 1,
};
const onSpiral = (s) => [Math.cos(s), Math.sin(s)].map((entry) => entry / Math.sqrt(1 + 3 * Math.exp(-2 * s)));

for (const [name, method] of Object.entries(tableaus)) {
  /** The observed order of `errorOf`, from one halving of the step. */
  async function orderOf(errorOf) {
    const [coarse, fine] = await Promise.all([32, 64].map((steps) => integrate({ ...spiral, method, steps })));
    return Math.log2(errorOf(coarse) / errorOf(fine));
  }

  test(`${name} has its declared order`, async (t) => {
    const order = await orderOf((solution) => distance(at(solution, 1), onSpiral(1)));
    t.is(Math.round(order), method.order);
  });

  test(`${name} keeps that order between its steps`, async (t) => {
    const times = Array.from({ length: 501 }, (_, n) => n / 500);
    const order = await orderOf((solution) => Math.max(...times.map((s) => distance(at(solution, s), onSpiral(s)))));
    t.is(Math.round(order), method.order);
  });

  test(`${name} gives the same answer for a field that is asynchronous`, async (t) => {
    const ForeignPromise = runInNewContext("Promise");
    const field = (theta, out) => ForeignPromise.resolve().then(() => spiral.field(theta, out));
    t.deepEqual(await integrate({ ...spiral, field, method }), await integrate({ ...spiral, method }));
  });
}

test("the Arenstorf orbit closes", async (t) => {
  const moon = 0.012277471;
  const earth = 1 - moon;
  function field([x, y, u, v], out) {
    const [near, far] = [earth / Math.hypot(x + moon, y) ** 3, moon / Math.hypot(x - earth, y) ** 3];
    out.set([u, v, x + 2 * v - near * (x + moon) - far * (x - earth), y - 2 * u - (near + far) * y]);
  }
  const start = Float64Array.of(0.994, 0, 0, -2.00158510637908);
  const period = 17.065216560158;
  const solution = await integrate({ field, start, until: period, tolerance: 1e-11 });
  // The close pass by the Moon magnifies an error some hundred thousand times.
  t.true(distance(at(solution, period), start) < 1e-6);
  t.true(at(solution, period / 2)[0] < -1.2, "it went round the far side of the Earth");
  const even = await integrate({ field, start, until: period, steps: solution.steps });
  t.true(distance(at(even, period), start) > 0.1, "as many equal steps lose the orbit");
});

test("the error follows the tolerance", async (t) => {
  for (const tolerance of [1e-3, 1e-6, 1e-9, 1e-12]) {
    const error = distance(at(await integrate({ ...spiral, until: 5, tolerance }), 5), onSpiral(5));
    // The tolerance is for one step, and on a circle the errors of all the steps add up.
    t.true(error < 50 * tolerance && error > tolerance / 10, `${error} at ${tolerance}`);
  }
});

for (const P of [1e-3, 1, 1e3, 1e6, 1e9]) {
  test(`a Riccati equation from P = ${P} is followed from its first instant, with no step wasted`, async (t) => {
    const field = ([p], out) => out.set([-p * p, p]);
    const solution = await integrate({ field, start: Float64Array.of(P, 0), until: 1, tolerance: 1e-8 });
    for (const s of [1e-10, 1e-7, 1e-4, 0.1, 1]) {
      const [p, c] = at(solution, s);
      t.true(Math.abs((p * (1 + P * s)) / P - 1) < 1e-6 && Math.abs(c - Math.log1p(P * s)) < 1e-6, `at ${s}`);
    }
    t.is(solution.evaluations, 2 + 6 * solution.steps);
    t.true(solution.steps < 5 + 20 * Math.log1p(P));
  });
}

test("each coordinate can have an absolute tolerance of its own", async (t) => {
  const problem = { field: ([a, b], out) => out.set([-a, -20 * b]), start: Float64Array.of(1, 1e-9), until: 0.5 };
  const errorOf = async (absolute) =>
    Math.abs(at(await integrate({ ...problem, absolute }), 0.5)[1] / (1e-9 * Math.exp(-10)) - 1);
  t.true((await errorOf(Float64Array.of(1e-6, 1e-20))) < 1e-4);
  t.true((await errorOf(1e-6)) > 0.1);
});

test("a field at rest takes one step", async (t) => {
  t.like(await integrate({ ...decay, field: scalar(() => 0) }), { status: "ok", steps: 1, reached: 1 });
});

test("equal steps end exactly at the end, and `start` is left alone", async (t) => {
  const start = Float64Array.of(1);
  const solution = await integrate({ ...decay, start, until: 0.7, method: tableaus.rk4, steps: 49 });
  t.like(solution, { status: "ok", steps: 49, evaluations: 1 + 4 * 49, reached: 0.7 });
  t.is(start[0], 1);
});

test("the cap stops it, with the way so far", async (t) => {
  const solution = await integrate({ ...spiral, until: 100, maxSteps: 5 });
  t.is(solution.status, "step-cap");
  t.true(solution.steps <= 5 && solution.reached > 0 && solution.trajectory.times.at(-1) === solution.reached);
  t.true(distance(at(solution, solution.reached), onSpiral(solution.reached)) < 1e-5);
});

test("a step that overshoots into NaN is taken again, shorter", async (t) => {
  let strays = 0;
  const field = scalar((y) => (y < 0 ? (strays++, NaN) : -y));
  const solution = await integrate({ ...decay, field, until: 50, tolerance: 1e-3 });
  t.is(solution.status, "ok");
  t.true(strays > 0);
});

test("a solution that blows up has diverged, and says when", async (t) => {
  const blowUp = { ...decay, field: scalar((y) => y * y), until: 2 };
  const solution = await integrate(blowUp);
  t.is(solution.status, "diverged");
  t.true(Math.abs(solution.reached - 1) < 1e-5);
  t.like(await integrate({ ...blowUp, method: tableaus.rk4 }), { status: "diverged" });
});

test("a field that is never finite has diverged, and leaves a trajectory that can be read", async (t) => {
  for (const rate of [() => NaN, () => Infinity, (y) => (y === 0 ? 1 : NaN)]) {
    const solution = await integrate({ field: scalar(rate), start: Float64Array.of(0), until: 1 });
    t.like(solution, { status: "diverged", steps: 0, reached: 0 });
    t.deepEqual(at(solution, 0.5), Float64Array.of(0));
  }
});

test("a synchronous field is not awaited from step to step", async (t) => {
  let turns = 0;
  let done = false;
  const solving = integrate({ ...decay, steps: 1000 }).finally(() => (done = true));
  for (; !done; turns++) await undefined;
  t.is((await solving).steps, 1000);
  t.true(turns < 10);
});

test("pause comes before each step, and what it or the field throws passes through", async (t) => {
  let pauses = 0;
  await integrate({ ...decay, steps: 7, pause: async () => void pauses++ });
  t.is(pauses, 7);
  const stop = new Error("stop");
  await t.throwsAsync(integrate({ ...decay, pause: () => Promise.reject(stop) }), { is: stop });
  await t.throwsAsync(integrate({ ...decay, field: () => Promise.reject(stop) }), { is: stop });
});

test("bad options are named", async (t) => {
  const wrong = { until: NaN, tolerance: 0, absolute: new Float64Array(2), steps: 1.5, maxSteps: -1 };
  for (const [name, value] of Object.entries(wrong)) {
    await t.throwsAsync(integrate({ ...decay, [name]: value }), {
      code: "bad-option",
      message: new RegExp(`^${name} `),
    });
  }
});
