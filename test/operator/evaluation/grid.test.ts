import test from "ava";
import { drawSuite } from "../../../trainer/operator/scenarios/suite.js";
import { rollOut } from "../../../trainer/operator/scenarios/rollout.js";
import { solveOnGrid, suitsGrid } from "../../../trainer/operator/evaluation/grid.js";
import { assertClose, assertRefuses } from "../../support/assertions.js";
import { controlEquation, doubleIntegrator } from "../../support/bundles.js";

const coarse = { slices: 24 };

test("a bowl so steep that ψ underflows has its closed-form value and control", (t) => {
  const solution = solveOnGrid(controlEquation({ epsilon: 0.08 }), ([x, y]) => 1e4 + 50 * (x * x + y * y), coarse);
  // Nodes are 0.07 apart, and ψ begins with a deviation of only 0.04.
  assertClose(t, solution.value([-3, -3], 0) - 1e4, 9.6493103718, 2e-4);
  assertClose(t, solution.control([-3, -3], 0), [2.9702970297, 2.9702970297], 2e-4);
});

test("R and Q give the Riccati equation's tanh", (t) => {
  const equation = controlEquation({
    R: [
      [4, 0],
      [0, 1],
    ],
    Q: [
      [1, 0],
      [0, 4],
    ],
  });
  // Splitting is second order: (2/24)² times a modest constant.
  assertClose(
    t,
    solveOnGrid(equation, () => 0, coarse).control([1, 1], 0),
    [-Math.tanh(0.5) / 2, -2 * Math.tanh(2)],
    3e-3,
  );
});

test("a forbidden half-plane has the value that the normal distribution gives", (t) => {
  const solution = solveOnGrid(controlEquation({ epsilon: 0.5 }), ([x]) => (x < 0 ? Infinity : 0), coarse);
  // The boundary is placed only to within half a cell, which is 0.085.
  assertClose(t, solution.value([1, 0], 0), -Math.log(0.841345), 0.03);
  t.true(solution.control([-3, 0], 1).every(Number.isFinite));
});

test("among obstacles, driving by the grid's control costs the grid's value", (t) => {
  const equation = controlEquation({
    epsilon: 0.2,
    obstacles: [{ kind: "bump", centre: [0, 0], width: 0.8, cost: 6 }],
  });
  const suite = drawSuite(equation, { seed: 1, goals: 1, starts: 3, runs: 64 });
  const [scenario] = suite.scenarios;
  const solution = solveOnGrid(equation, scenario.cost, { slices: 40 });
  for (const [i, { cost, optimum }] of rollOut(solution, suite, scenario).entries()) {
    // Sampling noise, and the 200 steps over which the control is held.
    assertClose(
      t,
      [cost, optimum].map((figure) => figure / solution.value(scenario.starts[i], 0)),
      [1, 1],
      0.015,
    );
  }
});

test("what the grid cannot solve is refused", async (t) => {
  const others = [
    doubleIntegrator(),
    controlEquation({}, 3),
    controlEquation({ epsilon: 1e-5 }),
    controlEquation({
      R: [
        [2, 1],
        [1, 2],
      ],
    }),
  ];
  t.deepEqual(others.map(suitsGrid), [false, false, false, false]);
  await assertRefuses(t, () => solveOnGrid(others[0], () => 0), "bad-input", /2-D single integrator/);
});
