// What the page asks of a scene. There is a folder for each part: operator/, floor/ and arm/.
import type { Report } from "thetaflow";
import type { Panel } from "./view/panel.js";

export interface Scene {
  /** By name. The first is chosen when the scene opens. */
  readonly tools: Readonly<Record<string, Tool>>;
  readonly panels: readonly Panel[];
  /** Sentences to follow the caption. */
  readonly remarks: readonly string[];
  readonly hasHeatMap: boolean;
  readonly planning: boolean;
  /** Advances by this much time on screen, which is 0 while paused, and draws. */
  frame(seconds: number): void;
  readout(): Readout;
  dispose(): Promise<void>;
}

export interface Tool {
  readonly label: string;
  readonly hint: string;
}

export interface Readout {
  /** Of the last plan. */
  readonly report?: Report;
  /** The mean time of a recent call of `control`. */
  readonly controlMs: number;
  /** The scene's own figures, as text by their labels. */
  readonly figures: Readonly<Record<string, string>>;
  /** Something wrong, to show in place of the report's message. */
  readonly warning?: string;
}
