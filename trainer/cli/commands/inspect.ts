import { basename, extname } from "node:path";
import type { AnsatzSpec, Bundle, Equation, Obstacle } from "../../../formats/bundle.js";
import { summariseModel } from "../../../formats/onnx/summary.js";
import { featureCount } from "../../../runtime/planners/soft-min/row.js";
import { armRows } from "../../evaluation/arm/report.js";
import { checkOutput } from "../../files/check-output.js";
import { readBundle } from "../../files/read-bundle.js";
import { writeAtomic } from "../../files/write-atomic.js";
import { formatNumber } from "../../plots/scale.js";
import { misuse, type Command, type Result } from "../command.js";
import { aligned, formatBytes, formatDuration } from "../terminal.js";

const counted = (counts: Readonly<Record<string, number>>): string =>
  Object.entries(counts)
    .map(([name, count]) => `${count} × ${name}`)
    .join(", ");

function describeObstacles(obstacles: readonly Obstacle[]): string {
  const counts: Record<string, number> = {};
  for (const obstacle of obstacles) {
    const name = obstacle.kind === "grid" ? `grid of ${obstacle.shape.join(" by ")}` : obstacle.kind;
    counts[name] = (counts[name] ?? 0) + 1;
  }
  return counted(counts) || "none";
}

function equationRows(equation: Equation): string[][] {
  const { low, high } = equation.domain;
  const sides = low.map((edge, k) => `[${formatNumber(edge, 6)}, ${formatNumber(high[k], 6)}]`);
  const shared = [
    ["domain", new Set(sides).size === 1 ? `${sides[0]} on each axis` : sides.join(" × ")],
    ["horizon", String(equation.horizon)],
  ];
  if (equation.kind === "evolution")
    return [["problem", `periodic initial value problem in ${low.length}-D`], ...shared];
  return [
    ["problem", `control, with a ${low.length}-D state and a ${equation.R.length}-D control`],
    ...shared,
    ["epsilon", String(equation.epsilon)],
    ["obstacles", describeObstacles(equation.obstacles)],
  ];
}

function ansatzSizes(ansatz: AnsatzSpec): Record<string, number> {
  if (ansatz.kind !== "soft-min") return { terms: ansatz.terms };
  return ansatz.correction ? { branches: ansatz.correction.branches, features: featureCount(ansatz.correction) } : {};
}

function trainingRows({ training, metrics }: Bundle): string[][] {
  const { steps, backend, seconds, cpuSeconds, settings } = training;
  const clocks = `${formatDuration(seconds)} (${formatDuration(cpuSeconds)} of processor time)`;
  const listed = (heading: string, entries: string[]): string[][] =>
    entries.map((entry, i) => [i ? "" : heading, entry]);
  return [
    ["training", steps === 0 ? "none" : `${steps} steps on ${backend}, in ${clocks}`],
    ...listed("settings", aligned(Object.entries(settings).map(([name, value]) => [name, String(value)]))),
    ...listed("measured", aligned(Object.entries(metrics).map(([name, value]) => [name, formatNumber(value)]))),
  ];
}

/** The equation without its long arrays. */
function outline(equation: Equation): object {
  if (equation.kind === "evolution") return { ...equation, rate: summariseModel(equation.rate) };
  return { ...equation, obstacles: equation.obstacles.map((obstacle) => ({ ...obstacle, values: undefined })) };
}

function describe(bundle: Bundle, bytes: number): Result {
  const { name, equation, ansatz, field, range, training, metrics } = bundle;
  const [model, sizes] = [summariseModel(field.onnx), ansatzSizes(ansatz)];
  const bounded = range.low.filter((edge, k) => Number.isFinite(edge) || Number.isFinite(range.high[k])).length;
  return {
    data: {
      name,
      bytes,
      equation: outline(equation),
      arm: bundle.arm,
      ansatz: { kind: ansatz.kind, ...sizes },
      field: { kind: field.kind, bytes: field.onnx.length, ...model },
      range,
      training,
      metrics,
    },
    lines: aligned([
      ["name", name],
      ["size", formatBytes(bytes)],
      ...(bundle.arm ? armRows(bundle.arm) : equationRows(equation)),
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

async function extract(operands: readonly string[]): Promise<Result> {
  const isModel = (path: string): boolean => extname(path).toLowerCase() === ".onnx";
  const [file, extra] = operands.filter((path) => !isModel(path));
  if (!file) throw misuse("FILE is missing: name the bundle to extract from");
  if (extra) throw misuse(`the model's name must end in .onnx, not ${extra}`);
  const out = operands.find(isModel) ?? `${basename(file, extname(file))}.onnx`;
  await checkOutput(out, { bundle: file });
  const { onnx } = (await readBundle(file)).bundle.field;
  await writeAtomic(out, onnx);
  return { data: { out, bytes: onnx.length }, lines: [`Wrote ${out} (${formatBytes(onnx.length)}).`] };
}

export const inspectCommand: Command = {
  summary: "Check a bundle and say what it holds.",
  operands: ["FILE", "[MODEL.onnx]"],
  flags: { onnx: { help: "Extract the field to MODEL.onnx. By default, FILE's name, in the working directory." } },
  async run({ operands, switches }) {
    if (switches.has("onnx")) return extract(operands);
    if (operands.length > 1) throw misuse(`inspect reads one bundle. To write ${operands[1]}, add --onnx`);
    const { bundle, bytes } = await readBundle(operands[0]);
    return describe(bundle, bytes);
  },
};
