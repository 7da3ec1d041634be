// Where there is no grid, controllers are run without noise and held against trajectory optimisation.
import { mean } from "../../../runtime/core/numerics/matrix.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import type { Controller } from "../../../runtime/operator/linear/simulate.js";
import { noiselessCost } from "../scenarios/rollout.js";
import type { Scenario, Suite } from "../scenarios/suite.js";
import { gapOf } from "./closed-loop.js";
import type { TrajectoryCase, TrajectoryFindings } from "./evaluation.js";
import { leastCosts } from "./trajectory-optimisation.js";

/** A controller is absent where its plan failed. */
export function compareWithTrajectories(
  suite: Suite,
  scenario: Scenario,
  plan?: Controller,
  baseline?: Controller,
): TrajectoryCase[] {
  const optima = leastCosts(suite, scenario, seededRandom(suite.seed));
  return scenario.starts.map((start, n) => {
    const [cost, baselineCost] = [plan, baseline].map((controller) =>
      controller ? noiselessCost(controller, suite, scenario, start) : Infinity,
    );
    return { cost, optimum: optima[n], baselineCost };
  });
}

export function trajectoryFindings(cases: readonly TrajectoryCase[]): TrajectoryFindings | undefined {
  if (cases.length === 0) return undefined;
  const meanOf = (key: keyof TrajectoryCase): number => mean(cases.map((one) => one[key]));
  const [cost, optimum, baselineCost] = [meanOf("cost"), meanOf("optimum"), meanOf("baselineCost")];
  return { cost, optimum, baselineCost, gap: gapOf(cost, optimum), baselineGap: gapOf(baselineCost, optimum), cases };
}
