// Backpropagation through a short drive. The drive and the observation are the runtime's own code, and have few inputs,
// so they are differentiated by finite differences, with each step's route held fixed.
import type { Drive } from "../../../runtime/floor/drives/drive.js";
import { Command, Motion, Step } from "../../../runtime/floor/drives/motion.js";
import { Observer } from "../../../runtime/floor/driving/observation.js";
import { Route } from "../../../runtime/floor/driving/route.js";
import type { CostToGo } from "../../../runtime/floor/planning/cost-to-go.js";
import type { Scales } from "../../../runtime/floor/scales.js";
import type { PolicyTape } from "./network.js";
import { Objective, weights } from "./objective.js";

/** A rollout's steps, and its length in manoeuvre times. */
export const STEPS = 24;
const HORIZON = 1.6;

/** The finite differences' step, in each entry's own unit. */
const NUDGE = 1e-7;

/** The longest gradient, in those units, that is carried back one step. One robot's must not drown the others'. */
const LONGEST_ADJOINT = 6;

export class Rollout {
  /** The state before each step, and after the last. */
  readonly states: readonly Float64Array[];
  /** The route from each. */
  readonly routes: Route[];

  readonly #own: readonly Route[];
  readonly #outputs = new Float64Array(2 * STEPS);
  readonly #step: Step;
  /** A robot's own step, which its braking path is worked out for. */
  readonly #tick: Step;
  readonly #observer: Observer;
  readonly #objective: Objective;
  readonly #motion = new Motion();
  readonly #command = new Command();
  /** The natural size of each entry of a state. */
  readonly #units: Float64Array;
  readonly #observation: Float64Array;
  readonly #next: Float64Array;
  /** The loss's gradient at the state after a step, and at the state before it. */
  #after: Float64Array;
  #before: Float64Array;

