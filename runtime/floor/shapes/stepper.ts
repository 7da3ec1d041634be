// Drives a route exactly as it was found: stop, steer, drive one arc, stop. That is slow, but needs no room beyond the
// route's own, so it finishes the manoeuvres that are too tight for the elastic band.
import type { Command } from "../drives/motion.js";
import type { Clearance } from "../maps/clearance.js";
import { type Arc, Pose } from "./arc.js";
import type { Situation } from "./situation.js";
import type { Tracker } from "./tracker.js";
import type { Trip } from "./trip.js";
import type { Vehicle } from "./vehicle.js";

const settings = {
  /** The share of its speed and acceleration that it uses, which leaves the braking check nothing to do. */
  effort: 0.5,
  /** It closes on the end of an arc with a time constant of this many periods, until this many reaches are left. */
  settling: 3,
  done: 0.0005,
  /** A car sets off once its steering is within this many radians. */
  steered: 0.02,
  /** Errors of the pose are steered out over about this share of the turning radius. */
  correction: 0.5,
  /** No arc turns more than this many radians, so that the way left along it can be read from its chord. */
  mostTurn: 0.8,
} as const;

interface Step {
  readonly arc: Arc;
  readonly end: Pose;
  /** The seconds that it takes at full speed, and that those after it take, with a manoeuvre time to steer for each. */
  readonly time: number;
  later: number;
}

/** Neighbours of one curvature are joined, and then cut into equal parts. */
function arcsOf({ legs }: Trip): Arc[] {
  const joined: Arc[] = [];
  for (const { length, turn } of legs) {
    const last = joined.at(-1);
    const isSame =
      last && Math.abs(last.length * turn - last.turn * length) < 1e-6 && last.length * length + last.turn * turn > 0;
    if (isSame) [last.length, last.turn] = [last.length + length, last.turn + turn];
    else if (Math.abs(length) + Math.abs(turn) > 1e-4) joined.push({ length, turn });
  }
  return joined.flatMap(({ length, turn }) => {
    const parts = Math.ceil(Math.abs(turn) / settings.mostTurn) || 1;
    return Array.from({ length: parts }, () => ({ length: length / parts, turn: turn / parts }));
  });
}

export class Stepper implements Tracker {
  remaining = NaN;
  readonly lineDone = NaN;

  readonly #steps: Step[];
  /** How many of them are finished, and whether the robot has set off on the next. */
  #done = 0;
  #isUnderWay = false;
  readonly #wanted = new Pose();

  constructor(
    trip: Trip,
    private readonly vehicle: Vehicle,
    private readonly situation: Situation,
  ) {
    const pose = new Pose().set(trip.start);
    this.#steps = arcsOf(trip).map((arc) => {
      const end = new Pose().set(pose.along(pose, arc, 1));
      return { arc, end, time: vehicle.timeOf(arc.length, arc.turn), later: 0 };
    });
    this.#steps.reduceRight((later, step) => (step.later = later) + step.time + situation.scales.time, 0);
  }

  get isOver(): boolean {
    return this.#done === this.#steps.length;
  }

  get isEnding(): boolean {
    return this.#done + 1 >= this.#steps.length;
  }

  ahead(): undefined {}

  steer(_walls: Clearance, _missed: number, command: Command): boolean {
    const { isCar, acceleration, secondRate, wheelbase, turningRadius, robot } = this.vehicle;
    const { motion } = this.situation.senses;
    if (this.isOver || !(this.#isUnderWay || this.situation.isStill)) return false;
    const { arc, end, time, later } = this.#steps[this.#done];
    const size = Math.abs(arc.length) + (isCar ? 0 : (Math.abs(arc.turn) * acceleration) / secondRate);
    const turn = Math.atan2(Math.sin(end.heading - motion.heading), Math.cos(end.heading - motion.heading));
    const chord =
      (end.x - motion.x) * Math.cos(end.heading - turn / 2) + (end.y - motion.y) * Math.sin(end.heading - turn / 2);
    const isSpin = Math.abs(arc.length) < Math.abs(arc.turn) * robot.radius && !isCar;
    const share = isSpin ? turn / arc.turn : chord / arc.length;
    const toSteer = isCar ? Math.abs(Math.atan((wheelbase * arc.turn) / arc.length) - motion.second) : 0;
    this.#isUnderWay ||= toSteer < settings.steered;
    this.remaining = later + share * time + (this.#isUnderWay ? 0 : toSteer / secondRate);
    if (share * (Math.abs(arc.length) / robot.radius + Math.abs(arc.turn)) < settings.done) {
      this.#done++;
      return (this.#isUnderWay = false);
    }

    // Shares of the arc for each second.
    const braking = Math.sqrt((2 * settings.effort * acceleration * share) / size);
    const present = isSpin ? motion.second / arc.turn : motion.first / arc.length;
    const rising = present + (settings.effort * acceleration * robot.period) / size;
    const rate = this.#isUnderWay
      ? Math.min(settings.effort / time, braking, rising, share / (settings.settling * robot.period))
      : 0;
    const wanted = this.#wanted;
    wanted.share = -share;
    wanted.place(end, arc);
    const over = settings.correction * turningRadius;
    const aside = motion.cos * (wanted.y - motion.y) - motion.sin * (wanted.x - motion.x);
    const correction = (2 * Math.sign(arc.length) * Math.sin(wanted.heading - motion.heading) + aside / over) / over;
    const corrected = arc.turn + (this.#isUnderWay ? correction * arc.length : 0);
    command.first = rate * arc.length;
    command.second = isCar ? Math.atan((wheelbase * corrected) / arc.length) : rate * corrected;
    return true;
  }
}
