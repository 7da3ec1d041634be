// One tick of an arm: the rates of a reference that is known to be clear up to rest, plus feedback onto that reference.
import { TickController } from "../core/tick.js";
import { type Curve, RESOLUTION, type World } from "./collision/world.js";
import { Guide, NEARBY } from "./motion/guide.js";
import type { MotionLimits } from "./motion/limits.js";
import { Observer } from "./motion/observer.js";
import { StallWatch } from "./motion/stall.js";
import { Tracker } from "./motion/tracker.js";
import { Arrival } from "./search/arrival.js";
import type { Destination } from "./search/destination.js";
import type { Polyline } from "./search/polyline.js";
import { settings } from "./search/settings.js";

/** The arm goes on through this many readings in a row that are not believed, and then brakes. */
const MOST_DOUBTS = 2;

/** The reference over the time that it takes to stop, moved to where the arm really is. */
class Shifted implements Curve {
  readonly from = 0;
  to = NaN;
  parameter = NaN;
  readonly rates: Float64Array;

  constructor(
    private readonly guide: Guide,
    private readonly error: Float64Array,
  ) {
    this.rates = new Float64Array(error.length);
  }

  place(pose: Float64Array): void {
    this.guide.follower.motion.parameter = this.parameter;
    this.guide.follower.place(pose);
    for (let j = 0; j < pose.length; j++) pose[j] -= this.error[j];
  }
}

export class ArmController extends TickController {
  /** The joints' rates. */
  readonly command: Float64Array;
  readonly guide: Guide;
  readonly observer: Observer;
  readonly arrival: Arrival;
  /** While a new payload is being prepared, the arm brakes. */
  isWaiting = false;

  readonly #tracker: Tracker;
  readonly #stall: StallWatch;
  readonly #shifted: Shifted;
  /** The reference now, and one period on. */
  readonly #here: Float64Array;
  readonly #ahead: Float64Array;
  readonly #asked: Float64Array;
  /** The last command, its acceleration, and the seconds over which that was. */
  readonly #last: Float64Array;
  readonly #acceleration: Float64Array;
  #lastElapsed = NaN;
  /** Whether the error is more than the reference's proof allows for, and whether it is more than `NEARBY`. */
  #deviates = false;
  #isFar = false;
  /** An arm that is too far from its reference brakes, and the reference then begins again where the arm is. */
  #isOffTrack = false;

