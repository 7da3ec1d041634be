import type { TensorFlow } from "./tensorflow.js";

/** One way to run TensorFlow.js. */
export interface Candidate {
  /** Looks for the packages and the hardware. Throws with the reason where either is lacking. */
  find(tf: TensorFlow): Promise<Device>;
  /** What it takes to make this backend work. */
  readonly remedy: string;
}

export interface Device {
  /** For people: what will do the arithmetic. */
  readonly detail: string;
  /** Whether it is a GPU emulated on the processor. */
  readonly software: boolean;
  /** Makes it TensorFlow.js's active backend. */
  start(): Promise<void>;
}
