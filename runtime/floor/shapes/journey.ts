// One robot on its way to one goal: when to search for a trip, which tracker drives it, and when to give it up.
import type { Sliced } from "../../core/numerics/slices.js";
import type { Command } from "../drives/motion.js";
import { isAtRest } from "../drives/rest.js";
import type { Clearance } from "../maps/clearance.js";
import type { CostToGo } from "../planning/cost-to-go.js";
import type { Band } from "./band/band.js";
import { BandTracker } from "./band/tracker.js";
import type { ShapedCourse } from "./course.js";
import { Headway } from "./headway.js";
import type { Situation } from "./situation.js";
import { Stepper } from "./stepper.js";
import type { SweptTest } from "./swept-test.js";
import type { Tracker } from "./tracker.js";
import type { Departure, NoTrip, Trip } from "./trip.js";
import { Vehicle } from "./vehicle.js";

const settings = {
  /** The slices of a search in a tick, for each second of the period. Each takes about half a millisecond. */
  slices: 80,
  /** A trip is planned again after the robot has braked for more ticks than this, as in a pause. */
  mostMissed: 2,
  /** And when a limit changes by more than this factor, or a new map changes the cost to go by this share and a body. */
  limitChange: 1.5,
  costChange: 0.1,
  /** The elastic band and the stepper take turns, each for this many failures at one place. */
  tries: 3,
  /** A robot with less than this share of its margin leaves the wall arc by arc, since the band needs some room. */
  cramped: 0.6,
  /** A robot begins its last braking when that would end within this share of what counts as arrived. */
  finalAim: 0.3,
} as const;

export class Journey {
  readonly headway: Headway;
  /** The cost to go from the robot, in metres. Set it before `propose`. */
  cost = NaN;
  /** The ticks that have braked since the last `propose`. */
  missed = 0;
  isUnreachable: boolean;
  /** What drives the trip. A trip with none is over: the robot is braking to its goal, or standing at it. */
  tracker?: Tracker;

  #trip?: Trip;
  /** The search under way, what the last one was asked, and whether the map has changed since that began. */
  #search?: Sliced<Trip | NoTrip>;
  #departure?: Departure;
  #hasNewPlan = false;
  #lastPlan?: CostToGo;
  #lastCost = NaN;
  readonly #limited: Vehicle;

  constructor(
    readonly course: ShapedCourse,
    private readonly situation: Situation,
    private readonly band: Band,
    private readonly test: SweptTest,
  ) {
    const { drive, senses, scales, body } = situation;
    this.headway = new Headway(senses.clock, scales.time, body.reach);
    this.isUnreachable = course.isUnreachable;
    this.#limited = new Vehicle(drive.robot);
  }