  constructor(
    world: World,
    readonly limits: MotionLimits,
  ) {
    const { joints, period } = world.arm;
    super(joints.length, period);
    this.#lastElapsed = period;
    const vectors = Array.from({ length: 6 }, () => new Float64Array(joints.length));
    [this.command, this.#here, this.#ahead, this.#asked, this.#last, this.#acceleration] = vectors;
    this.guide = new Guide(world, limits);
    this.observer = new Observer(world.body.ranges, limits.absolute.rates, this.clock);
    this.arrival = new Arrival(world.body.ranges);
    this.#tracker = new Tracker(limits, this.clock);
    this.#stall = new StallWatch(joints.length, this.clock);
    this.#shifted = new Shifted(this.guide, this.#tracker.error);
  }

  /** With no destination, it cancels. */
  aim(destination?: Destination, route?: Polyline): void {
    this.guide.aim(destination, route);
    this.#stall.reset();
    this.arrival.settled = 0;
  }

  protected observe(): void {
    const { guide, observer } = this;
    const { motion } = guide.follower;
    motion.seconds = this.clock.elapsed;
    motion.advance();
    observer.take(this.state);
    if (observer.isNew) {
      this.#last.fill(0);
      this.#acceleration.fill(0);
      this.#tracker.clearCorrection();
      this.#restart(true);
    }
    this.#placeReference();
    this.#tracker.extendTrail(this.#here);
    if (observer.doubts === 0) this.#measureError();
    // Noise in the readings must not restart a search.
    const mayRestart = guide.state !== "searching" && guide.state !== "failed";
    if (guide.follower.motion.isResting && (this.#isOffTrack || (this.#deviates && mayRestart)))
      this.#restart(this.#isFar);
    this.#tracker.correct(this.hasGoal() && !this.#isOffTrack && observer.doubts <= MOST_DOUBTS);
  }

  protected propose(): void {
    const { doubts } = this.observer;
    const distrusts = doubts > (this.guide.follower.motion.isResting ? 0 : MOST_DOUBTS);
    if (distrusts || this.#isOffTrack || this.isWaiting) return this.brake();
    this.guide.proceed();
    this.#compose();
  }

  protected brake(): void {
    this.guide.stop();
    this.#compose();
  }

  /** The reference is clear up to rest. So only an arm that is beside it needs a check, which asks for half the margin. */
  protected filter(): void {
    const { follower, world } = this.guide;
    if (!this.#deviates || this.#isOffTrack || follower.motion.isResting) return;
    const { accelerations, window } = this.limits;
    const shifted = this.#shifted;
    shifted.to = 0;
    for (let j = 0; j < accelerations.length; j++)
      shifted.to = Math.max(shifted.to, Math.abs(this.command[j]) / accelerations[j]);
    shifted.to += window + this.clock.period;
    follower.boundRates(shifted.rates);
    world.keepHalfMargins();
    this.#isOffTrack = !world.isCurveClear(shifted);
    world.keepMargins();
    if (this.#isOffTrack) this.brake();
  }

  protected clamp(): void {
    const { rates, accelerations, jerks } = this.limits.absolute;
    const { elapsed } = this.clock;
    const between = (elapsed + this.#lastElapsed) / 2;
    for (let j = 0; j < rates.length; j++) {
      const least = Math.max(this.#acceleration[j] - jerks[j] * between, -accelerations[j]);
      const most = Math.min(this.#acceleration[j] + jerks[j] * between, accelerations[j]);
      const rate = Math.min(
        Math.max(Number.isNaN(this.command[j]) ? this.#last[j] : this.command[j], this.#last[j] + least * elapsed),
        this.#last[j] + most * elapsed,
      );
      this.command[j] = Math.min(Math.max(rate, -rates[j]), rates[j]);
    }
  }

  protected remember(): void {
    const { command, guide } = this;
    let squares = 0;
    for (let j = 0; j < command.length; j++) {
      this.#acceleration[j] = (command[j] - this.#last[j]) / this.clock.elapsed;
      this.#last[j] = command[j];
      squares += command[j] * command[j];
    }
    this.#lastElapsed = this.clock.elapsed;
    this.arrival.record(this.observer.pose, guide.route, this.clock);
    if (!this.hasGoal() || this.isPaused()) return this.#stall.reset();
    // An arm is held too by readings that cannot be believed, or by a limit of 0 on a joint that must move.
    const isHeld =
      guide.follower.motion.isResting &&
      (this.observer.doubts > 0 || (guide.state === "following" && !this.hasArrived()));
    this.#stall.speed = isHeld ? Math.max(Math.sqrt(squares), 1e-3) : Math.sqrt(squares);
    this.#stall.record(this.observer.pose);
  }

  protected hasGoal(): boolean {
    return this.guide.destination !== undefined;
  }

  protected isPaused(): boolean {
    return this.limits.isPaused;
  }

  protected isUnreachable(): boolean {
    const { state, search } = this.guide;
    if (state !== "failed") return false;
    const pose = this.#unwrapped();
    for (let j = 0; j < pose.length; j++) if (Math.abs(pose[j] - search.start[j]) > NEARBY) return false;
    return true;
  }

  /** Passing over the goal is not arriving. */
  protected hasArrived(): boolean {
    const { follower, destination, route } = this.guide;
    return (
      follower.motion.end <= this.clock.period && this.arrival.hasArrived(this.state, destination as Destination, route)
    );
  }

  protected isBlocked(): boolean {
    if (this.guide.state === "searching" && this.guide.search.spent > settings.patience) return true;
    return this.#stall.isHeld(this.observer.doubts > 0 ? this.observer.pose : this.#unwrapped());
  }

  #unwrapped(): Float64Array {
    this.#asked.set(this.state);
    this.guide.world.body.ranges.unwrap(this.#asked, this.observer.pose);
    return this.#asked;
  }

  #restart(hasJumped: boolean): void {
    this.guide.restAt(this.observer.pose, hasJumped);
    this.#tracker.clearTrail();
    this.#isOffTrack = this.#deviates = this.#isFar = false;
  }

  #measureError(): void {
    const { body, margins } = this.guide.world;
    const { error } = this.#tracker;
    this.#tracker.measure(this.observer.pose, this.#ahead);
    let sweep = 0;
    this.#isFar = false;
    for (let j = 0; j < error.length; j++) {
      sweep += body.longestLevers[j] * Math.abs(error[j]);
      this.#isFar ||= Math.abs(error[j]) > NEARBY;
    }
    this.#deviates = sweep > RESOLUTION * margins[0];
    this.#isOffTrack ||= this.#isFar;
  }

  #placeReference(): void {
    const { follower } = this.guide;
    follower.motion.parameter = 0;
    follower.place(this.#here);
    follower.motion.parameter = this.clock.period;
    follower.place(this.#ahead);
  }

  #compose(): void {
    const { command } = this;
    this.#placeReference();
    for (let j = 0; j < command.length; j++) {
      command[j] = (this.#ahead[j] - this.#here[j]) / this.clock.period + this.#tracker.correction[j];
    }
  }
}
