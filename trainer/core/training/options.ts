import type { Bundle } from "../../../formats/bundle.js";
import type { AnyBundle } from "../../../formats/kinds.js";
import type { BackendChoice } from "../backends/choice.js";
import type { SettingsInput } from "./settings.js";

export interface Progress {
  readonly step: number;
  readonly steps: number;
  readonly loss: number;
  /** The latest held-out error, and that of doing nothing. Undefined until first measured. */
  readonly error?: number;
  readonly baseline?: number;
  readonly seconds: number;
  readonly secondsLeft: number;
}

export interface Notice {
  readonly level: "info" | "warning";
  readonly message: string;
}

export interface RunHooks {
  /** Seconds of training in this call. The schedule is compressed to fit, so the result depends on the machine. */
  readonly timeBudget?: number;
  /** Aborting saves the checkpoint, and `train` throws "interrupted". */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
  readonly onNotice?: (notice: Notice) => void;
}

/** Settings given here override the problem's own. */
export interface TrainOptions extends SettingsInput, RunHooks {
  /** Where to write the bundle. */
  readonly out?: string;
  readonly backend?: BackendChoice;
  /** By default `out` with ".checkpoint" added. It is deleted once a run is complete. */
  readonly checkpoint?: string;
  /** Go on from the checkpoint. */
  readonly resume?: boolean;
}

export type RunStatus = "finished" | "plateau" | "out-of-time";

export interface TrainResult<Kind extends AnyBundle = Bundle> {
  readonly bundle: Kind;
  readonly bytes: Uint8Array;
  readonly status: RunStatus;
  readonly warnings: readonly string[];
}
