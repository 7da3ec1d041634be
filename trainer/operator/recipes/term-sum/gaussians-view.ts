import type { Ops } from "../../../../formats/ops.js";
import { bounded, type Description, type TermView } from "../../fields/shared.js";
import type { GaussiansShape } from "../../scenarios/gaussians-starts.js";
import { gaussiansAt, diffusion, joinWells, splitWells, type Wells } from "./gaussians-surface.js";

/** The variance, in unit coordinates, of the points at which the solution matters. */
const DOMAIN_VARIANCE = 0.2;
/** Features that change sign when an axis is mirrored, and features that do not. */
const ODD = 5;
const EVEN = 7;
const SCALARS = 4;

/** The solution as one term meets it: its height, [rows, terms, 1], and the drift and focusing along each axis. */
interface LocalSolution<T> {
  readonly height: T;
  readonly drift: T;
  readonly focusing: T;
}

function localSolution<T>(ops: Ops<T>, { S }: GaussiansShape, wells: Wells<T>, at: T): LocalSolution<T> {
  const gaussians = gaussiansAt(ops, wells, at);
  const noise = ops.constant(S, [S.length]);
  return {
    height: ops.mul(gaussians.value(), S.reduce((sum, entry) => sum + entry) / S.length),
    drift: bounded(ops, ops.mul(ops.mul(gaussians.gradient(), noise), 3), 6),
    focusing: bounded(ops, ops.mul(gaussians.second(), noise), 6),
  };
}

/** The wells averaged over the domain's spread, and the centre of each one's overlap with the domain. */
function blur<T>(ops: Ops<T>, { w, logA, b }: Wells<T>): { wells: Wells<T>; overlap: T } {
  const sharpness = ops.mul(ops.exp(ops.mul(logA, 2)), DOMAIN_VARIANCE);
  const growth = ops.add(sharpness, 1);
  const widening = ops.mul(ops.log(growth), -0.5);
  return {
    wells: { w: ops.mul(w, ops.exp(ops.sum(widening, 2))), logA: ops.add(logA, widening), b },
    overlap: ops.mul(b, ops.div(sharpness, growth)),
  };
}

/**
 * Diffusion is added in closed form, and the network learns what −½|∇u|² does. It sees only numbers that stay the same
 * when axes are swapped or mirrored, and answers with weights for vectors that turn with the axes. So one trajectory
 * teaches it about all 2ᵈ·d! images of that trajectory. `depth` is the typical size of −w.
 */
export function gaussiansView(shape: GaussiansShape, depth: number): TermView {
  const { terms } = shape;
  const d = shape.S.length;
  return {
    terms,
    inputs: SCALARS + ODD * ODD + EVEN,
    outputs: 1 + ODD + EVEN,
    describe<T>(ops: Ops<T>, theta: T): Description<T> {
      const wells = splitWells(ops, shape, theta);
      const { w, logA, b } = wells;
      const blurred = blur(ops, wells);
      const [near, broad] = [
        localSolution(ops, shape, wells, b),
        localSolution(ops, shape, blurred.wells, blurred.overlap),
      ];
      const amplitude = ops.mul(w, -1 / (depth * terms));
      const mass = ops.add(ops.mul(blurred.wells.w, -1 / depth), 1e-6);
      const centroid = ops.div(ops.sum(ops.mul(b, mass), 1), ops.sum(ops.abs(mass), 1));
      const stack = (vectors: T[]): T => ops.reshape(ops.concat(vectors), [-1, vectors.length, d]);
      const place = bounded(ops, b, 4);
      const away = bounded(ops, ops.sub(b, centroid), 4);
      const meanLogA = ops.mul(ops.sum(logA, 2), 1 / d);
      const stretch = bounded(ops, ops.sub(logA, meanLogA), 3);
      const odd = stack([place, away, near.drift, broad.drift, ops.mul(stretch, away)]);
      const one = ops.add(ops.mul(b, 0), 1);
      const products = [ops.mul(away, away), ops.mul(away, near.drift), ops.mul(away, broad.drift)];
      const even = stack([one, stretch, near.focusing, broad.focusing, ...products]);
      const perTerm = (x: T, width: number): T => ops.reshape(x, [-1, terms, width]);
      const gram = perTerm(ops.mul(ops.matMul(odd, ops.transpose(odd)), 2 / d), ODD * ODD);
      const means = perTerm(ops.mul(ops.sum(even, 2), 1 / d), EVEN);
      const combine = (weights: T, vectors: T, count: number): T =>
        perTerm(ops.matMul(ops.reshape(weights, [-1, 1, count]), vectors), d);
      return {
        features: ops.concat([ops.mul(amplitude, terms), ops.mul(meanLogA, 2), near.height, broad.height, gram, means]),
        amplitude,
        velocity(answer) {
          const known = diffusion(ops, shape, wells);
          return joinWells(ops, shape, {
            w: ops.add(known.w, ops.mul(w, ops.slice(answer, 0, 1))),
            b: ops.mul(combine(ops.slice(answer, 1, 1 + ODD), odd, ODD), 0.5),
            logA: ops.add(known.logA, ops.mul(combine(ops.slice(answer, 1 + ODD, 1 + ODD + EVEN), even, EVEN), 0.3)),
          });
        },
      };
    },
  };
}
