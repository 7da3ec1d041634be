// Every kind of field, with every method that trains it, at the smallest size that still has each kind of layer.
import { obstacleRecipe } from "../../../trainer/operator/recipes/soft-min/recipe.js";
import { operatorRecipe } from "../../../trainer/operator/recipes/term-sum/recipe.js";
import type { ProblemInput } from "../../../trainer/operator/problem/input.js";
import type { SettingsInput } from "../../../trainer/core/training/settings.js";
import { loadProblem } from "../../../trainer/load.js";

const sizes = { batch: 4, points: 8, steps: 1, validations: 1 };
const network = { width: 8, depth: 1 };
const floor = {
  dynamics: "single-integrator",
  dimension: 2,
  domain: { low: -2, high: 2 },
  horizon: 1,
  epsilon: 0.2,
} as const;

const families = {
  gaussians: { ...floor, ansatz: { kind: "gaussians", terms: 4 } },
  heat: { equation: "heat", dimension: 2, horizon: 0.1, ansatz: { terms: 4 } },
  hyperbolic: { equation: "hyperbolic", dimension: 2, horizon: 0.1, ansatz: { terms: 4 } },
} as const;

const methods: Record<string, SettingsInput> = {
  residual: { method: "residual" },
  adjoint: { method: "adjoint" },
  "least-squares": { method: "least-squares" },
};

const operator = (family: keyof typeof families, kind: "shared" | "gated", method: string): [string, ProblemInput] => [
  `${kind} field, ${method}, ${family}`,
  { ...families[family], field: { kind, ...network }, training: { ...sizes, ...methods[method] } },
];

const corrected = {
  ...floor,
  obstacles: [{ kind: "bump", centre: [0, 0], width: 0.5, cost: 4 }],
  ansatz: { features: 7, branches: 2 },
  field: network,
  training: { ...sizes, ...methods.residual },
};

export const smallProblems: Record<string, ProblemInput> = Object.fromEntries([
  operator("gaussians", "shared", "residual"),
  operator("heat", "shared", "adjoint"),
  operator("hyperbolic", "shared", "least-squares"),
  operator("heat", "gated", "residual"),
  operator("gaussians", "gated", "adjoint"),
  operator("heat", "gated", "least-squares"),
  ["corrected field", corrected],
  ["corrected field, adjoint matching", { ...corrected, training: { ...sizes, method: "adjoint-matching" } }],
]);

/** An emulated GPU takes about a millisecond a kernel, so the problems with the most kernels are run only on request. */
const everything = process.env.THETAFLOW_TEST_WEBGPU === "all";

export const gpuSteps = Object.fromEntries(
  Object.entries(smallProblems).filter(([, { training }]) => everything || training?.method !== "adjoint"),
);

/** A run adds an optimiser and an export to a step, and neither depends on the method. */
export const gpuRuns = Object.fromEntries(
  Object.entries(smallProblems)
    .filter(([, { training }]) => (training?.method ?? "residual") === "residual")
    .flatMap(([name, input]) => (["adam", "soap"] as const).map((optimiser) => ({ name, input, optimiser })))
    .filter(({ name, optimiser }) => everything || (optimiser === "soap") === name.startsWith("gated"))
    .map((run) => [`${run.name}, ${run.optimiser}`, run]),
);

/** A task on the active backend, ready for its first step. */
export async function taskFor(input: ProblemInput, overrides: SettingsInput = {}) {
  const problem = await loadProblem(input);
  const recipe = problem.ansatz.kind === "soft-min" ? obstacleRecipe : operatorRecipe;
  const settings = { seed: 1, ...recipe.defaults(problem, problem.training.method), ...problem.training, ...overrides };
  const task = await recipe.createTask(problem, settings);
  await task.prepare?.(0);
  return { settings, task };
}