  constructor(
    private readonly drive: Drive,
    scales: Scales,
    private readonly tape: PolicyTape,
  ) {
    const vector = (): Float64Array => new Float64Array(drive.dimension);
    const length = drive.robot.speed * scales.time;
    this.states = Array.from({ length: STEPS + 1 }, vector);
    this.#own = this.states.map(() => new Route(scales.ahead));
    this.routes = [...this.#own];
    this.#step = new Step((HORIZON * scales.time) / STEPS);
    this.#tick = new Step(drive.robot.period);
    this.#observer = new Observer(drive, scales);
    this.#objective = new Objective(drive, scales);
    this.#units = vector().fill(1).fill(length, 0, 2);
    this.#units.set([drive.topVelocity.first, drive.topVelocity.second], drive.dimension - 2);
    this.#observation = new Float64Array(tape.policy.input.length);
    [this.#next, this.#after, this.#before] = [vector(), vector(), vector()];
  }

  /** Drives from `states[0]`, which must have a route, and fills `STEPS` rows of the tape. Returns the loss. */
  forward(plan: CostToGo, firstRow: number): number {
    const { drive, states, routes, tape } = this;
    const [motion, objective, { walls }] = [this.#motion, this.#objective, plan.graph];
    let loss = 0;
    for (let t = 0; t <= STEPS; t++) {
      drive.read(states[t], motion);
      // A robot that has run into a wall has no route, and keeps its last.
      routes[t] = this.#own[t].trace(plan, motion) ? this.#own[t] : routes[t - 1];
      this.#observer.observeRoute(routes[t], walls, tape.policy.input);
      this.#observer.observeRobot(motion, routes[t], this.#tick, walls, tape.policy.input);
      // Counted from a robot that is a whole rollout behind, so that the loss is positive.
      const toGo = (routes[t].cost - routes[0].cost) * objective.perMetre + HORIZON;
      loss += (t === STEPS ? weights.lastStep : 1) * toGo + objective.penalty(motion, routes[t], this.#observer.gaps);
      if (t === STEPS) break;
      tape.forward(firstRow + t);
      this.#outputs.set(tape.policy.output, 2 * t);
      this.#advance(t, states[t + 1]);
      loss += weights.output * (this.#outputs[2 * t] ** 2 + this.#outputs[2 * t + 1] ** 2);
      for (const axis of [0, 1]) {
        loss += weights.effort * this.#effort(t, axis) ** 2 + weights.jerk * this.#jerk(t, axis) ** 2;
      }
    }
    return loss / STEPS;
  }

  /** Fills the same rows with the gradient of the loss, times `share`. */
  backward(plan: CostToGo, firstRow: number, share: number): void {
    const outputs = this.#outputs;
    this.#differentiate(plan, STEPS, undefined);
    for (let t = STEPS - 1; t >= 0; t--) {
      [this.#after, this.#before] = [this.#before, this.#after];
      const base = this.#pullThroughStep(t);
      const [first, second] = [2 * t, 2 * t + 1].map((at) => {
        const output = outputs[at];
        outputs[at] += NUDGE;
        const slope = (this.#pullThroughStep(t) - base) / NUDGE;
        outputs[at] = output;
        return share * (slope + (2 * weights.output * output) / STEPS);
      });
      const atInput = this.tape.backward(firstRow + t, first, second);
      if (t > 0) this.#differentiate(plan, t, { atInput, share });
    }
  }

  /** Takes step t from the motion that has been read. */
  #advance(t: number, next: Float64Array): void {
    const { drive } = this;
    const motion = this.#motion;
    const command = this.#command;
    command.first = this.#outputs[2 * t];
    command.second = this.#outputs[2 * t + 1];
    drive.accelerate(motion, command, this.#step);
    drive.limit(motion, command, this.#step);
    drive.advance(motion, command, this.#step);
    drive.write(motion, next);
  }

  /** The state after step t, dotted with the gradient there. */
  #pullThroughStep(t: number): number {
    this.drive.read(this.states[t], this.#motion);
    this.#observer.face(this.#motion, this.routes[t]);
    this.#advance(t, this.#next);
    let sum = 0;
    for (let k = 0; k < this.#next.length; k++) sum += this.#after[k] * this.#next[k];
    return sum;
  }

  /** The Hamiltonian of step t: all of the loss that the state before it can change, to first order. */
  #hamiltonian(plan: CostToGo, t: number, network: { atInput: Float32Array; share: number } | undefined): number {
    const [motion, route, seen] = [this.#motion, this.routes[t], this.#observation];
    this.drive.read(this.states[t], motion);
    this.#observer.observeRobot(motion, route, this.#tick, plan.graph.walls, seen);
    const toGo = this.#objective.distance(motion, route) * this.#objective.perMetre;
    const cost =
      (t === STEPS ? weights.lastStep : 1) * toGo + this.#objective.penalty(motion, route, this.#observer.gaps);
    if (!network) return cost / STEPS;
    let throughPolicy = 0;
    for (let k = 0; k < seen.length; k++) throughPolicy += network.atInput[k] * seen[k];
    return cost / STEPS + throughPolicy / network.share + this.#pullThroughStep(t);
  }

  /** Sets the gradient at the state before step t. */
  #differentiate(plan: CostToGo, t: number, network: { atInput: Float32Array; share: number } | undefined): void {
    const [state, gradient, units] = [this.states[t], this.#before, this.#units];
    const base = this.#hamiltonian(plan, t, network);
    for (let k = 0; k < state.length; k++) {
      const entry = state[k];
      state[k] += NUDGE * units[k];
      gradient[k] = (this.#hamiltonian(plan, t, network) - base) / (NUDGE * units[k]);
      state[k] = entry;
    }
    for (let axis = 0; axis < 2; axis++) {
      const byEffort = weights.effort * (this.#effort(t - 1, axis) - this.#effort(t, axis));
      const byJerk = weights.jerk * (this.#jerk(t - 1, axis) - 2 * this.#jerk(t, axis) + this.#jerk(t + 1, axis));
      gradient[state.length - 2 + axis] += (2 * (byEffort + byJerk)) / (this.#mostChange(axis) * STEPS);
    }
    let squares = 0;
    for (let k = 0; k < state.length; k++) squares += (gradient[k] * units[k]) ** 2;
    const excess = Math.max(1, Math.sqrt(squares) / LONGEST_ADJOINT);
    for (let k = 0; k < state.length; k++) gradient[k] /= excess;
  }

  /** Of one velocity in one step. */
  #mostChange(axis: number): number {
    const { first, second } = this.drive.topAcceleration;
    return (axis === 0 ? first : second) * this.#step.duration;
  }

  /** An acceleration during step t, in units of its limit. */
  #effort(t: number, axis: number): number {
    const at = this.drive.dimension - 2 + axis;
    return t < STEPS ? (this.states[t + 1][at] - this.states[t][at]) / this.#mostChange(axis) : 0;
  }

  #jerk(t: number, axis: number): number {
    return t > 0 && t < STEPS ? this.#effort(t, axis) - this.#effort(t - 1, axis) : 0;
  }
}
