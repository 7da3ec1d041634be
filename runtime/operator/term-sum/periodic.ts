// u = Σᵢ cᵢ tanh(aᵢ·sin φ + eᵢ·cos φ − bᵢ), with φ = π(y − β) in unit coordinates y.
// A row of θ is β (d), then [term][a (d), e (d), b, c]. With e = 0 this is the ansatz of Gaby and Ye.
import type { Box, PeriodicSpec } from "../../../formats/bundle.js";
import type { Ansatz, AnsatzSetting } from "../ansatz.js";
import { frameOf } from "../linear/unit-problem.js";
import type { Kernel, TermSum } from "./kernel.js";
import { readBlocks, requireRange, termSumAnsatz } from "./term-sum.js";

/** The trained range of a, e, b and c is this many standard deviations of the starts. */
export const RANGE_DEVIATIONS = 6;

export function periodicKernel(terms: number, d: number): Kernel {
  const stride = 2 * d + 2;
  const theta = new Float64Array(d + terms * stride);
  /** [sin φ, cos φ, −1], which meets [a, e, b]. */
  const waves = new Float64Array(2 * d + 1).fill(-1);
  const ridges = new Float64Array(terms);
  const [y, gradient] = [new Float64Array(d), new Float64Array(d)];
  const kernel: Kernel = {
    y,
    gradient,
    value: NaN,
    load: (source) => theta.set(source),
    evaluate() {
      for (let k = 0; k < d; k++) {
        const phase = Math.PI * ((y[k] - theta[k]) % 2);
        waves[k] = Math.sin(phase);
        waves[d + k] = Math.cos(phase);
      }
      let value = 0;
      for (let i = 0, at = d; i < terms; i++, at += stride) {
        let inner = 0;
        for (let n = 0; n <= 2 * d; n++) inner += theta[at + n] * waves[n];
        // tanh, in a form that runs faster than Math.tanh.
        ridges[i] = 1 - 2 / (Math.exp(2 * inner) + 1);
        value += theta[at + stride - 1] * ridges[i];
      }
      kernel.value = value;
    },
    differentiate() {
      gradient.fill(0);
      for (let i = 0, at = d; i < terms; i++, at += stride) {
        const slope = Math.PI * theta[at + stride - 1] * (1 - ridges[i] * ridges[i]);
        for (let k = 0; k < d; k++)
          gradient[k] += slope * (theta[at + k] * waves[d + k] - theta[at + d + k] * waves[k]);
      }
    },
    // β is left out: (a, e) gives each term a phase of its own, so a fit keeps β at zero.
    pullBack(weight, sum) {
      for (let i = 0, at = d; i < terms; i++, at += stride) {
        const slope = weight * theta[at + stride - 1] * (1 - ridges[i] * ridges[i]);
        for (let n = 0; n <= 2 * d; n++) sum[at + n] += slope * waves[n];
        sum[at + stride - 1] += weight * ridges[i];
      }
    },
  };
  return kernel;
}

/** Holds u to 2.5 times, and |∇u| to 3.5 times, the root mean square that they have over the trained starts. */
function severityFor({ high }: Box, terms: number, d: number): TermSum["severity"] {
  const variance = (n: number): number => (high[d + n] / RANGE_DEVIATIONS) ** 2;
  const height = terms * variance(2 * d + 1);
  let waves = 0;
  for (let k = 0; k < d; k++) waves += variance(k) / 2;
  // The mean of sech⁴ over a normal of variance v is close to 1 / √(1 + 3.5v).
  const steepness = (height * Math.PI ** 2 * waves) / Math.sqrt(1 + 3.5 * (waves + variance(2 * d)));
  return ({ value, gradient }) =>
    value ** 2 / (2.5 ** 2 * height) + gradient.reduce((sum, slope) => sum + slope ** 2, 0) / (3.5 ** 2 * steepness);
}

export async function createPeriodic({ spec, equation, range }: AnsatzSetting<PeriodicSpec>): Promise<Ansatz> {
  const { centre, halfWidth } = frameOf(equation.domain);
  const [{ terms }, d] = [spec, centre.length];
  const stride = 2 * d + 2;
  requireRange(range, d + terms * stride, d);
  const locate = (n: number): { block: "beta" | "a" | "e" | "b" | "c"; index: number } => {
    if (n < d) return { block: "beta", index: n };
    const [term, place] = [Math.floor((n - d) / stride), (n - d) % stride];
    if (place >= 2 * d) return { block: place === 2 * d ? "b" : "c", index: term };
    return { block: place < d ? "a" : "e", index: term * d + (place % d) };
  };
  return termSumAnsatz({
    centre,
    halfWidth,
    terms,
    range,
    unit: 1,
    floats: false,
    remedy: "g must be smooth and periodic on the domain, and vary only along the axes that the bundle was trained for",
    kernel: () => periodicKernel(terms, d),
    amplitudeIndex: (term) => d + (term + 1) * stride - 1,
    nameOf: (n) => `${locate(n).block}[${locate(n).index}]`,
    read(parameters) {
      const blocks = readBlocks(parameters, { beta: d, a: terms * d, e: terms * d, b: terms, c: terms }, ["e"]);
      blocks.beta = blocks.beta.map((phase, k) => ((phase - centre[k]) / halfWidth[k]) % 2);
      return Float64Array.from(range.low, (_, n) => {
        const { block, index } = locate(n);
        return blocks[block][index];
      });
    },
    guess: (random) =>
      Float64Array.from(range.high, (edge, n) => {
        const share = { beta: 0, a: Math.SQRT1_2, e: Math.SQRT1_2, b: 1, c: 0.5 }[locate(n).block];
        return share && (share * edge * random.normal()) / RANGE_DEVIATIONS;
      }),
    // Every part of g reaches every point in time, so the region makes no difference.
    sample: ({ y }, { random }) => y.forEach((_, k) => (y[k] = random.uniform(-1, 1))),
    severity: severityFor(range, terms, d),
  });
}
