import type * as tf from "@tensorflow/tfjs";
import type { Bundle, Model } from "../../../formats/bundle.js";
import type { AnyBundle } from "../../../formats/kinds.js";
import type { RobotBundle } from "../../../formats/robot.js";
import type { Random } from "../../../runtime/core/numerics/random.js";
import type { Named } from "../nn/layers.js";
import type { Gradient } from "../nn/weights.js";
import type { Settings } from "./settings.js";

/** How one kind of problem is learned. */
export interface Recipe<Posed, Made extends AnyBundle = Bundle> {
  /** For the method that was asked for, if any was. */
  defaults(problem: Posed, method?: Settings["method"]): Omit<Settings, "seed">;
  /** What replaces some of those on a GPU, where a step costs its kernel launches more than its arithmetic. */
  gpuDefaults?(
    problem: Posed,
    method: Settings["method"],
  ): Pick<Settings, "steps" | "batch" | "points" | "rate"> | undefined;
  /** The same problem and settings must give the same task, since a checkpoint holds only its variables. */
  createTask(problem: Posed, settings: Settings): Promise<Task<Made>>;
}

/** What the training loop needs of a problem. The loop owns the optimiser, checkpoints and progress. */
export interface Task<Made extends AnyBundle = Bundle> {
  /** What the optimiser moves: float32 matrices and vectors. */
  readonly weights: Named<tf.Variable>;
  /** Whatever else changes from step to step, such as a pool of trajectories. */
  readonly state: Named<tf.Variable>;
  /** For a task that works on the host: reads back what this step needs. After a rollback, a step comes again. */
  prepare?(step: number): Promise<void>;
  /** Runs inside `tf.tidy`, reads nothing back from the device, and takes all its randomness from `random`. */
  step(random: Random): Gradient;
  /** Exports the weights as they stand. */
  model(): Promise<Made extends Bundle ? Model : Pick<RobotBundle, "policy">>;
  /** Measures the exported bundle through the runtime, on the same held-out cases each time. */
  validate(bundle: Made): Promise<Validation>;
  /** Frees every tensor that the task made. */
  dispose(): void;
}

export interface Validation {
  /** Lower is better. */
  readonly error: number;
  /** The checkpoint with the least is the one exported. By default, `error`. */
  readonly score?: number;
  /** The same figure for doing nothing. */
  readonly baseline: number;
  /** What the bundle records. */
  readonly metrics: Readonly<Record<string, number>>;
}
