// Drives a trip by the elastic band, which it feeds from the trip's schedule.
import type { Command, Motion } from "../../drives/motion.js";
import type { Clearance } from "../../maps/clearance.js";
import { type Scales, topTurnRate } from "../../scales.js";
import type { Arc } from "../arc.js";
import { Probe } from "../collider.js";
import type { Situation } from "../situation.js";
import { RESERVE, type SweptTest, SWING } from "../swept-test.js";
import type { Tracker } from "../tracker.js";
import type { Trip } from "../trip.js";
import { Vehicle } from "../vehicle.js";
import type { Band } from "./band.js";
import { LINE_DONE } from "./knots.js";
import { Schedule, Waypoint } from "./schedule.js";
import { settings } from "./settings.js";
import { FIRST, HEADING, NEXT, TIME, X, Y } from "./system.js";

/** The seconds that an edge should last. Under a low speed limit, edges are both shorter in metres and longer in time. */
function nominalFor({ robot, forward }: Vehicle, scales: Scales): number {
  const coarsest = scales.time / settings.resolution;
  const fine = Math.min(coarsest, (settings.longestEdge * robot.radius) / robot.speed);
  const usual = Math.max(fine, coarsest / settings.finest, settings.fewestPeriods * robot.period);
  return usual * Math.sqrt(robot.speed / forward);
}

/** The schedule of a trip, for a robot that is in `motion` and would brake along `arc` to about where the trip starts. */
export function scheduleOf(trip: Trip, vehicle: Vehicle, scales: Scales, motion: Motion, arc: Arc): Schedule {
  const start = new Waypoint().along(trip.start, arc, -1);
  start.heading += 2 * Math.PI * Math.round((motion.heading - start.heading) / (2 * Math.PI));
  start.first = motion.first;
  start.second = motion.second;
  const legs = [{ ...arc }, ...trip.legs].filter(({ length, turn }) => Math.abs(length) + Math.abs(turn) > 1e-6);
  return new Schedule(vehicle, start, legs, nominalFor(vehicle, scales));
}

/** The top speed for a trip that leaves no second try at a tight turn. For any other, it is Infinity. */
function cautiousSpeed({ start, legs, walls }: Trip, vehicle: Vehicle, { body, scales }: Situation): number {
  const { isCar, backward, forward, turningRadius, second, secondRate } = vehicle;
  if (!isCar || backward > 0) return Infinity;
  const probe = new Probe().set(start);
  const isTight = legs.some((leg) => {
    body.measure(walls, probe.along(probe, leg, 1));
    return (
      Math.abs(leg.turn) * turningRadius > settings.fullLock * leg.length && probe.gap < scales.margin + body.halfWidth
    );
  });
  const speed = (settings.lockToLock * turningRadius * secondRate) / (2 * second);
  return isTight ? Math.max(speed, settings.slowest * forward) : Infinity;
}

export const rowOf = ({ x, y, heading, first, second }: Motion): number[] => [0, x, y, heading, first, second];

/** Adds a row of a time and a state for each waypoint, which uses the schedule up. */
export function appendSchedule(rows: number[], schedule: Schedule): number[] {
  while (schedule.left > 0) {
    schedule.advance();
    const { x, y, heading, first, second } = schedule.waypoint;
    rows.push(rows[rows.length - NEXT] + schedule.interval, x, y, heading, first, second);
  }
  return rows;
}

export class BandTracker implements Tracker {
  isOver = false;
  remaining = NaN;
  lineDone = NaN;

  readonly #schedule: Schedule;
  readonly #turnRate: number;
  readonly #topSpeed: number;
  #ticks = 0;
  #obstructed = 0;

