import test from "ava";
import { fromGrid, fromSamples, loadRuntime, seededRandom, simulate } from "../../../runtime/index.js";
import { assertClose } from "../../support/assertions.js";
import { controlEquation, exactBundle } from "../../support/bundles.js";
import { accelerated } from "../../support/fits.js";
import { distance, drawPlanarCost, planarCosts, type PlanarKind, squared } from "../../support/planar-costs.js";
import { planarControlError, planarOptimum } from "../../support/quadrature.js";

const equation = controlEquation();
const plane = await loadRuntime(exactBundle(equation));

async function controlError(g: (x: Float64Array) => number, truth = g, runtime = plane.fork()) {
  const { status, message } = await runtime.fit(g);
  if (status !== "ok") throw new Error(message);
  return planarControlError((x, t) => runtime.control(x, t), planarOptimum(truth, 0.1), seededRandom(2));
}

test("the quadrature gives the closed form of a quadratic", (t) => {
  const { value, control } = planarOptimum((x) => 2 * squared(x, [0, 0]), 0.1)([1, -2], 0.5);
  assertClose(t, [value, ...control], [10 / 3 + 0.2 * Math.log(3), -4 / 3, 8 / 3], 1e-9);
});

// No mixture of Gaussians has a jump, so those costs are held to less.
const jumps: Partial<Record<PlanarKind, number>> = {
  "0/1 box": 0.12,
  "0/3 box": 0.08,
  "goal in a forbidden disc": 0.05,
};
for (const kind of Object.keys(planarCosts) as PlanarKind[]) {
  const limit = jumps[kind] ?? 0.03;
  test(`${kind}: the control is within ${100 * limit} % of the optimal one`, async (t) => {
    const error = await controlError(drawPlanarCost(kind, seededRandom(11)));
    t.true(error < limit, `${error}`);
  });
}

for (const kind of ["ring", "0/1 box"] as const) {
  test(`${kind}: the closed loop costs within 5 % of the optimum`, async (t) => {
    const [runtime, random] = [plane.fork(), seededRandom(12)];
    const g = drawPlanarCost(kind, random);
    const optimum = planarOptimum(g, 0.1);
    await runtime.fit(g);
    let [cost, best] = [0, 0];
    for (let n = 0; n < 40; n++) {
      const start = [random.uniform(-2, 2), random.uniform(-2, 2)];
      best += 30 * optimum(start, 1).value;
      for (let run = 0; run < 30; run++) {
        const episode = simulate(runtime, { equation, start, cost: g, random });
        cost += episode.cost + episode.girsanov;
      }
    }
    t.true(Math.abs(cost / best - 1) < 0.05, `${cost / best}`);
  });
}

const cone = (x: ArrayLike<number>) => 3 * distance(x, [1, -0.4]);

test("the plain twin fits as well as the SIMD kernel", async (t) => {
  t.true((await controlError(cone, cone, await loadRuntime(exactBundle(equation), { simd: false }))) < 0.03);
});

test("a cost from a grid or from samples gives the plan of the function behind them", async (t) => {
  const random = seededRandom(3);
  const values = Array.from({ length: 81 * 81 }, (_, n) => cone([Math.floor(n / 81) / 10 - 4, (n % 81) / 10 - 4]));
  const points = Array.from({ length: 3000 }, () => [random.uniform(-4, 4), random.uniform(-4, 4)]);
  t.true((await controlError(fromGrid({ low: [-4, -4], high: [4, 4], shape: [81, 81], values }), cone)) < 0.03);
  t.true((await controlError(fromSamples({ points, values: points.map(cone) }), cone)) < 0.03);
});

test("a target of one cell in a fine grid is found", async (t) => {
  const runtime = plane.fork();
  const values = new Float32Array(601 * 601).fill(20).with(400 * 601 + 250, 0);
  t.like(await runtime.fit(fromGrid({ low: [-3, -3], high: [3, 3], shape: [601, 601], values })), { status: "ok" });
  assertClose(t, runtime.control([0, 0], 0), [1, -0.5], 0.01);
});

test("a huge multiple of a distance goes straight to the goal", async (t) => {
  const runtime = plane.fork();
  t.like(await runtime.fit((x) => 1e9 * cone(x)), { status: "ok" });
  assertClose(t, runtime.control([-2, 2], 0), [3, -2.4], 0.01);
});

test("a weak preference along a very steep valley is kept", async (t) => {
  const runtime = plane.fork();
  t.like(await runtime.fit((x) => 1e6 * x[1] ** 2 + Math.abs(x[0] - 2)), { status: "ok" });
  assertClose(t, runtime.control([-1.5, 1], 0), [1, -1], 0.05);
});

test("a hall in metres, far from the origin, is the same problem", async (t) => {
  // x = 1000 + 5z and t = 20s, so R = 20/25 keeps the effort.
  const domain = { low: [985, 985], high: [1015, 1015] };
  const runtime = await loadRuntime(
    exactBundle(
      controlEquation({
        domain,
        horizon: 20,
        R: [
          [0.8, 0],
          [0, 0.8],
        ],
      }),
    ),
  );
  t.like(await runtime.fit((x) => cone(x.map((entry) => (entry - 1000) / 5))), { status: "ok" });
  const control = (z: number[], s: number) =>
    runtime
      .control(
        z.map((entry) => 1000 + 5 * entry),
        20 * s,
      )
      .map((entry) => 4 * entry);
  t.true(planarControlError(control, planarOptimum(cone, 0.1), seededRandom(2)) < 0.03);
});

for (const axes of [2, 3]) {
  test(`a distance in the plane steers a double integrator in ${2 * axes}-D`, async (t) => {
    const runtime = await loadRuntime(exactBundle(accelerated(axes, { horizon: 2 })));
    t.like(await runtime.fit(cone), { status: "ok" });
    const optimum = planarOptimum(cone, 0.1);
    // With τ left the position drifts by τv and spreads as a single integrator's does in τ³/3.
    for (const [p, q, v] of [
      [-2, 1, 0.5],
      [2, 2, -1],
      [0, -2, 0],
    ]) {
      const x = new Float64Array(2 * axes).with(0, p).with(1, q).with(axes, v);
      const want = optimum([p + 2 * v, q], 8 / 3).control.map((entry) => 2 * entry);
      assertClose(t, runtime.control(x, 0), [...want, 0].slice(0, axes), 0.03);
    }
  });
}

test("an 8-D cost that is a sum over four planes has each plane's control", async (t) => {
  const domain = { low: new Array(8).fill(-2), high: new Array(8).fill(2) };
  const runtime = await loadRuntime(exactBundle(controlEquation({ domain, epsilon: 0.2 }, 8)));
  const well = (x: ArrayLike<number>) => -2 * Math.exp(-squared(x, [0.5, -0.5]) / 8);
  const planes = [0, 2, 4, 6];
  t.like(await runtime.fit((x) => planes.reduce((sum, k) => sum + well([x[k], x[k + 1]]), 0)), { status: "ok" });
  const random = seededRandom(4);
  const control = (z: number[], time: number) =>
    runtime.control([...z, ...Array.from({ length: 6 }, () => random.uniform(-2, 2))], time);
  const error = planarControlError(control, planarOptimum(well, 0.2), seededRandom(2));
  t.true(error < 0.06, `${error}`);
});

test("a distance over a double integrator's whole state is fitted", async (t) => {
  const runtime = await loadRuntime(exactBundle(accelerated(3, { horizon: 2 })));
  t.like(await runtime.fit((x) => 2 * Math.hypot(...x.map((entry, k) => entry - Math.sin(k)))), { status: "ok" });
});
