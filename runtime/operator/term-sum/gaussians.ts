// u = 2ε Σᵢ wᵢ exp(−½ |aᵢ ⊙ (y − bᵢ)|²) in unit coordinates y. A row of θ is [term][w, log a (d), b (d)].
import type { GaussiansSpec } from "../../../formats/bundle.js";
import { ThetaflowError } from "../../../formats/errors.js";
import type { Ansatz, AnsatzSetting } from "../ansatz.js";
import { unitProblem } from "../linear/unit-problem.js";
import type { Kernel, TermSum } from "./kernel.js";
import { checkResidual } from "./residual-check.js";
import { readBlocks, requireRange, termSumAnsatz } from "./term-sum.js";

/** The largest trained drift under the control, in half-widths per horizon: a root mean square over axes and points. */
export const DRIFT_LIMIT = 0.6;

export function gaussiansKernel(terms: number, d: number): Kernel {
  const stride = 2 * d + 1;
  /** θ with a² in place of log a. */
  const wells = new Float64Array(terms * stride);
  const bells = new Float64Array(terms);
  const [y, gradient] = [new Float64Array(d), new Float64Array(d)];
  const kernel: Kernel = {
    y,
    gradient,
    value: NaN,
    load(theta) {
      wells.set(theta);
      for (let at = 0; at < wells.length; at += stride) {
        for (let n = at + 1; n <= at + d; n++) wells[n] = Math.exp(2 * theta[n]);
      }
    },
    evaluate() {
      let value = 0;
      for (let i = 0, at = 0; i < terms; i++, at += stride) {
        let distance = 0;
        for (let k = 0; k < d; k++) {
          const gap = y[k] - wells[at + 1 + d + k];
          distance += wells[at + 1 + k] * gap * gap;
        }
        bells[i] = distance < 80 ? Math.exp(-distance / 2) : 0;
        value += wells[at] * bells[i];
      }
      kernel.value = value;
    },
    differentiate() {
      gradient.fill(0);
      for (let i = 0, at = 0; i < terms; i++, at += stride) {
        const height = wells[at] * bells[i];
        if (height === 0) continue;
        for (let k = 0; k < d; k++) gradient[k] -= height * wells[at + 1 + k] * (y[k] - wells[at + 1 + d + k]);
      }
    },
    pullBack(weight, sum) {
      for (let i = 0, at = 0; i < terms; i++, at += stride) {
        sum[at] += weight * bells[i];
        const height = weight * wells[at] * bells[i];
        for (let k = 0; k < d; k++) {
          const gap = y[k] - wells[at + 1 + d + k];
          const slope = height * wells[at + 1 + k] * gap;
          sum[at + 1 + k] -= slope * gap;
          sum[at + 1 + d + k] += slope;
        }
      }
    },
  };
  return kernel;
}

/** Follows a noisy path downhill from the region for part of the horizon, since g matters where paths end. */
const pathEnd =
  (S: readonly number[]): TermSum["sample"] =>
  (kernel, { random, region, span }) => {
    const { y, gradient } = kernel;
    const steps = 3;
    const ds = (span * random.uniform()) / steps;
    for (let k = 0; k < y.length; k++) y[k] = random.uniform(region.low[k], region.high[k]);
    for (let step = 0; step < steps; step++) {
      kernel.evaluate();
      kernel.differentiate();
      for (let k = 0; k < y.length; k++) {
        y[k] += Math.sqrt(S[k] * ds) * random.normal() - Math.max(-0.5, Math.min(0.5, S[k] * gradient[k] * ds));
      }
    }
  };

export async function createGaussians({ spec, equation, range }: AnsatzSetting<GaussiansSpec>): Promise<Ansatz> {
  if (equation.kind !== "control") throw new ThetaflowError("bad-bundle", "Gaussians need a control equation");
  const { centre, halfWidth, dimension: d, costUnit, S: covariance } = unitProblem(equation);
  const S = covariance.map((row, k) => row[k]);
  const { terms } = spec;
  const stride = 2 * d + 1;
  requireRange(range, terms * stride);
  const row = (entry: (block: "w" | "a" | "b", term: number, axis: number, n: number) => number): Float64Array =>
    Float64Array.from(range.low, (_, n) => {
      const place = n % stride;
      return entry(place === 0 ? "w" : place <= d ? "a" : "b", Math.floor(n / stride), (place + d - 1) % d, n);
    });
  const ansatz = termSumAnsatz({
    centre,
    halfWidth,
    terms,
    range,
    unit: costUnit,
    floats: true,
    remedy: "use smooth wells of moderate depth, or a soft-min bundle",
    kernel: () => gaussiansKernel(terms, d),
    amplitudeIndex: (term) => term * stride,
    nameOf(n) {
      const [term, place] = [Math.floor(n / stride), n % stride];
      return place === 0 ? `w[${term}]` : `${place <= d ? "a" : "b"}[${term * d + ((place - 1) % d)}]`;
    },
    read(parameters) {
      const { w, a, b } = readBlocks(parameters, { w: terms, a: terms * d, b: terms * d });
      if (a.includes(0)) throw new ThetaflowError("bad-input", `a[${a.indexOf(0)}] must not be 0`);
      return row((block, i, k) => {
        if (block === "w") return w[i] / costUnit;
        return block === "a"
          ? Math.log(Math.abs(a[i * d + k]) * halfWidth[k])
          : (b[i * d + k] - centre[k]) / halfWidth[k];
      });
    },
    guess(random) {
      // Round wells all over the domain, most of them wide. These are shares of the range of log a.
      const sharpness = Array.from({ length: terms }, () => 0.4 + 0.35 * random.uniform() ** 2);
      const share = (n: number, part: number): number => range.low[n] + part * (range.high[n] - range.low[n]);
      return row((block, i, _, n) =>
        block === "b" ? random.uniform(-1, 1) : share(n, block === "w" ? 0.7 : sharpness[i]),
      );
    },
    sample: pathEnd(S),
    severity: ({ gradient }) =>
      S.reduce((sum, entry, k) => sum + (entry * gradient[k]) ** 2, 0) / (d * DRIFT_LIMIT ** 2),
  });
  return { ...ansatz, audit: (start, trajectory) => checkResidual(gaussiansKernel(terms, d), S, start, trajectory) };
}
