import * as tf from "@tensorflow/tfjs";
import type { Model } from "../../../../formats/bundle.js";
import { ThetaflowError } from "../../../../formats/errors.js";
import { recordModel } from "../../../../formats/onnx/record.js";
import type { Program } from "../../../../formats/ops.js";
import { seededRandom } from "../../../../runtime/core/numerics/random.js";
import { constants } from "../../../core/nn/layers.js";
import { tensorOps } from "../../../core/nn/ops.js";
import { createVariables, readWeights } from "../../../core/nn/weights.js";
import type { Settings } from "../../../core/training/settings.js";
import type { Recipe, Task } from "../../../core/training/task.js";
import { gatedField } from "../../fields/gated.js";
import { sharedField, type Field, type FieldSize } from "../../fields/shared.js";
import type { Problem } from "../../problem/problem.js";
import type { Family } from "./family.js";
import { gaussiansFamily } from "./gaussians.js";
import { leastSquares, type Method } from "./method.js";
import { periodicFamily } from "./periodic.js";
import { livePool } from "./pool.js";
import { fittedStarts, startSampler } from "./starts.js";
import { wholeTrajectories } from "./trajectories.js";
import { validator } from "./validate.js";

const methods: Record<Exclude<Settings["method"], "adjoint-matching">, Method> = {
  residual: livePool,
  adjoint: wholeTrajectories,
  "least-squares": leastSquares,
};

const fields: Record<NonNullable<Problem["field"]["kind"]>, (family: Family, size: Partial<FieldSize>) => Field> = {
  shared: ({ view }, { width = 48, depth = 2 }) => sharedField(view, { width, depth }),
  gated: ({ ansatz }, { width = 128, depth = 3 }) => gatedField(ansatz.width, { width, depth }),
};

/** Streams of the seed for what is drawn once. The loop keeps those from 1000 on for its steps. */
const STREAMS = { weights: 1, fits: 2, method: 3, heldOut: 4 };

export function familyOf({ equation, ansatz, rate, starts }: Problem): Promise<Family> {
  if (ansatz.kind === "gaussians" && equation.kind === "control") return gaussiansFamily(equation, ansatz.terms);
  if (ansatz.kind === "periodic" && equation.kind === "evolution" && rate) {
    return periodicFamily({ equation, rate, starts, terms: ansatz.terms });
  }
  throw new ThetaflowError("bad-problem", `ansatz "${ansatz.kind}" cannot stand for a ${equation.kind} problem`);
}

async function createTask(problem: Problem, settings: Settings): Promise<Task> {
  const { seed, steps, augment, method } = settings;
  if (method === "adjoint-matching") {
    const choices = Object.keys(methods).join(", ");
    throw new ThetaflowError("bad-option", `method "${method}" needs the soft-min ansatz. This one takes ${choices}`);
  }
  if (augment > 0 && method !== "adjoint") {
    throw new ThetaflowError("bad-option", `augment needs method "adjoint", not "${method}"`);
  }
  const family = await familyOf(problem);
  const { kind = "shared" } = problem.field;
  const network = fields[kind](family, problem.field);
  const initial = network.initialise(seededRandom(seed, STREAMS.weights));
  const fitted = await fittedStarts(family, problem.equation.domain, steps, seededRandom(seed, STREAMS.fits));
  const weights = createVariables(initial);
  const field = (theta: tf.Tensor): tf.Tensor => network.apply(tensorOps, weights, theta);
  const inputs = { family, settings, weights, field, draw: startSampler(family, fitted) };
  const { state, step } = await methods[method](inputs, seededRandom(seed, STREAMS.method));
  // The gated field is kept as the paper has it.
  const refine = kind === "shared" ? family.refine : undefined;
  async function exported(finish?: Family["refine"]): Promise<Model> {
    const trained = await readWeights(weights);
    const program: Program = (ops, theta) => {
      const velocity = network.apply(ops, constants(ops, trained), theta);
      return finish ? finish(ops, theta, velocity) : velocity;
    };
    const onnx = recordModel(program, { width: family.ansatz.width });
    return { ansatz: family.spec, range: family.range, field: { kind, onnx } };
  }
  // The same held-out starts whatever the seed, so that runs can be compared.
  const validate = validator(problem, family, seededRandom(0, STREAMS.heldOut));
  return {
    weights,
    state,
    step,
    model: () => exported(refine),
    async validate(bundle) {
      const result = await validate(bundle);
      if (!refine) return result;
      const { error } = await validate({ ...bundle, ...(await exported()) });
      return { ...result, metrics: { ...result.metrics, ...(error < Infinity && { unrefinedError: error }) } };
    },
    dispose: () => tf.dispose([...Object.values(weights), ...Object.values(state)]),
  };
}

/** Learns the field of the Gaussian or the periodic ansatz from the equation's residual alone. */
export const operatorRecipe: Recipe<Problem> = {
  defaults: ({ field }) => ({
    steps: 6000,
    batch: 12,
    points: 96,
    // SOAP keeps a square matrix for each side of a layer, and a side of the gated field is the whole of θ.
    ...(field.kind === "gated" ? { optimiser: "adam", rate: 1e-3 } : { optimiser: "soap", rate: 5e-3 }),
    schedule: "cosine",
    clip: 1,
    plateau: 0,
    method: "residual",
    augment: 0,
    validations: 10,
  }),
  gpuDefaults: ({ field }) => ({ steps: 2000, batch: 48, points: 192, rate: field.kind === "gated" ? 1.6e-3 : 8e-3 }),
  createTask,
};
