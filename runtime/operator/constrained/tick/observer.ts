import type { Clock } from "../../../core/tick.js";
import { settings } from "../settings.js";
import type { Tables } from "../tables/tables.js";
import { addProduct, isNear, setDifference } from "./vectors.js";

/** Compares each reading with what the last command should have led to. Under an exact model it changes nothing. */
export class Observer {
  /** The state that is believed. */
  readonly state: Float64Array;
  /** NaN before the first tick. */
  readonly predicted: Float64Array;
  /** A steady error of the model, such as a wrong mass, as the control that would have the same effect. */
  readonly disturbance: Float64Array;
  /** Whether the robot is not where the last tick left it, so that the rest point found then no longer applies. */
  displaced = true;
  #doubts = 0;
  readonly #error: Float64Array;

  constructor(private readonly tables: Tables) {
    const vector = (): Float64Array => new Float64Array(tables.dimension).fill(NaN);
    [this.state, this.predicted, this.#error] = [vector(), vector(), vector()];
    this.disturbance = new Float64Array(tables.controls);
  }

  read(reading: Float64Array, clock: Clock): void {
    const { observer, rest, tolerance } = this.tables;
    const { state, predicted, disturbance } = this;
    const error = setDifference(this.#error, reading, predicted);
    const periods = clock.elapsed / clock.period;
    let plausible = true;
    for (let k = 0; k < error.length; k++) plausible &&= Math.abs(error[k]) <= observer.gate[k] * Math.max(periods, 1);

    const doubted = !plausible && !clock.restarted && this.#doubts < settings.mostDoubts;
    this.#doubts = doubted ? this.#doubts + 1 : 0;
    for (let k = 0; k < state.length; k++) {
      const farthest = settings.farthestReading * rest.range[k];
      state[k] = doubted
        ? predicted[k]
        : Math.min(Math.max(reading[k], rest.centre[k] - farthest), rest.centre[k] + farthest);
    }
    this.displaced = clock.restarted ? !isNear(state, predicted, tolerance) : !plausible && !doubted;

    if (!plausible && !doubted) disturbance.fill(0);
    if (!plausible || clock.restarted || Math.abs(periods - 1) > 0.5) return;
    addProduct(disturbance, observer.gain, error);
    for (let j = 0; j < disturbance.length; j++) {
      const most = settings.mostDisturbance * rest.range[state.length + j];
      disturbance[j] = Math.min(Math.max(disturbance[j], -most), most);
    }
  }

  /** `command` includes the disturbance. */
  expect(command: Float64Array): void {
    addProduct(this.predicted.fill(0), this.tables.transition, this.state);
    addProduct(this.predicted, this.tables.input, command);
  }
}
