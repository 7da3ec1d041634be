import type { Cost } from "../../../runtime/core/costs/cost.js";
import type { Random } from "../../../runtime/core/numerics/random.js";
import type { Frame } from "../../../runtime/operator/linear/unit-problem.js";
import { periodicKernel, RANGE_DEVIATIONS } from "../../../runtime/operator/term-sum/periodic.js";
import type { StartFamily } from "../problem/problem.js";
import type { Starts } from "./starts.js";

/** The typical size of one cᵢ. */
export const heightOf = ({ spread, amplitude }: StartFamily, terms: number): number =>
  amplitude === undefined ? spread : amplitude / Math.sqrt(terms);

export function periodicStarts({ centre, halfWidth }: Frame, family: StartFamily, terms: number): Starts {
  const { spread, axes, amplitude } = family;
  const d = centre.length;
  const height = heightOf(family, terms);
  const onAxes = (entry: (k: number) => number): number[] => centre.map((_, k) => (k < axes ? entry(k) : 0));
  const toUnit = (x: Float64Array): Float64Array => x.map((entry, k) => (entry - centre[k]) / halfWidth[k]);

  /** `scatter` gives each wave a phase of its own, where the paper's all share β. */
  function ridges(random: Random, { scale = 1, scatter = false } = {}): Float64Array {
    const normal = (): number => spread * random.normal();
    const c = Array.from({ length: terms }, normal);
    const factor = amplitude === undefined ? scale : (scale * amplitude) / Math.hypot(...c);
    const waves = (): number[] =>
      scatter
        ? [...onAxes(() => Math.SQRT1_2 * normal()), ...onAxes(() => Math.SQRT1_2 * normal())]
        : [...onAxes(normal), ...onAxes(() => 0)];
    return Float64Array.from([...centre.map(normal), ...c.flatMap((entry) => [...waves(), normal(), factor * entry])]);
  }

  /** A constant and a few low harmonics, about as large as the family's own functions. */
  function harmonics(random: Random): (y: Float64Array) => number {
    const size = 0.5 * height * Math.sqrt(terms) * random.uniform(0.3, 1.5);
    const level = 0.5 * size * random.normal();
    const waves = Array.from({ length: 1 + random.index(3) }, (_, n) => {
      const order = n === 0 ? 1 : 1 + random.index(2);
      return {
        axis: random.index(axes),
        order,
        phase: random.uniform(0, 2),
        size: (size * random.normal()) / order ** 2,
      };
    });
    return (y) => waves.reduce((sum, w) => sum + w.size * Math.sin(Math.PI * (w.order * y[w.axis] + w.phase)), level);
  }

  const term = [...onAxes(() => spread), ...onAxes(() => spread), spread, height].map(
    (size) => RANGE_DEVIATIONS * size,
  );
  const high = [...centre.map(() => Infinity), ...Array.from({ length: terms }, () => term).flat()];
  return {
    range: { low: high.map((edge) => 0 - edge), high },
    typical: (random) => ridges(random),
    varied: (random) => ridges(random, { scale: random.uniform(0.3, 1.3), scatter: random.uniform() < 0.7 }),
    cost(random): Cost {
      // In many dimensions one of the family's own functions takes too long to fit.
      if (axes > 2 || random.uniform() < 0.7) {
        const cost = harmonics(random);
        return (x) => cost(toUnit(x));
      }
      const kernel = periodicKernel(terms, d);
      kernel.load(ridges(random));
      return (x) => (kernel.y.set(toUnit(x)), kernel.evaluate(), kernel.value);
    },
    parameters(theta) {
      const rows = Array.from({ length: terms }, (_, i) => theta.subarray(d + i * (2 * d + 2)));
      const block = (start: number, length: number): number[] =>
        rows.flatMap((row) => [...row.subarray(start, start + length)]);
      return {
        beta: centre.map((middle, k) => middle + halfWidth[k] * theta[k]),
        a: block(0, d),
        e: block(d, d),
        b: block(2 * d, 1),
        c: block(2 * d + 1, 1),
      };
    },
  };
}
