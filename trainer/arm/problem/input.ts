// An arm's problem as a user writes it. docs/arm/reference.md describes every key.
import type { ControlInput } from "../../operator/problem/input.js";
import type { Rod, Sphere, Vector3 } from "../../../formats/arm.js";
import type { Box } from "../../../formats/bundle.js";

/** What the problem says of one joint, over what the URDF says. */
export interface JointInput {
  readonly low?: number;
  readonly high?: number;
  readonly rate?: number;
  /** Holds the joint still at this position. */
  readonly hold?: number;
}

export type CellShapeInput = { readonly name?: string } & (
  | { readonly kind: "plane"; readonly point: Vector3; readonly normal: Vector3 }
  | { readonly kind: "box"; readonly centre: Vector3; readonly size: Vector3; readonly rpy?: Vector3 }
  | ({ readonly kind: "sphere" } & Sphere)
  | ({ readonly kind: "cylinder" | "capsule" } & Rod)
);

/** The `arm` key of a problem. */
export interface ArmDescription {
  readonly urdf: string;
  readonly tool: string;
  readonly period: number;
  readonly acceleration?: number;
  readonly margin?: number;
  readonly cell?: readonly CellShapeInput[];
  readonly workspace?: readonly Box[];
  readonly packages?: Readonly<Record<string, string>>;
  readonly joints?: Readonly<Record<string, JointInput>>;
  readonly mayTouch?: readonly (readonly string[])[];
}

export interface ArmInput extends Pick<ControlInput, "name" | "ansatz" | "field" | "training"> {
  readonly arm: ArmDescription;
}
