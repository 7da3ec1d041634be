import type { Ops } from "../../../../formats/ops.js";
import type { Description, TermView } from "../../fields/shared.js";
import { joinRidges, splitRidges, type PeriodicShape } from "./periodic-surface.js";

export interface PeriodicScales {
  /** The typical size of a and b. */
  readonly spread: number;
  /** The typical size of c. */
  readonly height: number;
  /** Whether F reads x. If it does not, a shifted solution is a solution, and the field need not see β. */
  readonly anchored: boolean;
}

/**
 * On each axis (a, e) is a wave with a length and a phase. The network's answer grows it, turns it or adds to it, since
 * the first two are what diffusion and transport do, and products are hard for a small network to learn.
 */
export function periodicView(shape: PeriodicShape, { spread, height, anchored }: PeriodicScales): TermView {
  const { terms, axes } = shape;
  return {
    terms,
    inputs: (anchored ? 5 : 3) * axes + 4,
    outputs: 5 * axes + 5,
    describe<T>(ops: Ops<T>, theta: T): Description<T> {
      const { beta, a, e, b, c } = splitRidges(ops, shape, theta);
      const energy = ops.mul(ops.add(ops.mul(a, a), ops.mul(e, e)), 1 / spread ** 2);
      const total = ops.log(ops.add(ops.mul(ops.sum(energy, 2), 1 / axes), 0.1));
      const features = [
        ops.mul(ops.concat([a, e, b]), 1 / spread),
        ops.mul(ops.concat([energy, ops.mul(b, b)]), 0.5),
        ops.mul(total, 2),
        ops.mul(c, 1 / height),
      ];
      if (anchored) {
        const phase = ops.add(ops.mul(a, 0), ops.mul(beta, Math.PI));
        features.push(ops.sin(phase), ops.cos(phase));
      }
      return {
        features: ops.concat(features),
        amplitude: ops.mul(c, 1 / (height * Math.sqrt(terms))),
        velocity(answer) {
          const vector = (k: number): T => ops.slice(answer, k * axes, (k + 1) * axes);
          const scalar = (k: number): T => ops.slice(answer, 5 * axes + k, 5 * axes + k + 1);
          const [growth, turn] = [ops.add(vector(0), scalar(0)), vector(1)];
          const moved = (own: T, other: T, push: T): T => ops.add(ops.add(own, other), ops.mul(push, spread));
          return joinRidges(ops, shape, {
            beta: ops.mul(ops.sum(vector(4), 1), 0.3 / terms),
            a: moved(ops.mul(a, growth), ops.mul(ops.mul(e, turn), -1), vector(2)),
            e: moved(ops.mul(e, growth), ops.mul(a, turn), vector(3)),
            b: ops.add(ops.mul(b, scalar(1)), ops.mul(scalar(2), spread)),
            c: ops.add(ops.mul(c, scalar(3)), ops.mul(scalar(4), height)),
          });
        },
      };
    },
  };
}
