// A timed elastic band (Rösmann et al. 2012): the next few seconds of a route, as knots that each hold a state and its
// time. At each tick the first knot is moved to the robot, and a few Gauss–Newton steps make the rest quicker, within
// the limits and clear of walls and movers. So one optimisation smooths the route, times it and tracks it.
import type { Movers } from "../../avoidance/movers.js";
import type { Command, Motion, Step } from "../../drives/motion.js";
import type { Clearance } from "../../maps/clearance.js";
import type { Collider } from "../collider.js";
import type { Vehicle } from "../vehicle.js";
import { BrakingTerms } from "./braking.js";
import { DynamicsTerms } from "./dynamics.js";
import { Knots, SOFTNESS } from "./knots.js";
import { ObstacleTerms } from "./obstacles.js";
import type { Schedule } from "./schedule.js";
import { settings } from "./settings.js";
import { BandedSystem, FIRST, HEADING, NEXT, SECOND, TIME, X, Y } from "./system.js";

/** A step is cut to this share when it does not lower the cost, at most this many times. */
const [BACKTRACK, MOST_BACKTRACKS] = [0.4, 3];

export class Band {
  readonly knots = new Knots();
  readonly obstacles: ObstacleTerms;
  readonly braking: BrakingTerms;

  readonly #system = new BandedSystem(settings.capacity);
  readonly #dynamics: DynamicsTerms;
  readonly #trial = new Float64Array(NEXT * settings.capacity);
  readonly #diagonal = new Float64Array(NEXT);
  #damping = NaN;

  constructor(
    readonly vehicle: Vehicle,
    body: Collider,
    movers: Movers,
  ) {
    this.#dynamics = new DynamicsTerms(vehicle, this.knots, this.#system);
    this.obstacles = new ObstacleTerms(body, this.knots, this.#system, this.#dynamics.fixed, movers);
    this.braking = new BrakingTerms(vehicle, body, this.knots, this.#system);
  }

  /** Whether the first edge has been optimised for long enough to drive by. */
  get isFirm(): boolean {
    return this.knots.edges[NEXT + SOFTNESS] < 2;
  }

  restart(motion: Motion): void {
    this.knots.restart(motion);
    this.#damping = 1;
  }

  /** Fills the window from the schedule, and improves the band. */
  optimise(schedule: Schedule, walls: Clearance): void {
    const { knots } = this;
    knots.interval = schedule.interval;
    const horizon = settings.horizon * knots.nominal;
    while (schedule.left > 0 && knots.count < settings.mostKnots && knots.values[knots.last + TIME] < horizon) {
      schedule.advance();
      knots.append(schedule.waypoint);
    }
    knots.endsAtGoal = schedule.left === 0;
    const iterations = this.isFirm ? settings.iterations : settings.firstIterations;
    for (let k = 0; k < iterations && knots.count > 1; k++) this.#iterate(walls);
  }

  /** Sets `command` to the band's own, one step from now. */
  steer(step: Step, command: Command): void {
    const { values, last } = this.knots;
    let at = 0;
    while (at + NEXT < last && values[at + NEXT + TIME] < step.duration) at += NEXT;
    const share = Math.min((step.duration - values[at + TIME]) / (values[at + NEXT + TIME] - values[at + TIME]), 1);
    command.first = values[at + FIRST] + share * (values[at + NEXT + FIRST] - values[at + FIRST]);
    command.second = values[at + SECOND] + share * (values[at + NEXT + SECOND] - values[at + SECOND]);
  }

  #iterate(walls: Clearance): void {
    const { values, edges, count, last, nominal } = this.knots;
    const system = this.#system;
    const trial = this.#trial;
    const diagonal = this.#diagonal;
    for (let at = NEXT; at <= last; at += NEXT)
      edges[at + SOFTNESS] = Math.max(1, edges[at + SOFTNESS] * settings.hardening);
    this.#sum(values, walls, true);
    const before = system.total;
    diagonal[X] = diagonal[Y] = this.#damping / (this.vehicle.forward * nominal) ** 2;
    diagonal[HEADING] = this.#damping / settings.turn ** 2;
    diagonal[FIRST] = this.#damping / (this.vehicle.acceleration * nominal) ** 2;
    diagonal[SECOND] = this.#damping / (this.vehicle.secondRate * nominal) ** 2;
    diagonal[TIME] = this.#damping / nominal ** 2;
    system.solve(count, diagonal);

    // No edge loses more than half of its time in one step.
    let length = 1;
    for (let at = TIME; at < last; at += NEXT) {
      const loss = system.step[at] - system.step[at + NEXT];
      if (loss > 0) length = Math.min(length, (values[at + NEXT] - values[at]) / (2 * loss));
    }
    let cuts = 0;
    for (; cuts <= MOST_BACKTRACKS; cuts++, length *= BACKTRACK) {
      for (let k = 0; k < last + NEXT; k++) trial[k] = values[k] + length * system.step[k];
      this.#sum(trial, walls, false);
      if (system.total < before) break;
    }
    if (cuts <= MOST_BACKTRACKS) values.set(trial);
    const damping = this.#damping * (length > 0.9 ? 1 / 3 : length > 0.3 ? 1 : 3);
    this.#damping = Math.min(Math.max(damping, settings.leastDamping), settings.mostDamping);
  }

  #sum(values: Float64Array, walls: Clearance, linearises: boolean): void {
    const system = this.#system;
    const { leastGap } = this.obstacles;
    this.obstacles.leastGap = Infinity;
    system.begin(linearises);
    for (system.at = 0; system.at < this.knots.last; system.at += NEXT) {
      this.#dynamics.add(values, linearises);
      this.obstacles.add(values, walls);
      this.braking.add(values, linearises);
    }
    system.at -= NEXT;
    this.#addEnd(values);
    if (!linearises) this.obstacles.leastGap = leastGap;
  }

  #addEnd(values: Float64Array): void {
    const { end, endsAtGoal, hasFreeHeading, last, nominal, edges } = this.knots;
    const { forward, second, isCar } = this.vehicle;
    const system = this.#system;
    const stiffness = endsAtGoal ? settings.goal / edges[last + SOFTNESS] : settings.onward;
    for (let k = X; k <= SECOND; k++) {
      if (endsAtGoal && ((k === HEADING && hasFreeHeading) || (k === SECOND && isCar))) continue;
      const wanted =
        k === X ? end.x : k === Y ? end.y : k === HEADING ? end.heading : k === FIRST ? end.first : end.second;
      const unit = k <= Y ? forward * nominal : k === HEADING ? settings.turn : k === FIRST ? forward : second + 1e-6;
      system.row[NEXT + k] = 1;
      system.value = values[last + k] - wanted;
      system.weight = stiffness / (unit * unit);
      system.addSquare();
    }
  }
}
