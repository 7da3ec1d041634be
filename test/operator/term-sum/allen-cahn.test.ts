import test from "ava";
import problem, { viscosity } from "../../../examples/allen-cahn/problem.js";
import { loadRuntime } from "../../../runtime/index.js";
import { train } from "../../../trainer/index.js";
import { squaredError } from "../../../trainer/operator/recipes/term-sum/validate.js";
import { assertRefuses } from "../../support/assertions.js";
import { solveOnRing } from "./grid.js";

const { bytes, bundle } = await train(problem, { backend: "wasm", steps: 150, validations: 1 });

test("the network learns a user's equation from its residual", (t) => {
  // Doing nothing scores 1. These few steps are a small part of the example's training.
  t.true(bundle.metrics.unrefinedError < 0.8);
  t.true(bundle.metrics.relativeResidual < 0.1);
});

const initialValues: Record<string, (x: number) => number> = {
  "two harmonics": (x) => 0.5 * Math.sin(Math.PI * x) + 0.2 * Math.cos(2 * Math.PI * x),
  "a bump": (x) => 0.9 * Math.exp(2 * Math.cos(Math.PI * (x - 0.3)) - 2) - 0.4,
};

for (const [name, g] of Object.entries(initialValues)) {
  test(`Allen–Cahn from ${name} matches finite differences`, async (t) => {
    const { places, values } = solveOnRing(
      g,
      (left, u, right, spacing) => (viscosity * (left - 2 * u + right)) / spacing ** 2 + u - u ** 3,
      { cells: 200, steps: 1500, until: problem.horizon },
    );
    const runtime = await loadRuntime(bytes);
    t.is((await runtime.fit(([x]) => g(x))).status, "ok");
    const error = squaredError(
      places.map((x) => runtime.value([x], problem.horizon)),
      values,
    );
    // The fit alone may leave 0.03 %, which the reaction then amplifies.
    t.true(error < 0.002);
    t.true(squaredError(places.map(g), values) > 0.1, "doing nothing is far off");
    t.true((await runtime.residual()).every(({ relative }) => relative < 0.3));
    await assertRefuses(t, () => runtime.control([0], 0), "not-a-control-problem", /control/);
  });
}
