import * as tf from "@tensorflow/tfjs";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { releaseConstants } from "../nn/constants.js";
import { mapNamed, type Named, type Weight } from "../nn/layers.js";
import { readWeights } from "../nn/weights.js";
import { createOptimiser, flatten, type Optimiser } from "./optimisers.js";
import type { Settings } from "./settings.js";
import type { Task } from "./task.js";

/** Streams below this are left to a task's set-up. */
const FIRST_STEP_STREAM = 1000;

const OPTIMISER = "optimiser";

/** The part of a run that lives on the device: a task's variables, its optimiser, and a copy to fall back to. */
export class Learner {
  private readonly optimiser: Optimiser;
  private readonly variables: Named<tf.Variable>;
  private lastFinite: Named<tf.Tensor> = {};
  private losses: tf.Tensor[] = [];

  constructor(
    private readonly task: Pick<Task, "weights" | "state" | "step">,
    private readonly settings: Settings,
  ) {
    this.optimiser = createOptimiser(task.weights, settings);
    this.variables = flatten({ weights: task.weights, state: task.state });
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
    tf.tidy(() => this.restore(this.lastFinite));
    return undefined;
  }

  get shapes(): Named<readonly number[]> {
    return mapNamed(this.lastFinite, (tensor) => tensor.shape);
  }

  read(): Promise<Named<Weight>> {
    const snapshot = this.snapshot();
    return readWeights(snapshot).finally(() => tf.dispose(snapshot));
  }

  write(saved: Named<Weight>): void {
    tf.tidy(() => this.restore(mapNamed(this.lastFinite, ({ shape }, name) => tf.tensor(saved[name].values, shape))));
    this.markFinite();
  }

  dispose(): void {
    tf.dispose([this.lastFinite, this.losses]);
    this.optimiser.dispose();
    releaseConstants();
  }

  /** The caller disposes of it. A clone shares its data until the variable moves on. */
  private snapshot(): Named<tf.Tensor> {
    return tf.tidy(() =>
      mapNamed({ ...this.variables, ...flatten({ [OPTIMISER]: this.optimiser.save() }) }, (tensor) => tf.clone(tensor)),
    );
  }

  private restore(snapshot: Named<tf.Tensor>): void {
    for (const [name, variable] of Object.entries(this.variables)) variable.assign(snapshot[name]);
    this.optimiser.restore((name) => snapshot[`${OPTIMISER}/${name}`]);
  }

  private markFinite(): void {
    tf.dispose(this.lastFinite);
    this.lastFinite = this.snapshot();
  }
}
