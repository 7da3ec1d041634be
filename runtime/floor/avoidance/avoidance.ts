// Steering among movers. The policy is rolled out against them. If that runs any risk, a short search looks for a
// cheaper manoeuvre, going on from the last tick's.
import type { Drive } from "../drives/drive.js";
import type { Command, Step } from "../drives/motion.js";
import type { Clearance } from "../maps/clearance.js";
import type { CostToGo } from "../planning/cost-to-go.js";
import type { Scales } from "../scales.js";
import { Draws, Manoeuvre } from "./manoeuvre.js";
import { Rollout, type Situation } from "./rollout.js";
import { settings } from "./settings.js";

const tuning = settings.search;

export class Avoidance {
  /** The best manoeuvre known, which is being followed if `#ticks` is above 0. */
  readonly #best = new Manoeuvre();
  readonly #trial = new Manoeuvre();
  readonly #draws = new Draws();
  #ticks = 0;
  readonly #rollout: Rollout;

  constructor(
    drive: Drive,
    scales: Scales,
    private readonly now: Situation,
  ) {
    this.#rollout = new Rollout(drive, scales, now);
  }

  reset(): void {
    this.#ticks = 0;
  }

  /** Sets `command` if a manoeuvre is better than following the route. Returns whether one is. */
  steer(step: Step, plan: CostToGo, walls: Clearance, command: Command): boolean {
    const best = this.#best;
    const rollout = this.#rollout;
    rollout.prepare(step);
    rollout.bound = Infinity;
    best.passed = step.duration / rollout.step.duration;
    best.advance();

    let byPolicy = Infinity;
    if (this.#ticks % tuning.policyInterval === 0) {
      rollout.run(plan, walls, undefined);
      byPolicy = rollout.risk.total > tuning.preference ? rollout.cost - tuning.preference : -Infinity;
    }
    if (byPolicy > -Infinity) this.#search(plan, walls);
    this.#ticks = rollout.bound < byPolicy ? this.#ticks + 1 : 0;
    if (this.#ticks > 0) rollout.follow(plan, walls, best, step, command);
    return this.#ticks > 0;
  }

  /** Leaves the best manoeuvre's cost as the rollout's bound. */
  #search(plan: CostToGo, walls: Clearance): void {
    const trial = this.#trial;
    trial.copy(this.#best);
    this.#consider(plan, walls);
    this.#draws.shift(this.now.motion);
    for (let k = 0; k < tuning.samples; k++) {
      this.#draws.next();
      trial.copy(this.#best);
      if (k * tuning.fresh < tuning.samples) trial.draw(this.#draws);
      else trial.perturb(this.#draws);
      this.#consider(plan, walls);
    }
    if (!this.now.stall.isStalled) return;
    this.#rollout.bound += tuning.hysteresis;
    trial.halt();
    this.#consider(plan, walls);
  }

  #consider(plan: CostToGo, walls: Clearance): void {
    const rollout = this.#rollout;
    rollout.run(plan, walls, this.#trial);
    if (!(rollout.cost < rollout.bound)) return;
    rollout.bound = rollout.cost;
    this.#best.copy(this.#trial);
  }
}
