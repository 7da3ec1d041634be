import type { ControlEquation, Model } from "../../../formats/bundle.js";
import { recordModel } from "../../../formats/onnx/record.js";
import { unitProblem } from "../../../runtime/operator/linear/unit-problem.js";
import { rowLayout } from "../../../runtime/operator/soft-min/row.js";
import { riccatiRate } from "./riccati.js";

/** The soft-min ansatz with its closed-form field, which needs no training. It leaves out the equation's obstacles. */
export function exactModel(equation: ControlEquation): Model {
  const problem = unitProblem(equation);
  const { width } = rowLayout(problem.dimension);
  const onnx = recordModel((ops, terms) => riccatiRate(ops, problem, terms), { width, precision: "float64" });
  return {
    ansatz: { kind: "soft-min" },
    field: { kind: "exact", onnx },
    range: { low: new Array<number>(width).fill(-Infinity), high: new Array<number>(width).fill(Infinity) },
  };
}
