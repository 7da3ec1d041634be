import type { ArmSpec } from "../../../../formats/arm.js";
import { type ArmBundle, hasModel } from "../../../../formats/kinds.js";
import { UNUSED_OPERATOR } from "../../../arm/evaluation/evaluate.js";
import type { Result } from "../../command.js";
import { aligned, formatBytes } from "../../terminal.js";

/** The joints are in the order of the state. */
const armRows = ({ joints, spheres, cell, cellPairs, selfPairs, margin, period }: ArmSpec): string[][] => [
  ["problem", `an arm with ${joints.length} joints, at a period of ${period} s`],
  ...joints.map(({ name, low, high, rate, continuous }, j) => [
    j ? "" : "joints",
    `${name}: ${continuous ? "continuous" : `from ${low} to ${high}`}, at up to ${rate} a second`,
  ]),
  ["cell", cell.map(({ kind, name }) => (name ? `${name} (${kind})` : kind)).join(", ") || "empty"],
  [
    "spheres",
    `${spheres.length}, kept ${margin} m clear in ${cellPairs.length} pairs with the cell and ${selfPairs.length} with each other`,
  ],
];

export function describeArm(bundle: ArmBundle, bytes: number): Result {
  const { name, arm, equation, ansatz, field, range, training, metrics } = bundle;
  // The details are thousands of numbers, so only their count is given.
  const spheres = arm.spheres.map(({ detail, ...sphere }) => ({ ...sphere, details: detail && detail.length / 4 }));
  const notes = hasModel(bundle) ? [["note", UNUSED_OPERATOR]] : [];
  const model = { ansatz: { kind: ansatz.kind }, field: { kind: field.kind, bytes: field.onnx.length }, range };
  return {
    data: { name, bytes, equation, arm: { ...arm, spheres }, ...model, training, metrics },
    lines: aligned([["name", name], ["size", formatBytes(bytes)], ...armRows(arm), ...notes]),
  };
}
