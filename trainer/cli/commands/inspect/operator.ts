import type { AnsatzSpec, Box, Bundle, Constraints, Equation, Obstacle } from "../../../../formats/bundle.js";
import { summariseModel } from "../../../../formats/onnx/summary.js";
import { featureCount } from "../../../../runtime/operator/soft-min/row.js";
import { formatNumber } from "../../../core/plots/scale.js";
import type { Result } from "../../command.js";
import { aligned, formatBytes } from "../../terminal.js";
import { counted, trainingRows } from "./rows.js";

function describeObstacles(obstacles: readonly Obstacle[]): string {
  const counts: Record<string, number> = {};
  for (const obstacle of obstacles) {
    const name = obstacle.kind === "grid" ? `grid of ${obstacle.shape.join(" by ")}` : obstacle.kind;
    counts[name] = (counts[name] ?? 0) + 1;
  }
  return counted(counts) || "none";
}

function describeBox({ low, high }: Box): string {
  const shown = (edge: number): string => (Number.isFinite(edge) ? formatNumber(edge, 6) : edge < 0 ? "-∞" : "∞");
  const sides = low.map((edge, k) => `[${shown(edge)}, ${shown(high[k])}]`);
  return new Set(sides).size === 1 ? `${sides[0]} on each axis` : sides.join(" × ");
}

const constraintRows = ({ control, state, margin }: Constraints = {}): string[][] => [
  ...(control ? [["control bounds", describeBox(control)]] : []),
  ...(state ? [["state bounds", describeBox(state)]] : []),
  ...(margin === undefined ? [] : [["margin", `${margin} from every obstacle`]]),
];

function equationRows(equation: Equation): string[][] {
  const { low } = equation.domain;
  const shared = [
    ["domain", describeBox(equation.domain)],
    ["horizon", String(equation.horizon)],
  ];
  if (equation.kind === "evolution")
    return [["problem", `periodic initial value problem in ${low.length}-D`], ...shared];
  return [
    ["problem", `control, with a ${low.length}-D state and a ${equation.R.length}-D control`],
    ...shared,
    ["epsilon", String(equation.epsilon)],
    ["obstacles", describeObstacles(equation.obstacles)],
    ...constraintRows(equation.constraints),
  ];
}

function ansatzSizes(ansatz: AnsatzSpec): Record<string, number> {
  if (ansatz.kind !== "soft-min") return { terms: ansatz.terms };
  return ansatz.correction ? { branches: ansatz.correction.branches, features: featureCount(ansatz.correction) } : {};
}

/** The equation without its long arrays. */
function outline(equation: Equation): object {
  if (equation.kind === "evolution") return { ...equation, rate: summariseModel(equation.rate) };
  return { ...equation, obstacles: equation.obstacles.map((obstacle) => ({ ...obstacle, values: undefined })) };
}

export function describeOperator(bundle: Bundle, bytes: number): Result {
  const { name, equation, ansatz, field, range, training, metrics } = bundle;
  const [model, sizes] = [summariseModel(field.onnx), ansatzSizes(ansatz)];
  const bounded = range.low.filter((edge, k) => Number.isFinite(edge) || Number.isFinite(range.high[k])).length;
  return {
    data: {
      name,
      bytes,
      equation: outline(equation),
      ansatz: { kind: ansatz.kind, ...sizes },
      field: { kind: field.kind, bytes: field.onnx.length, ...model },
      range,
      training,
      metrics,
    },
    lines: aligned([
      ["name", name],
      ["size", formatBytes(bytes)],
      ...equationRows(equation),
      ["ansatz", [ansatz.kind, ...Object.entries(sizes).map(([part, count]) => `${count} ${part}`)].join(", ")],
      ["θ", `${model.inputWidth} numbers a row, of which the trained range bounds ${bounded}`],
      [
        "field",
        `${field.kind}: ${model.weights} ${model.precision} weights, ${formatBytes(field.onnx.length)} of ONNX`,
      ],
      ["operators", counted(model.operators)],
      ...trainingRows(bundle),
    ]),
  };
}
