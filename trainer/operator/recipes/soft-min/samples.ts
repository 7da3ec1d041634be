// Terms, times and points to take the residual at. They are drawn once, so that a step only picks rows.
import * as tf from "@tensorflow/tfjs";
import { ThetaflowError } from "../../../../formats/errors.js";
import { multiply, transpose } from "../../../../runtime/core/numerics/matrix.js";
import type { Random } from "../../../../runtime/core/numerics/random.js";
import { describeTerm } from "../../../../runtime/operator/soft-min/row.js";
import type { Settings } from "../../../core/training/settings.js";
import { riccatiFlow } from "../../scenarios/riccati-flow.js";
import type { Correction } from "./correction.js";
import { drawTerm } from "./terms.js";

export interface Batch {
  /** [term][descriptor]. */
  readonly descriptor: tf.Tensor;
  /** [term][1]. */
  readonly s: tf.Tensor;
  /** [term·control][axis + 1]: noiseᵀ∇ of the term's quadratic at time s, as a function of [y, 1]. */
  readonly pulls: tf.Tensor;
  /** [point][axis]. */
  readonly y: tf.Tensor;
  /** [point]: q in the unit problem's terms. */
  readonly running: tf.Tensor;
}

/** A table of `count` rows. */
interface Pool {
  readonly count: number;
  readonly values: Float32Array;
}

const [MOST_TERMS, MOST_POINTS, TERMS_PER_TIME] = [2 ** 17, 2 ** 18, 64];

function termPool({ problem, family }: Correction, wanted: number, random: Random): Pool {
  const times = Math.ceil(Math.min(wanted, MOST_TERMS) / TERMS_PER_TIME);
  const toControls = transpose(problem.noise);
  const rows: number[] = [];
  for (let n = 0; n < times; n++) {
    // Denser near the end of the horizon, where the correction changes fastest.
    const s = ((n + random.uniform()) / times) ** 1.3;
    const flow = riccatiFlow(problem, s);
    for (let k = 0; k < TERMS_PER_TIME; k++) {
      const term = drawTerm(family, random);
      rows.push(...describeTerm(term, family.reference), s, ...multiply(toControls, flow(term)).flat());
    }
  }
  return { count: times * TERMS_PER_TIME, values: Float32Array.from(rows) };
}

function pointPool({ equation, problem, running }: Correction, wanted: number, random: Random): Pool {
  const { dimension, centre, halfWidth, costUnit } = problem;
  const count = Math.min(wanted, MOST_POINTS);
  const y = new Float64Array(count * dimension);
  for (let n = 0; n < count; n++) {
    // Most paths keep to the middle of the domain, and to modest speeds.
    const half = random.uniform() < 0.4 ? 0.7 : 1.05;
    const spread = 0.28 * (random.uniform() < 0.15 ? 1.8 : 1);
    for (let k = 0; k < dimension; k++) {
      y[n * dimension + k] = k < equation.positions ? random.uniform(-half, half) : spread * random.normal();
    }
  }
  const q = running(y.map((entry, n) => centre[n % dimension] + halfWidth[n % dimension] * entry));
  if (!q.every(Number.isFinite))
    throw new ThetaflowError("bad-problem", "The running cost must be finite on the domain");
  const values = new Float32Array(count * (dimension + 1));
  q.forEach((cost, n) => {
    values.set(
      [...y.subarray(n * dimension, (n + 1) * dimension), (cost * equation.horizon) / costUnit],
      n * (dimension + 1),
    );
  });
  return { count, values };
}

function pick({ count, values }: Pool, rows: number, random: Random): tf.Tensor {
  const width = values.length / count;
  const picked = new Float32Array(rows * width);
  for (let n = 0; n < rows; n++) {
    const start = random.index(count) * width;
    picked.set(values.subarray(start, start + width), n * width);
  }
  return tf.tensor2d(picked, [rows, width]);
}

export function createSampler(source: Correction, settings: Settings, random: Random): (random: Random) => Batch {
  const { dimension, noise } = source.problem;
  const terms = termPool(source, settings.steps * settings.batch, random);
  const points = pointPool(source, settings.steps * settings.points, random);
  const pullWidth = noise[0].length * (dimension + 1);
  const widths = [terms.values.length / terms.count - 1 - pullWidth, 1, pullWidth];
  return (stepRandom) => {
    const [descriptor, s, pulls] = tf.split(pick(terms, settings.batch, stepRandom), widths, 1);
    const [y, running] = tf.split(pick(points, settings.points, stepRandom), [dimension, 1], 1);
    return { descriptor, s, pulls: tf.reshape(pulls, [-1, dimension + 1]), y, running: tf.reshape(running, [-1]) };
  };
}
