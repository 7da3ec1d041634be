// The soft-min ansatz in plain TypeScript: the fallback where WebAssembly SIMD cannot run, and the oracle for it.
import type { CorrectionSpec } from "../../../../formats/bundle.js";
import { interpolate, type Trajectory } from "../../../core/numerics/ode/trajectory.js";
import { layoutOf } from "../row.js";

export interface SoftMinShape {
  readonly dimension: number;
  readonly correction?: CorrectionSpec;
}

/** One query and its answer, in the unit problem's coordinates. */
export interface UnitProbe {
  readonly y: Float64Array;
  /** The point of the domain nearest to y, where the correction is read. */
  readonly nearest: Float64Array;
  /** The share of the correction that applies. It scales δ and ∇δ alike: its own slope would push robots outward. */
  fade: number;
  s: number;
  /** Out: w. */
  w: number;
  /** Out: ∇w. */
  readonly slope: Float64Array;
}

/** Answers probes from one trajectory, allocating nothing. */
export type Reader = (probe: UnitProbe) => void;

/** A weight below this changes no float64 sum that it could be added to. */
const NEGLIGIBLE = 1e-18;

/** Turns `count` levels into their weights in place, and writes −log Σ exp(−level) after them. */
function softMin(levels: Float64Array, count: number): void {
  let least = Infinity;
  for (let i = 0; i < count; i++) least = Math.min(least, levels[i]);
  let total = 0;
  for (let i = 0; i < count; i++) total += levels[i] = Math.exp(least - levels[i]);
  for (let i = 0; i < count; i++) levels[i] /= total;
  levels[count] = least - Math.log(total);
}

/** The network φ. */
interface Network {
  /** φ at the last point given to `forward`. */
  readonly features: Float64Array;
  /** The caller writes ∂w/∂φ here, and `backward` uses it up. */
  readonly pull: Float64Array;
  forward(y: Float64Array): void;
  /** Adds pullᵀ·∂φ/∂y to `slope`. */
  backward(slope: Float64Array): void;
}

function plainNetwork({ features }: CorrectionSpec): Network {
  const layers = features.map((layer) => {
    const vector = (): Float64Array => new Float64Array(layer.bias.length);
    return { ...layer, output: vector(), derivative: vector(), pull: vector() };
  });
  const last = layers[layers.length - 1];
  return {
    features: last.output,
    pull: last.pull,
    forward(y) {
      for (let l = 0; l < layers.length; l++) {
        const { activation, weights, bias, output, derivative } = layers[l];
        const input = l > 0 ? layers[l - 1].output : y;
        for (let j = 0; j < output.length; j++) {
          let sum = bias[j];
          for (let i = 0; i < input.length; i++) sum += input[i] * weights[i * output.length + j];
          output[j] = activation === "sin" ? Math.sin(sum) : Math.tanh(sum);
          derivative[j] = activation === "sin" ? Math.cos(sum) : 1 - output[j] * output[j];
        }
      }
    },
    backward(slope) {
      for (let l = layers.length - 1; l >= 0; l--) {
        const { weights, derivative, pull } = layers[l];
        const below = l > 0 ? layers[l - 1].pull.fill(0) : slope;
        for (let j = 0; j < pull.length; j++) pull[j] *= derivative[j];
        for (let i = 0; i < below.length; i++) {
          let sum = 0;
          for (let j = 0; j < pull.length; j++) sum += weights[i * pull.length + j] * pull[j];
          below[i] += sum;
        }
      }
    },
  };
}

/** The two halves of the correction, on either side of the soft minimum over terms. */
interface Correction {
  addLevels(probe: UnitProbe, levels: Float64Array): void;
  addSlope(probe: UnitProbe, weights: Float64Array): void;
}

function plainCorrection(dimension: number, spec: CorrectionSpec, theta: Float64Array): Correction {
  const { z, width } = layoutOf(dimension, spec);
  const { branches } = spec;
  const network = plainNetwork(spec);
  const { features, pull } = network;
  /** [term][branch]: each branch's weight within its term. */
  const shares = Array.from({ length: theta.length / width }, () => new Float64Array(branches + 1));
  return {
    addLevels(probe, levels) {
      network.forward(probe.nearest);
      for (let i = 0; i < shares.length; i++) {
        for (let b = 0, at = i * width + z; b < branches; b++, at += features.length + 1) {
          let sum = theta[at + features.length];
          for (let f = 0; f < features.length; f++) sum += theta[at + f] * features[f];
          shares[i][b] = sum;
        }
        softMin(shares[i], branches);
        levels[i] += probe.fade * (shares[i][branches] + Math.log(branches));
      }
    },
    addSlope(probe, weights) {
      pull.fill(0);
      for (let i = 0; i < shares.length; i++) {
        for (let b = 0, at = i * width + z; b < branches; b++, at += features.length + 1) {
          const weight = probe.fade * weights[i] * shares[i][b];
          if (weight > NEGLIGIBLE) for (let f = 0; f < features.length; f++) pull[f] += weight * theta[at + f];
        }
      }
      network.backward(probe.slope);
    },
  };
}

export function plainReader({ dimension: d, correction: spec }: SoftMinShape, trajectory: Trajectory): Reader {
  const { r, c, width } = layoutOf(d, spec);
  const terms = trajectory.size / width;
  const theta = new Float64Array(trajectory.size);
  const held = { s: NaN };
  const levels = new Float64Array(terms + 1);
  /** [term][axis]: Py + r. */
  const slopes = new Float64Array(terms * d);
  const correction = spec && plainCorrection(d, spec, theta);

  return (probe) => {
    const { y, slope } = probe;
    if (probe.s !== held.s) interpolate(trajectory, probe, theta);
    held.s = probe.s;
    for (let i = 0, row = 0; i < terms; i++, row += width) {
      levels[i] = theta[row + c];
      for (let k = 0; k < d; k++) {
        let curved = 0;
        for (let j = 0; j < d; j++) curved += theta[row + k * d + j] * y[j];
        slopes[i * d + k] = curved + theta[row + r + k];
        levels[i] += y[k] * (curved / 2 + theta[row + r + k]);
      }
    }
    if (probe.fade > 0) correction?.addLevels(probe, levels);
    softMin(levels, terms);
    probe.w = levels[terms];
    slope.fill(0);
    for (let i = 0; i < terms; i++) for (let k = 0; k < d; k++) slope[k] += levels[i] * slopes[i * d + k];
    if (probe.fade > 0) correction?.addSlope(probe, levels);
  };
}