  /** `planned` has the limits that the trip was planned for. The band is the robot's one, and is begun afresh. */
  constructor(
    private readonly trip: Trip,
    private readonly planned: Vehicle,
    private readonly band: Band,
    private readonly test: SweptTest,
    private readonly situation: Situation,
  ) {
    const { scales, senses, arc } = situation;
    this.#topSpeed = cautiousSpeed(trip, planned, situation);
    const slowed = new Vehicle(planned.robot).limitTo(senses.limits);
    [slowed.forward, slowed.backward] = [Math.min(planned.forward, this.#topSpeed), planned.backward];
    this.#schedule = scheduleOf(trip, slowed, scales, senses.motion, arc);
    this.#turnRate = topTurnRate(planned.robot);
    band.knots.nominal = nominalFor(slowed, scales);
    band.knots.hasFreeHeading = Number.isNaN(trip.goal?.heading);
    band.restart(senses.motion);
  }

  get isEnding(): boolean {
    const { values, last, nominal } = this.band.knots;
    const braking = Math.abs(values[FIRST]) / this.planned.acceleration;
    return this.#schedule.left === 0 && values[last + TIME] < braking + settings.ending * nominal;
  }

  steer(walls: Clearance, missed: number, command: Command): boolean {
    const { band } = this;
    const { knots } = band;
    const { clock, motion, step } = this.situation.senses;
    const schedule = this.#schedule;
    knots.interval = clock.elapsed + missed * step.duration;
    this.isOver = this.#wasPushed();
    if (this.isOver) return false;
    if (this.#ticks++ > 0) knots.advance(motion);
    else band.restart(motion);
    this.isOver = schedule.left === 0 && knots.count === 1;
    if (this.isOver) return false;

    this.#setConditions(walls);
    band.obstacles.chooseMovers(motion);
    band.optimise(schedule, this.trip.walls);
    const isObstructed = band.obstacles.leastGap < this.test.kept - this.situation.scales.margin / 2;
    this.#obstructed = isObstructed ? this.#obstructed + 1 : 0;
    this.isOver = this.#obstructed > settings.mostObstructed;
    this.remaining = knots.values[knots.last + TIME] + schedule.left * schedule.interval;
    this.lineDone = knots.edges[NEXT + LINE_DONE];
    if (band.isFirm) band.steer(step, command);
    return band.isFirm;
  }

  /** The band's knots, and then the rest of the schedule. */
  ahead(): number[] | undefined {
    const { values, last, nominal } = this.band.knots;
    const { senses, body } = this.situation;
    const { motion } = senses;
    const near = body.halfWidth + nominal * Math.abs(motion.first);
    if (Math.hypot(motion.x - values[X], motion.y - values[Y]) > near) return undefined;
    const rows = rowOf(motion);
    for (let at = NEXT; at <= last; at += NEXT) rows.push(values[at + TIME], ...values.subarray(at, at + TIME));
    return appendSchedule(rows, this.#schedule.copy());
  }

  #wasPushed(): boolean {
    const { values, interval } = this.band.knots;
    const { senses, body } = this.situation;
    const { x, y, heading } = senses.motion;
    const moved = Math.sqrt((x - values[X]) ** 2 + (y - values[Y]) ** 2) - this.planned.robot.speed * interval;
    const turned = 2 * Math.abs(Math.sin((heading - values[HEADING]) / 2)) - this.#turnRate * interval;
    return Math.max(moved, body.reach * turned) > settings.pushed * body.halfWidth;
  }

  /** Whether the robot may reverse is as the trip was planned, since its lasers' view behind it comes and goes. */
  #setConditions(walls: Clearance): void {
    const { vehicle, obstacles, braking } = this.band;
    const { senses, body, scales } = this.situation;
    const { step, limits } = senses;
    vehicle.limitTo(limits);
    vehicle.forward = Math.min(vehicle.forward, this.#topSpeed);
    vehicle.backward = Math.min(vehicle.backward, this.planned.backward);
    obstacles.margin = Math.max(this.test.kept, (1 - SWING) * scales.margin) + settings.spare * body.halfWidth;
    braking.margin = this.test.kept + step.allowance;
    braking.reaction = step.duration * (step.longest - 0.5);
    braking.stretch = step.stretch * RESERVE * settings.brakingReserve;
    braking.headingError = scales.headingError;
    braking.walls = walls;
  }
}