  get isUnderWay(): boolean {
    return !this.isUnreachable && (this.#trip === undefined || this.tracker !== undefined);
  }

  hasArrived(): boolean {
    const { drive, senses } = this.situation;
    const { nearness, first } = this.course;
    const isThere = this.#trip ? (this.tracker?.isEnding ?? true) : first?.trip.legs.length === 0;
    const goal = (this.#trip ?? first?.trip)?.goal;
    nearness.share = 1;
    return isThere && goal !== undefined && isAtRest(drive, senses.motion) && nearness.holds(senses.motion, goal);
  }

  propose(plan: CostToGo, walls: Clearance, command: Command): boolean {
    const { situation, headway, course, missed } = this;
    situation.update(situation.senses.motion);
    this.#review(plan);
    this.missed = 0;
    // A tick either searches or optimises, so that it stays short.
    const searches = !this.#trip && !this.#takeFirst(plan);
    if (searches) this.#advanceSearch(plan);
    course.nearness.share = settings.finalAim;
    const goal = this.#trip?.goal;
    if (goal && this.tracker?.isEnding && course.nearness.holds(situation.rest, goal)) this.tracker = undefined;

    const { tracker } = this;
    const steers = !searches && tracker !== undefined && tracker.steer(walls, missed, command);
    headway.remaining = NaN;
    if (steers) headway.remaining = tracker.remaining;
    if (steers && tracker.lineDone > course.along) course.along = tracker.lineDone;
    if (this.isUnderWay) headway.update(situation.senses.motion);
    else headway.reset();
    return steers;
  }

  /** Gives up the trip, or the finding that there is none, if it no longer holds. */
  #review(plan: CostToGo): void {
    const last = this.#lastPlan ?? plan;
    const trip = this.#trip;
    const departure = this.#departure;
    if (plan.graph !== last.graph) this.#giveUp();
    else if (trip && departure) {
      if ((plan !== last && this.#isOutdated(trip)) || !this.#goesOn(trip, departure, plan)) this.#giveUp();
    } else if (departure) {
      this.#hasNewPlan ||= plan !== last;
      if (!this.#search && this.#isWorthRetrying(departure)) this.#giveUp();
    }
    this.#lastPlan = plan;
    this.#lastCost = this.cost;
  }

  /** After a change of the map: whether another way has opened or this one has shut, or a moved goal may now have room. */
  #isOutdated({ goal }: Trip): boolean {
    const change = Math.abs(this.cost - this.#lastCost) - settings.costChange * Math.min(this.cost, this.#lastCost);
    if (change > this.situation.body.reach && this.course.lineLeft === 0) return true;
    return !this.tracker && goal !== undefined && (goal.x !== goal.asked.x || goal.y !== goal.asked.y);
  }

  #goesOn({ goal }: Trip, departure: Departure, { graph }: CostToGo): boolean {
    const { tracker, headway, situation } = this;
    this.course.nearness.share = 1;
    if (!tracker) return goal !== undefined && this.course.nearness.holds(situation.rest, goal);
    if (tracker.isOver || headway.isStalled) {
      headway.noteFailure(situation.senses.motion);
      return false;
    }
    const isFree = departure.isStepwise && !situation.wouldRestWithin(graph.walls, 1);
    if (isFree && (headway.failures === 0 || situation.hasMovingMovers)) return false;
    this.#limited.limitTo(situation.senses.limits);
    return this.missed <= settings.mostMissed && this.#hasLimitsOf(departure);
  }

  /** A search that found nothing is not tried again until something changes. Only a robot that is held up stalls. */
  #isWorthRetrying(departure: Departure): boolean {
    const isWhereItWas = this.situation.wouldRestNear(departure.pose);
    // That there is no way from one place says nothing of another.
    this.isUnreachable &&= isWhereItWas;
    const mayReverseMore = this.#limited.limitTo(this.situation.senses.step).backward > departure.vehicle.backward;
    return !isWhereItWas || mayReverseMore || this.#hasNewPlan || this.headway.isStalled;
  }

  #hasLimitsOf({ vehicle }: Departure): boolean {
    const { forward, backward, turnRate } = this.#limited;
    const most = settings.limitChange;
    const isAsFast = vehicle.forward <= most * forward && forward <= most * vehicle.forward;
    return isAsFast && vehicle.backward <= most * backward && vehicle.turnRate <= most * turnRate;
  }

  #giveUp(): void {
    this.#trip = this.tracker = this.#search = this.#departure = undefined;
  }

  /** Takes up the trip that `fit` found, if it still serves. */
  #takeFirst(plan: CostToGo): boolean {
    const { first } = this.course;
    this.course.first = undefined;
    if (first?.plan !== plan || !this.situation.wouldRestNear(first.trip.start)) return false;
    if (first.trip.legs.length > 0 && this.situation.wouldRestWithin(plan.graph.walls, settings.cramped)) return false;
    this.#adopt(first.trip, first.departure);
    return true;
  }

  #advanceSearch(plan: CostToGo): void {
    const { situation } = this;
    const departure = this.#departure ?? this.#beginSearch(plan);
    for (let left = settings.slices * situation.drive.robot.period; this.#search && left > 0; left--) {
      const { done, value } = this.#search.next();
      if (!done) continue;
      this.#search = undefined;
      // A robot that is held up by movers, or by not seeing behind it, is blocked.
      const isBlind = departure.vehicle.backward < this.#limited.limitTo(situation.senses.limits).backward;
      const isHeldUp = value === "movers" || (isBlind && (value === "exhausted" || value === "overflowed"));
      this.isUnreachable = typeof value === "string" && !isHeldUp;
      this.headway.beginTrip();
      if (typeof value === "string") return;
      if (situation.wouldRestNear(departure.pose)) this.#adopt(value, departure);
      else this.#giveUp();
    }
  }

  #beginSearch(plan: CostToGo): Departure {
    const { situation, course } = this;
    const { failures } = this.headway;
    // The stepper neither dodges nor keeps its place on a line.
    const mayStep = !situation.hasMovingMovers && course.lineLeft === 0;
    const isCramped = situation.wouldRestWithin(plan.graph.walls, settings.cramped);
    const isStepwise = isCramped || (mayStep && Math.floor(failures / settings.tries) % 2 === 1);
    const { motion, step, limits } = situation.senses;
    const plain = situation.departureFrom(motion, step.reverse > 0 ? limits : step);
    this.#departure = { ...plain, standing: situation.standingMovers(), failures, isStepwise };
    this.#search = course.route(plan, this.#departure);
    this.#hasNewPlan = false;
    return this.#departure;
  }

  #adopt(trip: Trip, departure: Departure): void {
    const { vehicle, isStepwise } = (this.#departure = departure);
    this.#trip = trip;
    if (trip.legs.length === 0) return;
    this.tracker = isStepwise
      ? new Stepper(trip, vehicle, this.situation)
      : new BandTracker(trip, vehicle, this.band, this.test, this.situation);
  }
}
