// What the page asks of a scene. There is a folder for each kind of bundle: floor/, arm/ and linear/.
import type { AnyBundle, Runtime } from "thetaflow";
import type { Panel } from "./view/panel.js";

export interface Scene {
  readonly runtime: Runtime<AnyBundle>;
  /** By name. The first is chosen when the scene opens. */
  readonly tools: Readonly<Record<string, Tool>>;
  /** One list, or two that stand side by side. They change only in `race`. */
  readonly panels: readonly (readonly Panel[])[];
  /** Sentences to follow the caption. */
  readonly remarks: readonly string[];
  readonly hasHeatMap: boolean;
  readonly planning: boolean;
  /** Advances by this much time on screen, which is 0 while paused, and draws. */
  frame(seconds: number): void;
  readout(): Readout;
  reset(): void;
  /** Races MPPI with this many samples, or stops for 0. A scene that cannot race has none. */
  readonly race?: (samples: number) => void;
  /** Goes on with the same bundle on another ONNX engine. A scene that uses no engine has none. */
  switchTo?(runtime: Runtime): void;
  dispose(): Promise<void>;
}

export interface Tool {
  readonly label: string;
  readonly hint: string;
}

/** Values as text, by their labels. */
export type Figures = Readonly<Record<string, string>>;

export interface Readout {
  readonly figures: Figures;
  readonly note: string;
  /** What is wrong with the plan, or "". */
  readonly status: string;
  readonly race?: { readonly ours: Score; readonly theirs: Score; readonly verdict: string };
}

/** One side of a race. */
export interface Score {
  readonly note: string;
  readonly figures: Figures;
  readonly cpuMs: number;
}
