import { basename, extname } from "node:path";
import type { AnsatzSpec, Bundle, Equation, Obstacle } from "../../../formats/bundle.js";
import { ThetaflowError } from "../../../formats/errors.js";
import { type AnyBundle, isRobotBundle } from "../../../formats/kinds.js";
import { summariseModel } from "../../../formats/onnx/summary.js";
import type { Robot, RobotBundle } from "../../../formats/robot.js";
import { featureCount } from "../../../runtime/planners/soft-min/row.js";
import { armRows } from "../../evaluation/arm/report.js";
import { checkOutput } from "../../files/check-output.js";
import { readBundle } from "../../files/read-bundle.js";
import { writeAtomic } from "../../files/write-atomic.js";
import { formatNumber } from "../../plots/scale.js";
import { bundlePath } from "../bundles.js";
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

function trainingRows({ training, metrics }: AnyBundle): string[][] {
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

const units: Readonly<Record<Exclude<keyof Robot, "drive">, string>> = {
  radius: "m",
  speed: "m/s",
  reverse: "m/s",
  acceleration: "m/s²",
  turnRate: "rad/s",
  turnAcceleration: "rad/s²",
  lateralAcceleration: "m/s²",
  period: "s",
};

function describeRobot(bundle: RobotBundle, bytes: number): Result {
  const { name, robot, policy, training, metrics } = bundle;
  const model = policy && {
    ahead: policy.ahead,
    range: policy.range,
    bytes: policy.onnx.length,
    ...summariseModel(policy.onnx),
  };
  const limits = Object.entries(units).flatMap(([key, unit]) => {
    const value = robot[key as keyof Robot];
    return value === undefined ? [] : [[key, `${value} ${unit}`]];
  });
  const policyRows = model
    ? [
        ["policy", `${model.weights} ${model.precision} weights, ${formatBytes(model.bytes)} of ONNX`],
        [
          "sight",
          `${formatNumber(Math.max(...model.ahead))} m of the route, and walls within ${formatNumber(model.range)} m`,
        ],
        ["operators", counted(model.operators)],
      ]
    : [["policy", "none: it drives by pursuit"]];
  return {
    data: { name, bytes, robot, policy: model ?? null, training, metrics },
    lines: aligned([
      ["name", name],
      ["size", formatBytes(bytes)],
      ["problem", `a robot with a ${robot.drive} drive, on any floor`],
      ...limits,
      ...policyRows,
      ...trainingRows(bundle),
    ]),
  };
}

function modelOf(bundle: AnyBundle): Uint8Array {
  const model = isRobotBundle(bundle) ? bundle.policy : bundle.field;
  if (model) return model.onnx;
  throw new ThetaflowError("wrong-kind", "This robot drives by pursuit, so its bundle holds no model: train it first");
}

async function extract(operands: readonly string[]): Promise<Result> {
  const isModel = (path: string): boolean => extname(path).toLowerCase() === ".onnx";
  const [file, extra] = operands.filter((path) => !isModel(path));
  if (!file) throw misuse("FILE is missing: name the bundle to extract from");
  if (extra) throw misuse(`the model's name must end in .onnx, not ${extra}`);
  const out = operands.find(isModel) ?? `${basename(file, extname(file))}.onnx`;
  await checkOutput(out, { bundle: file });
  const onnx = modelOf((await readBundle(bundlePath(file))).bundle);
  await writeAtomic(out, onnx);
  return { data: { out, bytes: onnx.length }, lines: [`Wrote ${out} (${formatBytes(onnx.length)}).`] };
}

export const inspectCommand: Command = {
  summary: "Check a bundle and say what it holds.",
  operands: ["FILE", "[MODEL.onnx]"],
  flags: {
    onnx: { help: "Extract the field or the policy to MODEL.onnx. By default, FILE's name, in the working directory." },
  },
  async run({ operands, switches }) {
    if (switches.has("onnx")) return extract(operands);
    if (operands.length > 1) throw misuse(`inspect reads one bundle. To write ${operands[1]}, add --onnx`);
    const { bundle, bytes } = await readBundle(bundlePath(operands[0]));
    return isRobotBundle(bundle) ? describeRobot(bundle, bytes) : describe(bundle, bytes);
  },
};
