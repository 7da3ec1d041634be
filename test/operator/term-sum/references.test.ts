// The references that validation and the reproduction rest on, each against a different way to the same answer.
import * as tf from "@tensorflow/tfjs";
import test from "ava";
import type { EvolutionEquation } from "../../../formats/bundle.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { heatSeries } from "../../../trainer/operator/recipes/term-sum/heat-series.js";
import {
  characteristics,
  coleHopf,
  ridgeSum,
  type SmoothCost,
} from "../../../trainer/operator/scenarios/references.js";
import { marchByLeastSquares } from "../../../trainer/operator/recipes/term-sum/time-marching.js";
import { squaredError, statesIn } from "../../../trainer/operator/recipes/term-sum/validate.js";
import { assertClose } from "../../support/assertions.js";
import { controlEquation } from "../../support/bundles.js";
import { setUp } from "./cases.js";
import { solveOnRing } from "./grid.js";

test("Cole–Hopf gives the closed form for a quadratic cost", (t) => {
  const [curvature, timeLeft, x] = [1.5, 0.8, Float64Array.of(2, -1)];
  const g: SmoothCost = (at, gradient) => {
    at.forEach((entry, k) => (gradient[k] = curvature * entry));
    return (curvature * (at[0] ** 2 + at[1] ** 2)) / 2;
  };
  const { value, control } = coleHopf(controlEquation(), g, { x, timeLeft, pairs: 20_000, random: seededRandom(1) });
  const growth = 1 + curvature * timeLeft;
  // The sampling error at this many pairs is about 1e-3.
  assertClose(t, value, (5 * curvature) / (2 * growth) + 2 * 0.1 * Math.log(growth), 3e-3);
  assertClose(
    t,
    control,
    x.map((entry) => (-curvature * entry) / growth),
    3e-3,
  );
});

test("the heat series equals g averaged over a Gaussian, by quadrature", async (t) => {
  const { problem, family } = await setUp({
    equation: "heat",
    domain: { low: [0, 1], high: [2, 5] },
    horizon: 1,
    ansatz: { kind: "periodic", terms: 6 },
  });
  const equation = problem.equation as EvolutionEquation;
  const start = family.parameters(family.varied(seededRandom(2)));
  const [g, x] = [ridgeSum(equation, start), Float64Array.of(0.4, 3.3)];
  const nodes = Array.from({ length: 121 }, (_, n) => (n - 60) / 10);
  for (const time of [0.002, 0.1]) {
    let average = 0;
    for (const p of nodes) {
      for (const q of nodes) {
        const shifted = Float64Array.of(x[0] + Math.sqrt(2 * time) * p, x[1] + Math.sqrt(2 * time) * q);
        average += (g(shifted) * Math.exp(-(p * p + q * q) / 2)) / (200 * Math.PI);
      }
    }
    // The series is cut off at about this size.
    assertClose(t, heatSeries(equation, start, time)(x), average, 1e-4);
  }
});

test("characteristics, upwind differences and least-squares marching agree on the hyperbolic equation", async (t) => {
  const { problem, family } = await setUp({ equation: "hyperbolic", dimension: 1, horizon: 0.15 });
  const equation = problem.equation as EvolutionEquation;
  const theta = family.typical(seededRandom(3));
  const start = family.parameters(theta);
  const [g, exact] = [ridgeSum(equation, start), characteristics(equation, start, 0.15)];
  const { places, values } = solveOnRing(
    (x) => g(Float64Array.of(x)),
    (_, here, right, spacing) => (2 * (Math.tanh(right) - Math.tanh(here))) / spacing,
    { cells: 1000, steps: 200, until: 0.15 },
  );
  // Upwind differences are of first order in the cell's width, 0.002.
  t.true(
    squaredError(
      values,
      places.map((x) => exact(Float64Array.of(x))),
    ) < 1e-4,
  );

  const end = marchByLeastSquares(family, tf.tensor([[...theta]]), 64, seededRandom(4)).dataSync();
  const states = statesIn(equation.domain, 50, seededRandom(5));
  const errorOf = (u: (x: Float64Array) => number) => squaredError(states.map(u), states.map(exact));
  t.true(errorOf(ridgeSum(equation, family.parameters(Float64Array.from(end)))) < errorOf(g) / 50);
});
