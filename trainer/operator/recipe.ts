import * as tf from "@tensorflow/tfjs";
import { ThetaflowError } from "../../formats/errors.js";
import { recordModel } from "../../formats/onnx/record.js";
import { seededRandom } from "../../runtime/random.js";
import { gatedField } from "../fields/gated.js";
import { constants } from "../fields/layers.js";
import { sharedField, type Field, type FieldSize } from "../fields/shared.js";
import type { Problem } from "../problems/problem.js";
import { tensorOps } from "../tensors/ops.js";
import { createVariables, readWeights } from "../tensors/weights.js";
import type { Settings } from "../training/settings.js";
import type { Recipe, Task } from "../training/task.js";
import type { Family } from "./family.js";
import { gaussiansFamily } from "./gaussians.js";
import { leastSquares, type Method } from "./method.js";
import { periodicFamily } from "./periodic.js";
import { livePool } from "./pool.js";
import { fittedStarts, startSampler } from "./starts.js";
import { wholeTrajectories } from "./trajectories.js";
import { validator } from "./validate.js";

const methods: Record<Settings["method"], Method> = {
  residual: livePool,
  adjoint: wholeTrajectories,
  "least-squares": leastSquares,
};

const fields: Record<NonNullable<Problem["field"]["kind"]>, (family: Family, size: Partial<FieldSize>) => Field> = {
  shared: ({ view }, { width = 48, depth = 2 }) => sharedField(view, { width, depth }),
  gated: ({ ansatz }, { width = 128, depth = 3 }) => gatedField(ansatz.width, { width, depth }),
};

/** Streams of the seed for what is drawn once. The steps' own streams count up from zero. */
const STREAMS = { weights: -2, fits: -3, method: -4, heldOut: -5 };

export function familyOf({ equation, ansatz, rate, starts }: Problem): Promise<Family> {
  if (ansatz.kind === "gaussians" && equation.kind === "control") return gaussiansFamily(equation, ansatz.terms);
  if (ansatz.kind === "periodic" && equation.kind === "evolution" && rate) {
    return periodicFamily({ equation, rate, starts, terms: ansatz.terms });
  }
  throw new ThetaflowError("bad-problem", `ansatz "${ansatz.kind}" cannot stand for a ${equation.kind} problem`);
}

async function createTask(problem: Problem, settings: Settings): Promise<Task> {
  const { seed, steps, augment } = settings;
  if (augment > 0 && settings.method !== "adjoint") {
    throw new ThetaflowError("bad-option", `augment needs method "adjoint", not "${settings.method}"`);
  }
  const family = await familyOf(problem);
  const { kind = "shared" } = problem.field;
  const network = fields[kind](family, problem.field);
  // A fit costs as much as some dozens of steps. This many keeps them to a small share of any run.
  const fits = Math.min(96, Math.floor(steps / 200));
  const fitted = await fittedStarts(family, problem.equation.domain, fits, seededRandom(seed, STREAMS.fits));
  const weights = createVariables(network.initialise(seededRandom(seed, STREAMS.weights)));
  const field = (theta: tf.Tensor): tf.Tensor => network.apply(tensorOps, weights, theta);
  const course = { family, settings, weights, field, draw: startSampler(family, fitted) };
  const { state, step } = await methods[settings.method](course, seededRandom(seed, STREAMS.method));
  return {
    weights,
    state,
    step,
    async model() {
      const trained = await readWeights(weights);
      const onnx = recordModel((ops, theta) => network.apply(ops, constants(ops, trained), theta), {
        width: family.ansatz.width,
      });
      return { ansatz: family.spec, range: family.range, field: { kind, onnx } };
    },
    // The same held-out starts whatever the seed, so that runs can be compared.
    validate: validator(problem, family, seededRandom(0, STREAMS.heldOut)),
    dispose: () => tf.dispose([...Object.values(weights), ...Object.values(state)]),
  };
}

/** Learns the field of the Gaussian or the periodic ansatz from the equation's residual alone. */
export const operatorRecipe: Recipe = {
  defaults: ({ field }) => ({
    steps: 6000,
    batch: 12,
    points: 96,
    // SOAP keeps a square matrix for each side of a layer, and a side of the gated field is the whole of θ.
    ...(field.kind === "gated" ? { optimiser: "adam", rate: 1e-3 } : { optimiser: "soap", rate: 3e-3 }),
    schedule: "cosine",
    clip: 1,
    plateau: 0,
    method: "residual",
    augment: 0,
    validations: 10,
  }),
  createTask,
};
