import type { Cost } from "../../../runtime/core/costs/cost.js";
import type { Random } from "../../../runtime/core/numerics/random.js";
import type { UnitProblem } from "../../../runtime/operator/linear/unit-problem.js";
import { gaussiansKernel } from "../../../runtime/operator/term-sum/gaussians.js";
import type { Starts } from "./starts.js";

/** A well is w·exp(−|y − b|² / σ²) in unit scales, with w in (−deepest, 0) and σ² in (narrowest, 40·narrowest). */
interface WellScales {
  readonly deepest: number;
  readonly narrowest: number;
  /** The mean of S. 1 / noise is about the cost of crossing half the domain. */
  readonly noise: number;
}

/**
 * The test costs of Gaby and Ye, in terms that carry over to other sizes: the wells overlap as much as theirs, and bend
 * paths as hard. On their problem this is c in (−1, 0) and σ² in (0.5, 20).
 */
export function wellScales({ terms, S }: GaussiansShape): WellScales {
  const d = S.length;
  const noise = S.reduce((sum, entry) => sum + entry) / d;
  return { deepest: (25 * d) / (16 * terms * noise), narrowest: d * Math.max(1 / 64, noise / 8), noise };
}

/** The trained depth, over the typical costs' deepest. */
const DEPTH_MARGIN = 1.6;

export function gaussiansStarts(unit: UnitProblem, shape: GaussiansShape): Starts {
  const { centre, halfWidth, costUnit, dimension: d } = unit;
  const { terms } = shape;
  const { deepest, narrowest, noise } = wellScales(shape);
  const logAOf = (variance: number): number => Math.log(2 / variance) / 2;
  const sharpest = logAOf(narrowest);
  const widest = sharpest - Math.log(20);
  const perAxis = (entry: () => number): number[] => Array.from({ length: d }, entry);
  const perTerm = (row: () => number[]): number[] => Array.from({ length: terms }, row).flat();
  const corner = (w: number, logA: number, b: number): number[] =>
    perTerm(() => [w, ...perAxis(() => logA), ...perAxis(() => b)]);

  function wells(random: Random, { depth = 1, stretch = 0 } = {}): Float64Array {
    const row = (): number[] => {
      const logA = logAOf(narrowest * random.uniform(1, 40));
      return [
        -deepest * depth * random.uniform(),
        ...perAxis(() => Math.max(widest, Math.min(sharpest, logA + stretch * random.normal()))),
        ...perAxis(() => random.uniform(-1, 1)),
      ];
    };
    return Float64Array.from(perTerm(row));
  }

  /** g in unit scales: typical wells, a bowl, or a few wide wells. */
  function unitCost(random: Random): (y: Float64Array) => number {
    const kind = random.uniform();
    if (kind < 0.6) {
      const kernel = gaussiansKernel(terms, d);
      kernel.load(wells(random));
      return (y) => (kernel.y.set(y), kernel.evaluate(), kernel.value);
    }
    const goals = Array.from({ length: 1 + random.index(3) }, () => perAxis(() => random.uniform(-0.8, 0.8)));
    const distances = (y: Float64Array): number[] =>
      goals.map((goal) => goal.reduce((sum, entry, k) => sum + (y[k] - entry) ** 2, 0));
    const curvature = random.uniform(0.1, 0.8) / noise;
    if (kind < 0.8) return (y) => (curvature * distances(y)[0]) / 2;
    const width = narrowest * random.uniform(8, 40);
    return (y) => distances(y).reduce((sum, distance) => sum - curvature * width * Math.exp(-distance / width), 0);
  }

  return {
    range: { low: corner(-DEPTH_MARGIN * deepest, widest, -1.5), high: corner(0, sharpest, 1.5) },
    typical: (random) => wells(random),
    varied: (random) =>
      wells(random, { depth: random.uniform(0.3, DEPTH_MARGIN), stretch: 0.6 * random.uniform() ** 2 }),
    cost(random): Cost {
      const cost = unitCost(random);
      return (x) => costUnit * cost(x.map((entry, k) => (entry - centre[k]) / halfWidth[k]));
    },
    parameters(theta) {
      const rows = Array.from({ length: terms }, (_, i) => theta.subarray(i * (2 * d + 1)));
      return {
        w: rows.map((row) => costUnit * row[0]),
        a: rows.flatMap((row) => halfWidth.map((half, k) => Math.exp(row[1 + k]) / half)),
        b: rows.flatMap((row) => halfWidth.map((half, k) => centre[k] + half * row[1 + d + k])),
      };
    },
  };
}

export interface GaussiansShape {
  readonly terms: number;
  /** The variance Sₖ that the noise adds to each unit coordinate over the horizon. */
  readonly S: readonly number[];
}
