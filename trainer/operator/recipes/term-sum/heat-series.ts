// The heat equation from a sum of tanh ridges, with no sampling. tanh z is a sum of sines sin ωz, and
// exp(iωz) is a product over axes of exp(iρ sin φ) = Σₘ Jₘ(ρ) exp(imφ), whose harmonics each decay at a known rate.
import { frameOf } from "../../../../runtime/operator/linear/unit-problem.js";
import { ridgeSum, type PeriodicReference } from "../../scenarios/references.js";

/** The weight of a frequency falls as exp(−πω/2), to about 1e-4 of the first by here. */
const HIGHEST_FREQUENCY = 6;
/** Harmonics that have decayed by this many e-folds are dropped. */
const DECAY = 12;

/** J₀(ρ) to J_{count − 1}(ρ), by Miller's downward recurrence, scaled so that J₀ + 2ΣJ₂ₖ = 1. */
function bessel(rho: number, count: number): Float64Array {
  const values = new Float64Array(count);
  if (rho < 1e-8) return values.fill(1, 0, 1);
  let [above, here, total] = [0, 1e-200, 0];
  for (let m = Math.ceil(1.2 * rho) + 14; m >= 0; m--) {
    if (m < count) values[m] = here;
    if (m % 2 === 0) total += m === 0 ? here : 2 * here;
    [above, here] = [here, (2 * m * here) / rho - above];
  }
  return values.map((value) => value / total);
}

/** One ridge on one axis: the wave `length`·sin(φ + `turn`). */
interface Wave {
  readonly length: number;
  readonly turn: number;
  /** π²t / halfWidth²: harmonic m has decayed by m² times this. */
  readonly decay: number;
}

/** The solution from tanh(Σₖ waveₖ − bias), as a function of the phases φ. */
function smoothedRidge(waves: readonly Wave[], bias: number): (phases: Float64Array) => number {
  // The series has period 4π / spacing and flips at half of it, well beyond any argument that the ridge can have.
  const spacing = (2 * Math.PI) / (waves.reduce((sum, { length }) => sum + length, Math.abs(bias)) + 6);
  const frequencies = Array.from({ length: Math.ceil(HIGHEST_FREQUENCY / spacing) }, (_, j) => (j + 0.5) * spacing);
  /** [axis][frequency][harmonic]. */
  const amplitudes = waves.map(({ length, decay }) => {
    const count = Math.ceil(Math.min(Math.sqrt(DECAY / decay), HIGHEST_FREQUENCY * length + 8)) + 1;
    const left = Float64Array.from({ length: count }, (_, m) => (m ? 2 : 1) * Math.exp(-decay * m * m));
    return frequencies.map((omega) => bessel(omega * length, count).map((value, m) => value * left[m]));
  });
  const weights = frequencies.map((omega) => spacing / Math.sinh((Math.PI * omega) / 2));
  const first = {
    re: frequencies.map((omega) => Math.cos(omega * bias)),
    im: frequencies.map((omega) => -Math.sin(omega * bias)),
  };
  return (phases) => {
    const [re, im] = [first.re.slice(), first.im.slice()];
    amplitudes.forEach((byFrequency, k) => {
      // Even harmonics make the real part, with cosines, and odd ones the imaginary part, with sines.
      const harmonics = byFrequency[0].map((_, m) => (m % 2 ? Math.sin : Math.cos)(m * (phases[k] + waves[k].turn)));
      for (let j = 0; j < byFrequency.length; j++) {
        const row = byFrequency[j];
        let even = 0;
        let odd = 0;
        for (let m = 0; m < row.length; m += 2) even += row[m] * harmonics[m];
        for (let m = 1; m < row.length; m += 2) odd += row[m] * harmonics[m];
        const turned = re[j] * even - im[j] * odd;
        im[j] = re[j] * odd + im[j] * even;
        re[j] = turned;
      }
    });
    return weights.reduce((sum, weight, j) => sum + weight * im[j], 0);
  };
}

export const heatSeries: PeriodicReference = (equation, start, t) => {
  if (t === 0) return ridgeSum(equation, start);
  const { beta, a, e, b, c } = start;
  const { halfWidth } = frameOf(equation.domain);
  const ridges = Array.from(b, (bias, i) => {
    const waves = halfWidth.map((half, k) => {
      const [sine, cosine] = [a[i * halfWidth.length + k], e?.[i * halfWidth.length + k] ?? 0];
      return { length: Math.hypot(sine, cosine), turn: Math.atan2(cosine, sine), decay: t * (Math.PI / half) ** 2 };
    });
    return smoothedRidge(waves, bias);
  });
  return (x) => {
    const phases = x.map((entry, k) => (Math.PI * (entry - beta[k])) / halfWidth[k]);
    return ridges.reduce((sum, ridge, i) => sum + c[i] * ridge(phases), 0);
  };
};
