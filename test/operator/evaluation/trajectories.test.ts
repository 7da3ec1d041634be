import test from "ava";
import { goal } from "../../../runtime/index.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { evaluate, renderReport } from "../../../trainer/index.js";
import { metricWarnings } from "../../../trainer/operator/bundle.js";
import { figureTable } from "../../../trainer/operator/evaluation/figures.js";
import { leastCosts } from "../../../trainer/operator/evaluation/trajectory-optimisation.js";
import { drawSuite } from "../../../trainer/operator/scenarios/suite.js";
import { assertClose } from "../../support/assertions.js";
import { controlEquation, doubleIntegrator, exactBundle } from "../../support/bundles.js";

const counts = { seed: 1, goals: 2, starts: 3, runs: 4 };

function leastCost(equation, start: number[], scenario) {
  const suite = drawSuite(equation, { ...counts, goals: 1 });
  return leastCosts(suite, { ...scenario, starts: [Float64Array.from(start)] }, seededRandom(1))[0];
}

const sharpGoal = (point: number[]) => ({ target: Float64Array.from(point), cost: goal(point, { curvature: 1e6 }) });

test("from rest to rest, a double integrator's least cost is 6d²/T³", (t) =>
  assertClose(t, leastCost(doubleIntegrator({ horizon: 2 }), [-1, 0], sharpGoal([2, 0])), 54 / 8, 1e-4));

test("a terminal cost that is no bowl is minimised too", (t) => {
  // ½v² + 2|3 − v| is least at v = 2.
  const cost = (x) => 2 * Math.abs(x[0] - 2);
  assertClose(t, leastCost(controlEquation({ horizon: 1 }, 1), [-1], { cost }), 4, 1e-4);
});

test("the way round a disc is found from dead ahead, where the straight line has no slope to follow", (t) => {
  const obstacles = [{ kind: "disc", centre: [0, 0], radius: 1, edge: 0.2, cost: 100 }] as const;
  const least = leastCost(controlEquation({ horizon: 1, obstacles }), [-2, 0], sharpGoal([2, 0]));
  // Two tangents and an arc, at a constant speed, round the boundary and round the rim's outer edge.
  const roundAt = (radius) => (2 * Math.sqrt(4 - radius ** 2) + 2 * radius * Math.asin(radius / 2)) ** 2 / 2;
  t.true(least > roundAt(1) && least < 1.005 * roundAt(1.1), `${least}`);
});

test("with no grid, the optimum owes nothing to the bundle", async (t) => {
  const obstacles = [{ kind: "disc", centre: [0, 0, 0], radius: 1.4, edge: 0.4, cost: 20 }] as const;
  const equation = controlEquation({ epsilon: 0.001, obstacles }, 3);
  const blind = await evaluate(exactBundle(equation), counts);
  t.true(blind.trajectories.gap > 0.3, `${blind.trajectories.gap}`);
  t.true(blind.closedLoop.gap < blind.trajectories.gap / 3, "with so little noise, no run of its own goes round");
  t.regex(figureTable(blind)[2][0], /above the best trajectory found/);
  t.regex(renderReport(blind), /cost without noise/);
  const { trajectories } = await evaluate(exactBundle({ ...equation, obstacles: [] }), counts);
  assertClose(t, trajectories.gap, 0, 1e-6);
});

test("a bundle that removes little of the baseline's error is warned of", (t) => {
  t.regex(metricWarnings({ gap: 0.195, baselineGap: 0.2 })[0], /learned next to nothing.* 2.5 %/);
  t.regex(metricWarnings({ controlError: 0.9, baselineControlError: 1 })[0], /learned next to nothing/);
  t.deepEqual(metricWarnings({ gap: 0.05, baselineGap: 0.2 }), []);
});
