import type { Problem } from "../../operator/problem/problem.js";
import type { ArmSpec } from "../../../formats/arm.js";
import { type ArmFigures, driveSuite, figuresOf, straightBundle } from "../evaluation/moves.js";
import type { ArmBundle } from "../../../formats/kinds.js";
import { drawArmSuite } from "../evaluation/scenarios.js";
import type { Recipe, Task } from "../../core/training/task.js";
import { correctionTask, obstacleRecipe } from "../../operator/recipes/soft-min/recipe.js";
import { residualLoss } from "../../operator/recipes/soft-min/residual.js";
import { createArmSampler } from "./samples.js";

/** The held-out moves are run at this period or the arm's, whichever is longer, to save time. */
const VALIDATION_PERIOD = 0.025;

/** The share of moves that did not arrive, and a tenth of the share by which the others' paths exceed a straight line. */
const errorOf = ({ moves, arrived, detour }: ArmFigures): number =>
  1 - arrived / moves + (arrived && Math.max(detour - 1, 0) / 10);

function validator(arm: ArmSpec, seed: number): Task["validate"] {
  const suite = drawArmSuite(arm, { seed, goals: 64, starts: 8 });
  const measure = async (bundle: ArmBundle): Promise<ArmFigures> =>
    figuresOf((await driveSuite(bundle, suite, "joints")).moves);
  let straight: ArmFigures | undefined;
  return async (trained) => {
    const bundle = { ...trained, arm: { ...arm, period: Math.max(arm.period, VALIDATION_PERIOD) } };
    const figures = await measure(bundle);
    straight ??= await measure(straightBundle(bundle));
    const { moves, arrived, touched, detour } = figures;
    const metrics = {
      moves,
      arrived,
      touched,
      detour,
      baselineArrived: straight.arrived,
      baselineDetour: straight.detour,
    };
    return { error: errorOf(figures), baseline: errorOf(straight), metrics };
  };
}

/** The soft-min ansatz's correction for obstacles, learned for the terms that an arm's fit makes. */
export const armRecipe: Recipe<Problem> = {
  defaults: (problem) => ({ ...obstacleRecipe.defaults(problem), steps: 2000, validations: 4 }),
  createTask: async (source, settings) =>
    correctionTask(source, settings, ({ problem, family }, random) => {
      const [arm, { horizon }] = [source.arm as ArmSpec, source.equation];
      return {
        draw: createArmSampler({ arm, problem, horizon, reference: family.reference }, settings, random),
        // The usual effort is that of 1 rad/s.
        loss: (residual) => residualLoss(residual, horizon / problem.costUnit),
        validate: validator(arm, settings.seed),
      };
    }),
};
