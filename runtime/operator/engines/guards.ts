import { ThetaflowError } from "../../../formats/errors.js";
import type { Session } from "./engine.js";

/** The number of rows in a call of `run`, once both arrays are known to hold that many. */
export function countRows(
  { inputWidth, outputWidth }: Pick<Session, "inputWidth" | "outputWidth">,
  input: Float64Array,
  output: Float64Array,
): number {
  const rows = input.length / inputWidth;
  if (!Number.isInteger(rows) || output.length !== rows * outputWidth) {
    const rule = `The model maps rows of ${inputWidth} numbers to rows of ${outputWidth}`;
    throw new ThetaflowError("bad-input", `${rule}, not ${input.length} numbers to ${output.length}`);
  }
  return rows;
}

export function refuseDisposed(): never {
  throw new ThetaflowError("disposed", "The model cannot run after dispose()");
}
