// The tick contract. Every controller that has a filter is a TickController, so a tick has the same stages for all, and
// `cancel`, a pause and each word of `progress` have one meaning. test/core/tick-contract.ts holds them all to it.
import type { Progress } from "./report.js";

/** After a gap of more periods than this, or a clock that runs backwards, the caller's loop counts as restarted. */
export const LONGEST_GAP = 10;

/** The caller's clock. Only its differences matter, so it may begin anywhere. */
export class Clock {
  /** The caller's t. It is set as a field, since V8 would box it as an argument. */
  now = NaN;
  /** Seconds since the last tick. A restart, or a clock that stands still, counts as one period. */
  elapsed = NaN;
  /** A restart alone does not show that the robot has stopped: some callers count t from each new goal. */
  restarted = true;
  #last = NaN;

  constructor(readonly period: number) {}

  advance(): void {
    const periods = (this.now - this.#last) / this.period;
    this.#last = this.now;
    this.restarted = !(periods >= 0 && periods <= LONGEST_GAP);
    this.elapsed = (this.restarted || periods === 0 ? 1 : periods) * this.period;
  }
}

/** All that one robot keeps from tick to tick. The caller sets `state` and `clock.now`. A tick allocates nothing. */
export abstract class TickController {
  /** The measured state, all finite. */
  readonly state: Float64Array;
  readonly clock: Clock;

  constructor(dimension: number, period: number) {
    this.state = new Float64Array(dimension);
    this.clock = new Clock(period);
  }

  tick(): void {
    this.clock.advance();
    this.observe();
    if (this.hasGoal() && !this.isPaused()) this.propose();
    else this.brake();
    this.filter();
    this.clamp();
    this.remember();
  }

  /** How a robot in `state` is getting on. Asking changes no later command. */
  progress(): Progress {
    if (!this.hasGoal()) return "idle";
    if (this.isUnreachable()) return "unreachable";
    if (this.hasArrived()) return "arrived";
    if (this.isPaused()) return "paused";
    return this.isBlocked() ? "blocked" : "moving";
  }

  /** Takes from `state` what the robot can have reached, given the last command. The rest is not believed. */
  protected abstract observe(): void;
  /** Sets the command toward the goal. Nothing rests on its being safe, or even finite. */
  protected abstract propose(): void;
  /** Sets the command that brings the robot to rest within its limits, or holds it there. */
  protected abstract brake(): void;
  /** Keeps the command only if braking after it is known to be clear. Otherwise it brakes as last found clear. */
  protected abstract filter(): void;
  /** Holds the command to the robot's absolute limits, whatever the state and the stages before. */
  protected abstract clamp(): void;
  /** Records the command, for the next tick to limit against. */
  protected abstract remember(): void;

  /** False until a plan is adopted, and after `cancel`. */
  protected abstract hasGoal(): boolean;
  /** Whether the speed limit is 0. The goal is kept. */
  protected abstract isPaused(): boolean;
  /** Whether no route is known to lead from `state` to the goal. */
  protected abstract isUnreachable(): boolean;
  protected abstract hasArrived(): boolean;
  /** Whether the robot has lately been trying to move toward its goal, and has made no headway. */
  protected abstract isBlocked(): boolean;
}
