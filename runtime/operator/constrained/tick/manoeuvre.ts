import type { Tables } from "../tables/tables.js";
import { addProduct, setDifference } from "./vectors.js";

/** A command for this tick, and the rest point to which the backup regulator would take the robot after it. */
export class Manoeuvre {
  /** The control that acts on the robot, which is the one sent plus the disturbance. */
  readonly command: Float64Array;
  readonly rest: Float64Array;
  /** The state at the next tick, less the rest point's, and its norm. `predict` sets them. */
  readonly error: Float64Array;
  norm = NaN;
  readonly #next: Float64Array;
  readonly #scratch: Float64Array;

  constructor(private readonly tables: Tables) {
    const vector = (): Float64Array => new Float64Array(tables.dimension);
    this.command = new Float64Array(tables.controls);
    this.rest = tables.rest.centre.slice();
    [this.error, this.#next, this.#scratch] = [vector(), vector(), vector()];
  }

  /** Takes the backup regulator's own command. */
  regulate(state: Float64Array): void {
    const { command, rest } = this;
    for (let j = 0; j < command.length; j++) command[j] = rest[state.length + j];
    addProduct(command, this.tables.backup.gain, setDifference(this.#scratch, state, rest));
  }

  /** Takes the rest point at which a stop from this state ends. */
  stopFrom(state: Float64Array, stop: Float64Array): void {
    const { centre } = this.tables.rest;
    this.rest.set(centre);
    addProduct(this.rest, stop, setDifference(this.#scratch, state, centre));
  }

  /** Holds the command to bounds, which are given for a whole rest point. */
  saturate(low: Float64Array, high: Float64Array): void {
    const { command } = this;
    const d = this.tables.dimension;
    for (let j = 0; j < command.length; j++) command[j] = Math.min(Math.max(command[j], low[d + j]), high[d + j]);
  }

  /** Follows the command from this state. Given `stop`, the rest point becomes the end of that stop after it. */
  predict(state: Float64Array, stop?: Float64Array): void {
    const { transition, input, backup } = this.tables;
    const next = this.#next.fill(0);
    addProduct(next, transition, state);
    addProduct(next, input, this.command);
    if (stop) this.stopFrom(next, stop);
    const scaled = this.#scratch.fill(0);
    addProduct(scaled, backup.root, setDifference(this.error, next, this.rest));
    let squares = 0;
    for (let k = 0; k < scaled.length; k++) squares += scaled[k] * scaled[k];
    this.norm = Math.sqrt(squares);
  }

  /** Goes a share of the way to another manoeuvre. The prediction is then out of date. */
  approach(other: Manoeuvre, { share }: { readonly share: number }): void {
    if (share === 0) return;
    const { command, rest } = this;
    for (let j = 0; j < command.length; j++)
      command[j] = other.command[j] + (1 - share) * (command[j] - other.command[j]);
    for (let i = 0; i < rest.length; i++) rest[i] = other.rest[i] + (1 - share) * (rest[i] - other.rest[i]);
  }
}
