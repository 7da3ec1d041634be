import test from "ava";
import { eigen } from "../../runtime/core/numerics/eigen.js";
import { minimise, type Objective } from "../../runtime/core/numerics/lbfgs.js";
import { apply, matrix } from "../../runtime/core/numerics/matrix.js";
import { assertClose } from "../support/assertions.js";
import { finish } from "../support/fits.js";

const rosenbrock: Objective = ([a, b], gradient) => {
  gradient.set([-2 * (1 - a) - 400 * a * (b - a * a), 200 * (b - a * a)]);
  return (1 - a) ** 2 + 100 * (b - a * a) ** 2;
};

test("L-BFGS crosses Rosenbrock's valley in tens of steps, and leaves its start alone", (t) => {
  const start = Float64Array.of(-1.2, 1);
  assertClose(t, finish(minimise({ objective: rosenbrock, start, iterations: 60 })).x, [1, 1], 1e-6);
  t.deepEqual([...start], [-1.2, 1]);
});

test("it lengthens its step down a long straight slope, and backs off from NaN", (t) => {
  const objective: Objective = function* ([x], gradient) {
    yield;
    gradient[0] = (x - 500) / Math.hypot(1, x - 500);
    return x > 510 ? NaN : Math.hypot(1, x - 500);
  };
  assertClose(t, finish(minimise({ objective, start: new Float64Array(1), iterations: 30 })).x, 500, 1e-6);
});

test("it stops when asked", (t) => {
  const task = { objective: rosenbrock, start: Float64Array.of(-1.2, 1), iterations: 60 };
  const { value } = finish(minimise({ ...task, stop: (loss) => loss < 1 }));
  t.true(value < 1 && value > 0.1);
});

test("the eigenvalues of the second difference are those of its closed form", (t) => {
  const a = matrix(6, 6, (i, j) => [2, -1][Math.abs(i - j)] ?? 0);
  const { values, vectors } = eigen(a);
  const known = values.map((_, k) => 2 - 2 * Math.cos(((k + 1) * Math.PI) / 7));
  assertClose(
    t,
    values.toSorted((p, q) => p - q),
    known,
    1e-13,
  );
  vectors.forEach((vector, k) =>
    assertClose(
      t,
      apply(a, vector),
      vector.map((entry) => entry * values[k]),
      1e-13,
    ),
  );
});
