import * as tf from "@tensorflow/tfjs";
import { seededRandom } from "../../runtime/numerics/random.js";
import { mapNamed, type Weight } from "../nn/layers.js";
import { assignWeights, readWeights } from "../nn/weights.js";
import { createOptimiser, flatten, type Optimiser } from "./optimisers.js";
import type { Settings } from "../problems/training-settings.js";
import type { Named } from "../nn/layers.js";
import type { Task } from "./task.js";

/** Streams below this are left to a task's set-up. */
const FIRST_STEP_STREAM = 1000;

/** The part of a run that lives on the device: a task's variables, its optimiser, and a copy to fall back to. */
export class Learner {
  private readonly optimiser: Optimiser;
  private readonly variables: Named<tf.Variable>;
  private lastFinite: Named<tf.Tensor> = {};
  private losses: tf.Tensor[] = [];

  constructor(
    private readonly task: Task,
    private readonly settings: Settings,
  ) {
    this.optimiser = createOptimiser(task.weights, settings);
    this.variables = flatten({ weights: task.weights, state: task.state, optimiser: this.optimiser.state });
    this.markFinite();
  }

  /** Reads nothing back. A step's randomness depends on its number alone, which is what makes a resumed run exact. */
  step(step: number, rate: number): void {
    const loss = tf.tidy(() => {
      const { loss, gradients } = this.task.step(seededRandom(this.settings.seed, FIRST_STEP_STREAM + step));
      this.optimiser.apply(gradients, step, rate);
      return loss;
    });
    this.losses.push(loss);
  }

  /** Reads the losses since the last call. If any, or any weight, is not finite, undoes those steps instead. */
  async settle(): Promise<number[] | undefined> {
    const figures = tf.tidy(() => {
      const weights = tf.addN(Object.values(this.task.weights).map((weight) => tf.sum(weight)));
      return tf.concat([weights, ...this.losses].map((figure) => tf.reshape(figure, [1])));
    });
    const values = Array.from(await figures.data());
    tf.dispose([figures, ...this.losses.splice(0)]);
    if (values.every(Number.isFinite)) {
      this.markFinite();
      return values.slice(1);
    }
    for (const [name, variable] of Object.entries(this.variables)) variable.assign(this.lastFinite[name]);
    return undefined;
  }

  get shapes(): Named<readonly number[]> {
    return mapNamed(this.variables, (variable) => variable.shape);
  }

  read(): Promise<Named<Weight>> {
    return readWeights(this.variables);
  }

  write(values: Named<Weight>): void {
    assignWeights(this.variables, values);
    this.markFinite();
  }

  dispose(): void {
    tf.dispose([this.lastFinite, this.optimiser.state, this.losses]);
  }

  /** A clone shares its data until the variable moves on, so this copies nothing. */
  private markFinite(): void {
    tf.dispose(this.lastFinite);
    this.lastFinite = mapNamed(this.variables, (variable) => tf.clone(variable));
  }
}
