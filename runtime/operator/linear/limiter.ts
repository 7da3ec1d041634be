import type { Equation } from "../../../formats/bundle.js";
import { bound, listRule } from "../../../formats/rules.js";
import { checkOptions } from "../../core/guards.js";
import type { Limits } from "../../core/limits.js";
import { controlProblem } from "./dynamics.js";

/** Holds a runtime's limits, for every plan that it makes. */
export class Limiter {
  /** For each entry of the control, the greatest size that the limits allow. Read it, and never write it. */
  readonly bounds: Float64Array;
  /** The half-widths of a box within the limits, for the constraint filter. To that, a speed of 0 is a pause instead. */
  readonly box: Float64Array;
  /** Counts the changes. */
  revision = 0;
  #speed = Infinity;
  #axes: number[] = [];

  constructor(
    private readonly equation: Equation,
    limits: Limits = {},
  ) {
    this.bounds = new Float64Array(equation.kind === "control" ? equation.R.length : 0);
    this.box = this.bounds.slice();
    this.set(limits);
  }

  get paused(): boolean {
    return this.#speed === 0;
  }

  set(limits: Limits): void {
    const controls = this.bounds.length;
    const each = listRule(controls, bound);
    checkOptions("limits", limits, {
      speed: bound,
      axes: {
        wants: `${bound.wants}, or ${each.wants}`,
        holds: (value) => bound.holds(value) || each.holds(value),
      },
    });
    const { speed, axes } = limits;
    if (speed !== undefined || axes !== undefined) controlProblem(this.equation, "a limit");
    this.#speed = speed ?? Infinity;
    this.#axes = typeof axes === "number" ? new Array<number>(controls).fill(axes) : Array.from(axes ?? []);
    this.bounds.forEach((_, j) => (this.bounds[j] = Math.min(this.#speed, this.#axes[j] ?? Infinity)));
    const side = this.paused ? Infinity : this.#speed / Math.sqrt(controls);
    this.box.forEach((_, j) => (this.box[j] = Math.min(side, this.#axes[j] ?? Infinity)));
    this.revision++;
  }

  copy(): Limiter {
    const copy = new Limiter(this.equation);
    copy.#speed = this.#speed;
    copy.#axes = this.#axes;
    copy.bounds.set(this.bounds);
    copy.box.set(this.box);
    return copy;
  }

  /** Saturates a control in place. */
  apply(control: Float64Array): void {
    const axes = this.#axes;
    for (let j = 0; j < axes.length; j++) control[j] = Math.min(Math.max(control[j], -axes[j]), axes[j]);
    if (this.#speed === Infinity) return;
    let squares = 0;
    for (let j = 0; j < control.length; j++) squares += control[j] * control[j];
    const scale = this.#speed / Math.sqrt(squares);
    if (scale < 1) for (let j = 0; j < control.length; j++) control[j] *= scale;
  }
}
