// The bundle's field, as the chip uses it. A term's quadratic follows Riccati's equation, which spans.ts solves. The
// rate of z depends on the goal and on s alone, so the chip samples it at a few times and integrates by quadrature.
import type { Bundle, ControlEquation, CorrectionSpec, Matrix } from "../../formats/bundle.js";
import { diagonal, inverse, matrix, multiply, subtract } from "../../runtime/core/numerics/matrix.js";
import { seededRandom } from "../../runtime/core/numerics/random.js";
import { builtIn } from "../../runtime/operator/engines/built-in.js";
import { layoutOf, startRows } from "../../runtime/operator/soft-min/row.js";
import { exactModel } from "../operator/fields/exact.js";
import { refuseExport } from "./c-text.js";

const SETTINGS = {
  /** The root mean square error allowed in z. It changes a branch's weight by about 1 %. */
  tolerance: 0.01,
  /** The numbers of samples tried, fewest first. Each costs a run of the network in a fit, and RAM. */
  samples: [2, 4, 6, 8, 10, 12, 14, 16, 20, 24, 32],
  /** The warps tried. A small one crowds the samples near the horizon, where z may change fastest. */
  warps: [0.05, 0.1, 0.2, 0.35, 0.5, 1, 4],
  /** The rule that the others are measured against, on this many goals and at this many times. */
  reference: { samples: 64, warp: 0.2, goals: 6, times: 24 },
} as const;

/** z(s) = Σₖ (Tₖ(x) − Tₖ(−1)) Σₙ weights[k − 1][n]·z′(times[n]), for Chebyshev's Tₖ, x = 2(1 + warp)s/(s + warp) − 1. */
export interface Quadrature {
  readonly warp: number;
  readonly times: readonly number[];
  readonly weights: Matrix;
}

type Rate = (row: Float64Array) => Promise<Float64Array>;

async function rateOf(onnx: Uint8Array): Promise<Rate> {
  const session = await builtIn.load(onnx, { simd: true });
  return async (row) => {
    const rate = new Float64Array(session.outputWidth);
    await session.run(row.subarray(0, session.inputWidth), rate);
    return rate;
  };
}

/** θ(0) for goals all over the domain, from soft to sharp. */
function sampleRows(d: number, correction?: CorrectionSpec): Float64Array[] {
  const random = seededRandom(1);
  return Array.from({ length: SETTINGS.reference.goals }, (_, n) => {
    const curvatures = Array.from({ length: d }, (_, k) => (correction?.reference[k] ?? 1) * 3 ** (n - 2));
    const r = curvatures.map((curvature) => curvature * random.uniform(-0.7, 0.7));
    return startRows([{ P: diagonal(curvatures), r, c: 0 }], correction);
  });
}

/** Equal, but for the rounding of a float32 graph. */
function agree(a: Float64Array, b: Float64Array): boolean {
  const size = b.reduce((most, entry) => Math.max(most, Math.abs(entry)), 1);
  return a.every((entry, k) => Math.abs(entry - b[k]) <= 1e-4 * size);
}

/** Refuses a field that does not have the form above, by trying it. */
export async function checkField(bundle: Bundle, equation: ControlEquation, spec?: CorrectionSpec): Promise<void> {
  const [rate, riccati] = [await rateOf(bundle.field.onnx), await rateOf(exactModel(equation).field.onnx)];
  const { descriptor, clock, z } = layoutOf(equation.A.length, spec);
  for (const row of sampleRows(equation.A.length, spec)) {
    const own = await rate(row.fill(0.5, clock, z));
    if (!agree(own.subarray(0, descriptor), await riccati(row))) {
      refuseExport("its field does not move a quadratic by Riccati's equation");
    }
    const moved = await rate(row.fill(0, 0, descriptor).fill(1, z));
    const still = own.subarray(descriptor, z).every((entry, k) => entry === (descriptor + k === clock ? 1 : 0));
    if (!still || !agree(moved.subarray(z), own.subarray(z))) {
      refuseExport("its correction depends on more than the goal and the time");
    }
  }
}

/** The nodes are close to Gauss's. */
function quadrature(samples: number, warp: number): Quadrature {
  const angles = Array.from({ length: samples }, (_, n) => (Math.PI * (n + 0.75)) / (samples + 0.5));
  const times = angles.map((angle) => (warp * (1 + Math.cos(angle))) / (1 + 2 * warp - Math.cos(angle)));
  const slopes = matrix(samples, samples, (n, k) => {
    const stretch = (2 * (1 + warp) * warp) / (times[n] + warp) ** 2;
    return (stretch * (k + 1) * Math.sin((k + 1) * angles[n])) / Math.sin(angles[n]);
  });
  return { warp, times, weights: inverse(slopes) };
}

/** z at evenly spaced times, [time][entry], for the term in `row`. */
async function integrate(rule: Quadrature, rate: Rate, row: Float64Array, clock: number): Promise<Matrix> {
  const { warp, times, weights } = rule;
  const rates: number[][] = [];
  for (const s of times) rates.push([...(await rate(row.with(clock, s))).subarray(clock + 1)]);
  const basis = matrix(SETTINGS.reference.times, times.length, (n, k) => {
    const s = (n + 0.5) / SETTINGS.reference.times;
    return Math.cos((k + 1) * Math.acos((2 * (1 + warp) * s) / (s + warp) - 1)) + (-1) ** k;
  });
  return multiply(multiply(basis, weights), rates);
}

/** The rule with the fewest samples that follows this field. */
export async function chooseQuadrature(bundle: Bundle, spec: CorrectionSpec): Promise<Quadrature> {
  const d = spec.reference.length;
  const [rate, rows, { clock }] = [await rateOf(bundle.field.onnx), sampleRows(d, spec), layoutOf(d, spec)];
  const follow = async (rule: Quadrature): Promise<Matrix> =>
    (await Promise.all(rows.map((row) => integrate(rule, rate, row, clock)))).flat();
  const truth = await follow(quadrature(SETTINGS.reference.samples, SETTINGS.reference.warp));
  for (const samples of SETTINGS.samples) {
    const rules = SETTINGS.warps.map((warp) => quadrature(samples, warp));
    const errors: number[] = [];
    for (const rule of rules) {
      const misses = subtract(await follow(rule), truth).flat();
      errors.push(Math.sqrt(misses.reduce((sum, miss) => sum + miss * miss, 0) / misses.length));
    }
    const least = Math.min(...errors);
    if (least <= SETTINGS.tolerance) return rules[errors.indexOf(least)];
  }
  return refuseExport(`its correction changes too abruptly in time for ${SETTINGS.samples.at(-1)} samples to follow`);
}
