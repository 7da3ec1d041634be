import { basename, extname } from "node:path";
import { ThetaflowError } from "../../../formats/errors.js";
import { type AnyBundle, isArmBundle, isRobotBundle } from "../../../formats/kinds.js";
import { checkOutput } from "../../core/files/check-output.js";
import { readBundle } from "../../core/files/read-bundle.js";
import { writeAtomic } from "../../core/files/write-atomic.js";
import { bundlePath } from "../bundles.js";
import { misuse, type Command, type Result } from "../command.js";
import { formatBytes } from "../terminal.js";
import { describeArm } from "./inspect/arm.js";
import { describeRobot } from "./inspect/floor.js";
import { describeOperator } from "./inspect/operator.js";

function modelOf(bundle: AnyBundle): Uint8Array {
  const model = isRobotBundle(bundle) ? bundle.policy : bundle.field;
  if (model?.onnx.length) return model.onnx;
  if (isArmBundle(bundle))
    throw new ThetaflowError("wrong-kind", "An arm plans by search, so its bundle holds no model");
  throw new ThetaflowError(
    "wrong-kind",
    "This robot has no policy, so its bundle holds no model: a round one can be trained",
  );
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
    if (isArmBundle(bundle)) return describeArm(bundle, bytes);
    return isRobotBundle(bundle) ? describeRobot(bundle, bytes) : describeOperator(bundle, bytes);
  },
};
