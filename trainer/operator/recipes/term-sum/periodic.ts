import * as tf from "@tensorflow/tfjs";
import type { EvolutionEquation } from "../../../../formats/bundle.js";
import type { Random } from "../../../../runtime/core/numerics/random.js";
import { frameOf } from "../../../../runtime/operator/linear/unit-problem.js";
import { createPeriodic } from "../../../../runtime/operator/term-sum/periodic.js";
import { tensorOps } from "../../../core/nn/ops.js";
import type { Rate } from "../../problem/equations.js";
import type { StartFamily } from "../../problem/problem.js";
import { heightOf, periodicStarts } from "../../scenarios/periodic-starts.js";
import type { Family } from "./family.js";
import { refiner } from "./periodic-refine.js";
import { periodicSurface } from "./periodic-surface.js";
import { periodicView } from "./periodic-view.js";

export interface PeriodicSetting {
  readonly equation: EvolutionEquation;
  readonly rate: Rate;
  readonly starts?: StartFamily;
  readonly terms?: number;
}

/** Whether F looks at x. An F that does not cannot make u depend on an axis that g is constant along. */
function readsPosition(rate: Rate, dimension: number): boolean {
  let read = false;
  tf.tidy(() => {
    const vector = tf.fill([1, dimension], 0.5);
    rate(tensorOps, {
      get x() {
        read = true;
        return vector;
      },
      u: tf.fill([1, 1], 0.5),
      gradient: vector,
      second: vector,
    });
  });
  return read;
}

/** A Latin hypercube, shared by all rows. Along each axis the points are evenly spaced, which is ideal on a circle. */
function evenPoints(dimension: number, count: number, random: Random): tf.Tensor {
  const values = new Float32Array(count * dimension);
  for (let k = 0; k < dimension; k++) {
    const shift = random.uniform();
    for (let n = 0; n < count; n++) {
      const place = random.index(n + 1);
      values[n * dimension + k] = values[place * dimension + k];
      values[place * dimension + k] = (2 * (n + shift)) / count - 1;
    }
  }
  return tf.tensor(values, [1, count, dimension]);
}

/** The constant and the first harmonic of each axis, which diffusion wears down least. */
function lowestHarmonics(points: tf.Tensor, axes: number): tf.Tensor {
  const phase = tensorOps.mul(tensorOps.slice(points, 0, axes).reshape([-1, axes]), Math.PI);
  const waves = tensorOps.mul(tf.concat([tf.sin(phase), tf.cos(phase)], 1), Math.SQRT2);
  return tf.concat([tf.fill([phase.shape[0], 1], 1), waves], 1);
}

export async function periodicFamily({ equation, rate, starts: given, terms = 80 }: PeriodicSetting): Promise<Family> {
  const frame = frameOf(equation.domain);
  const dimension = frame.centre.length;
  const family = given ?? { spread: 1, axes: dimension, amplitude: 1 };
  const anchored = readsPosition(rate, dimension);
  const shape = { terms, dimension, axes: anchored ? dimension : family.axes };
  const problem = { ...shape, ...frame, horizon: equation.horizon, rate };
  const starts = periodicStarts(frame, family, terms);
  const scales = { spread: family.spread, height: heightOf(family, terms), anchored };
  const refine = refiner(problem, scales);
  const spec = { kind: "periodic", terms } as const;
  return {
    ...starts,
    spec,
    ansatz: await createPeriodic({ spec, equation, range: starts.range, simd: false }),
    view: periodicView(shape, scales),
    points: (_, count, random) => evenPoints(dimension, count, random),
    surface: (theta, points) =>
      periodicSurface(tensorOps, problem, theta, { y: points, count: points.shape[1] as number }),
    refine,
    // Refinement mends the slow modes best of all, so with it they need no weight of their own.
    slowModes: refine ? undefined : (points) => lowestHarmonics(points, shape.axes),
  };
}
