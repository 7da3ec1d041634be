import test from "ava";
import { createMppi } from "../../bench/operator/mppi.js";
import { goal, loadRuntime, obstacleCost, simulate } from "../../runtime/index.js";
import { controlEquation, doubleIntegrator, exactBundle } from "../support/bundles.js";

const cost = goal([1, 0], { curvature: 4 });
const start = [-1.5, 0.2];

/** With the Girsanov term, which takes out most of the noise. */
function meanCost(controller, equation) {
  const costs = [0, 1, 2, 3].map((seed) => {
    controller.reset?.();
    const episode = simulate(controller, { equation, start, cost, seed, steps: 80 });
    return episode.cost + episode.girsanov;
  });
  return costs.reduce((a, b) => a + b) / costs.length;
}

const solvable = {
  "a single integrator": controlEquation(),
  "a double integrator": doubleIntegrator({ horizon: 2 }),
  "a drift and full weights": controlEquation({
    A: [
      [-0.3, 1],
      [-1, 0],
    ],
    R: [
      [2, 0.6],
      [0.6, 0.5],
    ],
    Q: [
      [1, 0.3],
      [0.3, 2],
    ],
  }),
};

for (const [name, equation] of Object.entries(solvable)) {
  test(`MPPI comes close to the exact optimum for ${name}`, async (t) => {
    const exact = await loadRuntime(exactBundle(equation));
    await exact.fit(cost);
    const ratio = meanCost(createMppi({ equation, cost, samples: 512 }), equation) / meanCost(exact, equation);
    // Its sampling error costs a per cent or two.
    t.true(Math.abs(ratio - 1) < 0.03, String(ratio));
  });
}

test("MPPI goes round an obstacle, as well on its costmap as on the function", (t) => {
  const equation = controlEquation({ obstacles: [{ kind: "bump", centre: [-0.4, 0.1], width: 0.3, cost: 20 }] });
  const costWith = (running) => meanCost(createMppi({ equation, cost, running, samples: 512 }), equation);
  const [mapped, called, blind] = [undefined, obstacleCost(equation.obstacles), () => 0].map(costWith);
  t.true(Math.abs(mapped / called - 1) < 0.03 && mapped < 0.8 * blind, `${mapped}, ${called}, ${blind}`);
});

test("MPPI repeats itself after a reset, and refuses an odd number of samples", (t) => {
  const equation = controlEquation();
  const mppi = createMppi({ equation, cost, samples: 32, seed: 5 });
  t.is(meanCost(mppi, equation), meanCost(mppi, equation));
  t.throws(() => createMppi({ equation, cost, samples: 33 }), { message: /samples/ });
});
