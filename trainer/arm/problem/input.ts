// An arm's problem as a user writes it. docs/arm/reference.md describes every key.
import type { ShapeInput } from "../../../formats/arm.js";
import type { Box } from "../../../formats/bundle.js";
import type { SettingsInput } from "../../core/training/settings.js";

/** What the problem says of one joint, over what the URDF says. */
export interface JointInput {
  readonly low?: number;
  readonly high?: number;
  readonly rate?: number;
  /** Holds the joint still at this position. */
  readonly hold?: number;
}

/** The `arm` key of a problem. */
export interface ArmDescription {
  readonly urdf: string;
  readonly srdf?: string;
  /** Of a xacro file. */
  readonly arguments?: Readonly<Record<string, string | number | boolean>>;
  readonly tool: string;
  readonly period: number;
  readonly acceleration?: number | readonly number[];
  readonly jerk?: number | readonly number[];
  readonly margin?: number;
  readonly selfMargin?: number;
  readonly cell?: readonly ShapeInput[];
  readonly workspace?: readonly Box[];
  readonly packages?: Readonly<Record<string, string>>;
  readonly joints?: Readonly<Record<string, JointInput>>;
  readonly mayTouch?: readonly (readonly string[])[];
}

export interface ArmInput {
  readonly name?: string;
  readonly arm: ArmDescription;
  /** These three are accepted and ignored, since an arm learns nothing. */
  readonly ansatz?: string | object;
  readonly field?: object;
  readonly training?: SettingsInput;
}
