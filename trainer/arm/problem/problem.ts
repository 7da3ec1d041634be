import { resolve } from "node:path";
import { type ArmProblem, describeArm } from "./describe.js";
import { disk } from "./disk.js";
import type { ArmInput } from "./input.js";

/** Says that these settings of training no longer apply, if there are any. */
export const ignoredNotice = (names: readonly string[]): string[] =>
  names.length > 0 ? [`An arm plans by search and learns nothing, so this is ignored: ${names.join(", ")}.`] : [];

/** By default `loadProblem` is typed as giving a `Problem`, so an arm's has these keys too. Nothing reads them. */
const UNUSED = { ansatz: { kind: "soft-min" }, field: {}, training: {} } as const;

export async function resolveArmProblem(input: ArmInput, name: string, folder: string): Promise<ArmProblem> {
  const { warnings, ...described } = await describeArm(input.arm, disk, resolve(folder));
  const ignored = (["ansatz", "field", "training"] as const).filter((key) => input[key] !== undefined);
  return { ...UNUSED, name: input.name ?? name, ...described, warnings: [...ignoredNotice(ignored), ...warnings] };
}
