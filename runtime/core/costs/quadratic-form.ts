import type { Matrix } from "../../../formats/bundle.js";

/** ½yᵀPy + rᵀy + c. */
export interface Quadratic {
  readonly P: Matrix;
  readonly r: readonly number[];
  readonly c: number;
}
