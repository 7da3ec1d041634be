// Where a plan's paths end, in closed form. From one origin, each term sends its paths to a Gaussian.
import type { Matrix } from "../../../../formats/bundle.js";
import type { Bowl } from "../../../model/costs/bowl.js";
import { add, cholesky, identity } from "../../../numerics/matrix.js";
import type { Leg, Origin } from "./reach.js";

/** One term after one leg. Its *action* at y is the term plus the effort of reaching y, and its density is exp(−action). */
export class Ending {
  /** The point of least action, for the current origin. */
  readonly mode: Float64Array;
  /** log det L, where LLᵀ = P + Σ⁻¹. */
  readonly logRoot: number = 0;
  /** L, [row][column]. */
  private readonly root: Float64Array;
  private readonly size: number;
  private readonly precision: Float64Array;
  private readonly centre: Float64Array;
  private readonly slope: Float64Array;
  private readonly offset: Float64Array;

  constructor(
    private readonly term: Bowl,
    leg: Leg,
  ) {
    this.size = term.r.length;
    // Rounding can leave a very sharp term indefinite. Any stand-in then leads the check to reject it.
    const root: Matrix = cholesky(add(term.P, leg.precision)) ?? identity(this.size);
    for (let k = 0; k < this.size; k++) this.logRoot += Math.log(root[k][k]);
    this.root = flat(root);
    this.precision = flat(leg.precision);
    this.centre = Float64Array.from(term.centre);
    this.slope = Float64Array.from(term.r);
    this.mode = new Float64Array(this.size);
    this.offset = new Float64Array(this.size);
  }

  /** Moves the mode, and returns log ∫ exp(−action), less ½d·log 2π. */
  setOrigin({ centre: mean }: Origin): number {
    const { size, root, precision, centre, mode, offset } = this;
    let least = this.term.c;
    for (let i = 0; i < size; i++) offset[i] = mean[i] - centre[i];
    for (let i = 0; i < size; i++) {
      let pull = 0;
      for (let j = 0; j < size; j++) pull += precision[i * size + j] * offset[j];
      least += 0.5 * pull * offset[i];
      pull -= this.slope[i];
      for (let j = 0; j < i; j++) pull -= root[i * size + j] * mode[j];
      mode[i] = pull / root[i * size + i];
      least -= 0.5 * mode[i] * mode[i];
    }
    this.unwhiten(mode);
    for (let i = 0; i < size; i++) mode[i] += centre[i];
    return -least - this.logRoot;
  }

  /** Turns a standard normal vector into a deviation from the mode, in place. */
  unwhiten(z: Float64Array): void {
    const { size, root } = this;
    for (let i = size - 1; i >= 0; i--) {
      let rest = z[i];
      for (let j = i + 1; j < size; j++) rest -= root[j * size + i] * z[j];
      z[i] = rest / root[i * size + i];
    }
  }

  /** The action at y, above the least. */
  rise(y: readonly number[]): number {
    const { size, root, mode, offset } = this;
    let sum = 0;
    for (let i = size - 1; i >= 0; i--) {
      offset[i] = y[i] - mode[i];
      let z = 0;
      for (let j = i; j < size; j++) z += root[j * size + i] * offset[j];
      sum += z * z;
    }
    return sum / 2;
  }
}

function flat(a: Matrix): Float64Array {
  const entries = new Float64Array(a.length * a.length);
  a.forEach((row, i) => entries.set(row, i * a.length));
  return entries;
}

export function logSumExp(values: readonly number[]): number {
  let top = -Infinity;
  for (const value of values) top = Math.max(top, value);
  if (!Number.isFinite(top)) return top;
  let sum = 0;
  for (const value of values) if (value > top - 36) sum += Math.exp(value - top);
  return top + Math.log(sum);
}
