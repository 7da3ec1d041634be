import { ThetaflowError } from "../../../../formats/errors.js";
import type { Settings } from "../../../core/training/settings.js";
import type { Recipe, Task } from "../../../core/training/task.js";
import type { Problem } from "../../problem/problem.js";
import { matchingTask } from "./matching/task.js";
import { residualTask } from "./residual-task.js";

interface Method {
  readonly defaults: Pick<Settings, "steps" | "batch" | "points" | "rate">;
  readonly gpuDefaults?: Method["defaults"];
  createTask(problem: Problem, settings: Settings): Task | Promise<Task>;
}

const methods: Record<"residual" | "adjoint-matching", Method> = {
  residual: {
    defaults: { steps: 12_000, batch: 128, points: 128, rate: 3e-3 },
    gpuDefaults: { steps: 6000, batch: 256, points: 256, rate: 6e-3 },
    createTask: residualTask,
  },
  // Its runs are simulated on the processor, so a GPU's larger batch would only repeat them.
  "adjoint-matching": { defaults: { steps: 12_000, batch: 128, points: 512, rate: 4e-3 }, createTask: matchingTask },
};

const USUAL = "adjoint-matching";

const suits = (method: string): method is keyof typeof methods => Object.hasOwn(methods, method);

/** Learns what obstacles add to each term of the soft-min ansatz. */
export const obstacleRecipe: Recipe<Problem> = {
  defaults: (_, method = USUAL) => ({
    ...methods[suits(method) ? method : USUAL].defaults,
    optimiser: "soap",
    schedule: "cosine",
    clip: 1,
    plateau: 0,
    method,
    augment: 0,
    validations: 8,
  }),
  gpuDefaults: (_, method) => (suits(method) ? methods[method].gpuDefaults : undefined),
  async createTask(problem, settings) {
    if (!suits(settings.method)) {
      const rule = 'Among obstacles, training.method must be "residual" or "adjoint-matching"';
      throw new ThetaflowError("bad-problem", `${rule}. "${settings.method}" is for the Gaussian and periodic ansatz`);
    }
    if (settings.augment > 0 || problem.field.kind) {
      const others = "training.augment and field.kind";
      throw new ThetaflowError("bad-problem", `${others} apply to the Gaussian and periodic ansatz, not to obstacles`);
    }
    return methods[settings.method].createTask(problem, settings);
  },
};
