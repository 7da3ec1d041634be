import type { ArmBundle } from "../../../../formats/kinds.js";
import { UNUSED_OPERATOR } from "../../../arm/evaluation/evaluate.js";
import { armRows } from "../../../arm/evaluation/report.js";
import type { Result } from "../../command.js";
import { aligned, formatBytes } from "../../terminal.js";

export function describeArm({ name, arm, equation, field, training, metrics }: ArmBundle, bytes: number): Result {
  // The details are thousands of numbers, so only their count is given.
  const spheres = arm.spheres.map(({ detail, ...sphere }) => ({ ...sphere, details: detail && detail.length / 4 }));
  const notes = field ? [["note", UNUSED_OPERATOR]] : [];
  return {
    data: { name, bytes, equation, arm: { ...arm, spheres }, training, metrics },
    lines: aligned([["name", name], ["size", formatBytes(bytes)], ...armRows(arm), ...notes]),
  };
}
