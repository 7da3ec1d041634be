// The trainer's hand-written derivatives, against finite differences of the runtime's u.
import * as tf from "@tensorflow/tfjs";
import test from "ava";
import { dot } from "../../../runtime/core/numerics/matrix.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { frameOf } from "../../../runtime/operator/linear/unit-problem.js";
import { chebyshevSolve } from "../../../trainer/operator/recipes/term-sum/chebyshev.js";
import { gaussiansAt, splitWells } from "../../../trainer/operator/recipes/term-sum/gaussians-surface.js";
import { periodicSurface } from "../../../trainer/operator/recipes/term-sum/periodic-surface.js";
import { tensorOps } from "../../../trainer/core/nn/ops.js";
import { assertClose } from "../../support/assertions.js";
import { inputs, kinds, mixed, readAt, setUp } from "./cases.js";

/** The surfaces run in float32, and sum some dozens of terms. */
const TOLERANCE = 2e-4;
const STEP = 1e-5;

interface Local {
  x: Float64Array;
  u: number;
  gradient: Float64Array;
  second: Float64Array;
}

/** F, written out by hand for the problems in cases.ts. */
const rates = {
  gaussians: ({ gradient, second }: Local) =>
    dot(
      [1, 2],
      second.map((bend, k) => 0.1 * bend - gradient[k] ** 2 / 2),
    ),
  periodic: ({ x, u, gradient, second }: Local) =>
    dot([0.7, -0.4], gradient) + dot([0.05, 0.2], second) + u * Math.sin(Math.PI * x[0]),
};

for (const kind of kinds) {
  test(`${kind}: u, F[u] and ∇_θ u·v agree with the runtime`, async (t) => {
    const { problem, family } = await setUp(inputs[kind]);
    const { equation } = problem;
    const { centre, halfWidth } = frameOf(equation.domain);
    const unit = equation.kind === "control" ? 2 * equation.epsilon : 1;
    const random = seededRandom(1);
    const thetas = [family.varied(random), family.varied(random)];
    const velocities = thetas.map((theta) => theta.map(() => random.normal()));
    const rowsOf = (rows: Float64Array[]) => tf.tensor(rows.map((row) => [...row]));
    const points = family.points(rowsOf(thetas), 5, random);
    const surface = family.surface(rowsOf(thetas), points);
    const [values, changes, wanted] = [surface.value(), surface.change(rowsOf(velocities)), surface.rate()].map(
      (tensor) => tensor.mul(unit).arraySync() as number[][],
    );
    thetas.forEach((theta, row) => {
      const read = (x: Float64Array, along = 0) =>
        readAt(family.ansatz, { theta: theta.map((entry, n) => entry + along * velocities[row][n]), offset: 0 }, x);
      (points.arraySync() as number[][][])[row % points.shape[0]].forEach((y, n) => {
        const x = Float64Array.from(y, (entry, k) => centre[k] + halfWidth[k] * entry);
        const { value: u, gradient } = read(x);
        const second = x.map(
          (entry, k) =>
            (read(x.with(k, entry + STEP)).gradient[k] - read(x.with(k, entry - STEP)).gradient[k]) / (2 * STEP),
        );
        assertClose(t, values[row][n], u, TOLERANCE);
        assertClose(t, changes[row][n], (read(x, STEP).value - read(x, -STEP).value) / (2 * STEP), TOLERANCE);
        assertClose(t, wanted[row][n], equation.horizon * rates[kind]({ x, u, gradient, second }), TOLERANCE);
      });
    });
  });
}

test("the Gaussians' ∂ₖₖu matches differences of their gradient", (t) => {
  const wells = splitWells(
    tensorOps,
    { terms: 2, S: [1, 1] },
    tf.tensor([[-1, 0.2, -0.3, 0.5, 0.1, -2, 0.4, 0, -0.3, 0.6]]),
  );
  const at = (y: number[]) => gaussiansAt(tensorOps, wells, tf.tensor([[y]]));
  const y = [0.2, -0.4];
  const slope = (k: number, step: number) =>
    at(y.with(k, y[k] + step))
      .gradient()
      .dataSync()[k];
  // A step of 0.01 leaves an error of its square.
  assertClose(
    t,
    at(y).second().dataSync(),
    [0, 1].map((k) => (slope(k, 0.01) - slope(k, -0.01)) / 0.02),
    1e-3,
  );
});

test("the periodic Jacobian is the derivative of u in θ", async (t) => {
  const { problem, family } = await setUp(inputs.periodic);
  const random = seededRandom(2);
  const theta = tf.tensor([[...family.varied(random)]]);
  const setting = { terms: 24, dimension: 2, axes: 2, horizon: 1, rate: mixed, ...frameOf(problem.equation.domain) };
  const y = family.points(theta, 1, random);
  const at = (where: tf.Tensor) => periodicSurface(tensorOps, setting, where, { y, count: 1 });
  const automatic = tf
    .grad((where) => at(where).value())(theta)
    .slice([0, 2])
    .reshape([24, 6])
    .transpose();
  assertClose(t, at(theta).jacobian().dataSync(), automatic.dataSync(), TOLERANCE);
});

test("Chebyshev's iteration solves least squares, and leaves alone what is barely determined", (t) => {
  const J = tf.tensor([1, 0, 0, 2, 1, 1, 5, 0, 0, 1e-3, 0, 0], [2, 3, 2]);
  // The first row's normal equations are [[2, 1], [1, 5]] v = [3, 6]. The second's exact answer is [2, 1].
  const solution = chebyshevSolve(tensorOps, J, tf.tensor([3, 3, 0, 10, 1e-3, 0], [2, 1, 3]));
  // The iteration is built to leave 4 %.
  assertClose(t, solution.dataSync(), [1, 1, 2, 0], 0.05);
});
