import * as tf from "@tensorflow/tfjs";
import { mapNamed } from "../nn/layers.js";
import { turnTowardEigenvectors } from "./eigenbasis.js";
import type { Settings } from "../problems/training-settings.js";
import type { Named } from "../nn/layers.js";

export interface Optimiser {
  /** All that it remembers. */
  readonly state: Named<tf.Variable>;
  /** Moves the weights. Call it inside `tf.tidy`, with `step` counting from 0. */
  apply(gradients: Named<tf.Tensor>, step: number, rate: number): void;
}

/** How one weight's gradient becomes a direction of descent. */
interface Rule {
  readonly state: Named<tf.Variable>;
  direction(gradient: tf.Tensor, step: number): tf.Tensor;
}

interface Decays {
  readonly mean: number;
  readonly square: number;
}

function average(variable: tf.Variable, sample: tf.Tensor, decay: number): void {
  variable.assign(tf.add(tf.mul(variable, decay), tf.mul(sample, 1 - decay)));
}

function adam(weight: tf.Tensor, decays: Decays = { mean: 0.9, square: 0.999 }): Rule {
  const [mean, square] = [0, 1].map(() => tf.variable(tf.zerosLike(weight), false));
  return {
    state: { mean, square },
    direction(gradient, step) {
      average(mean, gradient, decays.mean);
      average(square, tf.square(gradient), decays.square);
      const unbias = Math.sqrt(1 - decays.square ** (step + 1)) / (1 - decays.mean ** (step + 1));
      return tf.mul(tf.div(mean, tf.add(tf.sqrt(square), 1e-9)), unbias);
    },
  };
}

const SOAP_DECAYS: Decays = { mean: 0.95, square: 0.99 };
/** Past this length, turning a side costs more than the step it would improve. */
const LONGEST_SIDE = 512;
/** The bases turn at every step while they are far off, and then at every tenth. */
const turnsAt = (step: number): boolean => step < 40 || step % 10 === 0;

/** Adam in the eigenbases of E[GGᵀ] and E[GᵀG]. Residual losses are ill-conditioned in just those directions. */
function soap(weight: tf.Tensor): Rule {
  const inner = adam(weight, SOAP_DECAYS);
  if (weight.rank !== 2 || Math.max(...weight.shape) > LONGEST_SIDE) return inner;
  const sides = weight.shape.map((length) => ({
    identity: tf.variable(tf.eye(length), false),
    basis: tf.variable<tf.Rank>(tf.eye(length), false),
    covariance: tf.variable(tf.zeros([length, length]), false),
  }));
  const [left, right] = sides;
  const into = (x: tf.Tensor): tf.Tensor => tf.matMul(tf.matMul(left.basis, x, true), right.basis);
  const back = (x: tf.Tensor): tf.Tensor => tf.matMul(tf.matMul(left.basis, x), right.basis, false, true);
  return {
    state: { ...inner.state, ...flatten({ left, right }) },
    direction(gradient, step) {
      average(left.covariance, tf.matMul(gradient, gradient, false, true), SOAP_DECAYS.square);
      average(right.covariance, tf.matMul(gradient, gradient, true), SOAP_DECAYS.square);
      const direction = back(inner.direction(into(gradient), step));
      if (turnsAt(step)) {
        const momentum = back(inner.state.mean);
        for (const side of sides) side.basis.assign(turnTowardEigenvectors(side.basis, side.covariance, side.identity));
        inner.state.mean.assign(into(momentum));
      }
      return direction;
    },
  };
}

/** { a: { b } } as { "a/b" }. */
export const flatten = <T>(groups: Named<Named<T>>): Named<T> =>
  Object.fromEntries(
    Object.entries(groups).flatMap(([group, named]) =>
      Object.entries(named).map(([name, entry]) => [`${group}/${name}`, entry]),
    ),
  );

function clipped(gradients: Named<tf.Tensor>, longest: number): Named<tf.Tensor> {
  if (longest === 0) return gradients;
  const length = tf.sqrt(tf.addN(Object.values(gradients).map((gradient) => tf.sum(tf.square(gradient)))));
  const factor = tf.div(longest, tf.maximum(length, longest));
  return mapNamed(gradients, (gradient) => tf.mul(gradient, factor));
}

const rules: Record<Settings["optimiser"], (weight: tf.Tensor) => Rule> = { adam, soap };

export function createOptimiser(
  weights: Named<tf.Variable>,
  settings: Pick<Settings, "optimiser" | "clip">,
): Optimiser {
  let perWeight: Named<Rule> = {};
  tf.tidy(() => void (perWeight = mapNamed(weights, (weight) => rules[settings.optimiser](weight))));
  return {
    state: flatten(mapNamed(perWeight, (rule) => rule.state)),
    apply(gradients, step, rate) {
      for (const [name, gradient] of Object.entries(clipped(gradients, settings.clip))) {
        weights[name].assign(tf.sub(weights[name], tf.mul(perWeight[name].direction(gradient, step), rate)));
      }
    },
  };
}
