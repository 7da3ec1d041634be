// Adam, and SOAP, which is Adam in the eigenbases of each matrix's E[GGᵀ] and E[GᵀG]. Residual losses are
// ill-conditioned in just those directions.
import * as tf from "@tensorflow/tfjs";
import { scalar } from "../nn/constants.js";
import { mapNamed, type Named } from "../nn/layers.js";
import { packingOf } from "../nn/packing.js";
import { turnTowardEigenvectors } from "./eigenbasis.js";
import type { Settings } from "./settings.js";

/** Call its methods inside `tf.tidy`. */
export interface Optimiser {
  /** Moves the weights, with `step` counting from 0. */
  apply(gradients: Named<tf.Tensor>, step: number, rate: number): void;
  /** All that it remembers, weight by weight, under the names that checkpoints use. */
  save(): Named<tf.Tensor>;
  restore(saved: (name: string) => tf.Tensor): void;
  dispose(): void;
}

interface Method {
  /** The decays of the gradient's running mean and of its running squares. */
  readonly mean: number;
  readonly square: number;
  rotates(weight: tf.Tensor): boolean;
}

/** Past this length, turning a side costs more than the step it would improve. */
const LONGEST_SIDE = 512;

const methods: Record<Settings["optimiser"], Method> = {
  adam: { mean: 0.9, square: 0.999, rotates: () => false },
  soap: { mean: 0.95, square: 0.99, rotates: ({ rank, shape }) => rank === 2 && Math.max(...shape) <= LONGEST_SIDE },
};

/** The bases turn at every step while they are far off, and then at every tenth. */
const turnsAt = (step: number): boolean => step < 40 || step % 10 === 0;

type Side = Readonly<Record<"identity" | "basis" | "covariance", tf.Variable>>;
type Sides = Readonly<Record<"left" | "right", Side>>;

const sideOf = (length: number): Side => ({
  identity: tf.variable(tf.eye(length), false),
  basis: tf.variable(tf.eye(length), false),
  covariance: tf.variable(tf.zeros([length, length]), false),
});

const intoBases = (x: tf.Tensor, { left, right }: Sides): tf.Tensor =>
  tf.matMul(tf.matMul(left.basis, x, true), right.basis);

const outOfBases = (x: tf.Tensor, { left, right }: Sides): tf.Tensor =>
  tf.matMul(tf.matMul(left.basis, x), right.basis, false, true);

/** { a: { b } } as { "a/b" }. */
export const flatten = <T>(groups: Named<Named<T>>): Named<T> =>
  Object.fromEntries(
    Object.entries(groups).flatMap(([group, named]) =>
      Object.entries(named).map(([name, entry]) => [`${group}/${name}`, entry]),
    ),
  );

function decayAndAdd(variable: tf.Variable, decay: number, addend: tf.Tensor): void {
  variable.assign(tf.add(tf.mul(variable, scalar(decay)), addend));
}

/** What shortens a vector to `longest`, where that is not 0. */
function clipFactor(vector: tf.Tensor, longest: number): tf.Tensor {
  if (longest === 0) return scalar(1);
  return tf.div(scalar(longest), tf.maximum(tf.sqrt(tf.sum(tf.square(vector))), scalar(longest)));
}

export function createOptimiser(
  weights: Named<tf.Variable>,
  settings: Pick<Settings, "optimiser" | "clip">,
): Optimiser {
  const method = methods[settings.optimiser];
  const { size, join, split } = packingOf(weights);
  // Adam's moments, of all the weights together, each in its own bases.
  const [mean, square] = tf.tidy(() => [0, 1].map(() => tf.variable(tf.zeros([size]), false)));
  const rotated = Object.entries(weights).filter(([, weight]) => method.rotates(weight));
  const bases: Named<Sides> = mapNamed(Object.fromEntries(rotated), ({ shape }) =>
    tf.tidy(() => ({ left: sideOf(shape[0]), right: sideOf(shape[1] as number) })),
  );
  const sideVariables = flatten(mapNamed(bases, (sides) => flatten(sides)));
  const rotate = (parts: Named<tf.Tensor>, way: typeof intoBases): Named<tf.Tensor> =>
    mapNamed(parts, (part, name) => (name in bases ? tf.tidy(() => way(part, bases[name])) : part));

  function adam(gradient: tf.Tensor, step: number, rate: number): tf.Tensor {
    decayAndAdd(mean, method.mean, tf.mul(gradient, scalar(1 - method.mean)));
    decayAndAdd(square, method.square, tf.mul(tf.square(gradient), scalar(1 - method.square)));
    const unbias = Math.sqrt(1 - method.square ** (step + 1)) / (1 - method.mean ** (step + 1));
    return tf.mul(tf.div(mean, tf.add(tf.sqrt(square), scalar(1e-9))), tf.scalar(rate * unbias));
  }

  function updateCovariances(gradients: Named<tf.Tensor>, factor: tf.Tensor): void {
    const share = tf.mul(factor, scalar(Math.sqrt(1 - method.square)));
    for (const [name, { left, right }] of Object.entries(bases)) {
      tf.tidy(() => {
        const sample = tf.mul(gradients[name], share);
        decayAndAdd(left.covariance, method.square, tf.matMul(sample, sample, false, true));
        decayAndAdd(right.covariance, method.square, tf.matMul(sample, sample, true));
      });
    }
  }

  function turnBases(): void {
    const momentum = rotate(split(mean), outOfBases);
    for (const { basis, covariance, identity } of Object.values(bases).flatMap(({ left, right }) => [left, right])) {
      tf.tidy(() => basis.assign(turnTowardEigenvectors(basis, covariance, identity)));
    }
    mean.assign(join(rotate(momentum, intoBases)));
  }

  return {
    apply(gradients, step, rate) {
      // The bases are orthogonal, so the gradient is as long in them as it was.
      const gradient = join(rotate(gradients, intoBases));
      const factor = clipFactor(gradient, settings.clip);
      const moves = rotate(split(tf.tidy(() => adam(tf.mul(gradient, factor), step, rate))), outOfBases);
      for (const [name, weight] of Object.entries(weights)) weight.assign(tf.sub(weight, moves[name]));
      if (rotated.length === 0) return;
      updateCovariances(gradients, factor);
      if (turnsAt(step)) turnBases();
    },
    save() {
      const [means, squares] = [split(mean), split(square)];
      const moments = mapNamed(weights, (_, name) => ({ mean: means[name], square: squares[name] }));
      return { ...flatten(moments), ...sideVariables };
    },
    restore(saved) {
      mean.assign(join(mapNamed(weights, (_, name) => saved(`${name}/mean`))));
      square.assign(join(mapNamed(weights, (_, name) => saved(`${name}/square`))));
      for (const [name, variable] of Object.entries(sideVariables)) variable.assign(saved(name));
    },
    dispose: () => tf.dispose([mean, square, sideVariables]),
  };
}
