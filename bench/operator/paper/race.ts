// Ways of training and kinds of field, each given the same processor time.
import type { Bundle } from "../../../formats/bundle.js";
import { Learner } from "../../../trainer/core/training/learner.js";
import { learningRate } from "../../../trainer/core/training/schedule.js";
import type { Settings } from "../../../trainer/core/training/settings.js";
import type { Problem } from "../../../trainer/operator/problem/problem.js";
import { operatorRecipe } from "../../../trainer/operator/recipes/term-sum/recipe.js";
import { cpuSeconds } from "../speed/clock.js";

export interface Entrant {
  readonly name: string;
  readonly field: Problem["field"];
  readonly method: Settings["method"];
}

const methods = { "least squares": "least-squares", adjoint: "adjoint", "live trajectories": "residual" } as const;
const fields = { gated: { kind: "gated", width: 128, depth: 5 }, shared: { kind: "shared" } } as const;

export const entrants: readonly Entrant[] = Object.entries(fields).flatMap(([kind, field]) =>
  Object.entries(methods).map(([name, method]) => ({ name: `${kind}, ${name}`, field, method })),
);

/**
 * Trains with the field's default settings until `seconds` of processor time are spent, which a busy machine does not
 * distort. The rate decays over that time, and the last weights are the result.
 */
export async function trainFor(
  base: Problem,
  { name, field, method }: Entrant,
  seconds: number,
): Promise<{ bundle: Bundle; weights: number }> {
  const problem = { ...base, field };
  // Here `steps` sets only the warm-up. So few also leave out the fitted starts, so all entrants see the same ones.
  const settings = { ...operatorRecipe.defaults(problem), seed: 1, method, steps: 100 };
  const began = cpuSeconds();
  const task = await operatorRecipe.createTask(problem, settings);
  const learner = new Learner(task, settings);
  let steps = 0;
  for (let done = 0; done < 1; done = (cpuSeconds() - began) / seconds) {
    learner.step(steps, learningRate(settings, steps, done));
    if (++steps % 20 === 0 && !(await learner.settle())) throw new Error(`${name} diverged by step ${steps}`);
  }
  const training = { settings, backend: "wasm", steps, seconds, cpuSeconds: seconds, curve: [] };
  const bundle = { name, equation: problem.equation, ...(await task.model()), training, metrics: {} };
  const weights = Object.values(task.weights).reduce((sum, { size }) => sum + size, 0);
  learner.dispose();
  task.dispose();
  return { bundle, weights };
}
