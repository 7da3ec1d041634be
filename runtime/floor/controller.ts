// One tick:  state → gate → prediction over the delay → route ahead → policy or pursuit → movers → braking check → clamp
import type { Tolerance } from "./api.js";
import { type Clearance, ClearanceProbe } from "./maps/clearance.js";
import type { Drive } from "./drives/drive.js";
import { Command, Motion, Step } from "./drives/motion.js";
import { TickController } from "../core/tick.js";
import { ValidationGate } from "./driving/gate.js";
import { BrakingCheck } from "./braking-check.js";
import { Movers } from "./avoidance/movers.js";
import { Avoidance } from "./avoidance/avoidance.js";
import type { CostToGo } from "./planning/cost-to-go.js";
import { GiveWay } from "./avoidance/give-way.js";
import type { Perceptron } from "./driving/perceptron.js";
import type { Situation } from "./avoidance/rollout.js";
import { type DeadBand, DeadBandInverse } from "./driving/dead-band.js";
import { FieldGuide, type Guide } from "./driving/guide.js";
import { HeadingBias } from "./driving/heading-bias.js";
import { RearView } from "./sensing/rear-view.js";
import { settings as sensing } from "./sensing/settings.js";
import { Timeline } from "./sensing/timeline.js";
import { Route } from "./driving/route.js";
import type { Scales } from "./scales.js";
import { Stall } from "./driving/stall.js";
import { Steering } from "./driving/steering.js";
import { Timing } from "./driving/timing.js";

/** What the forks of a robot's runtime share, apart from the map. */
export interface LoadedRobot {
  readonly drive: Drive;
  readonly scales: Scales;
  readonly policy?: Perceptron;
  readonly delay: number;
  readonly deadBand?: DeadBand;
}

/** What a robot drives by. It changes only between ticks. */
export interface Surroundings {
  readonly walls: Clearance;
  /** Undefined while there is no goal. */
  readonly plan?: CostToGo;
}

export class Controller extends TickController {
  /** The result of a tick. */
  readonly command = new Command();
  /** The user's limits. A tick may add its own. */
  readonly limits: Step;
  readonly movers: Movers;
  readonly timeline = new Timeline();
  readonly rearView: RearView;
  /** The time, on the timeline, as of which the tracked movers are listed. */
  trackedAt = -Infinity;
  /** Where the robot was last measured to be, and its distance from the walls there. */
  readonly place = new ClearanceProbe();
  /** At the last tick: whether it had a route and had yet to arrive, and whether it stood on solid cells. */
  isUnderWay = false;
  standsOnSolid = false;

  readonly #drive: Drive;
  readonly #step: Step;
  readonly #gate: ValidationGate;
  readonly #bias: HeadingBias;
  readonly #timing: Timing;
  readonly #motion = new Motion();
  readonly #route: Route;
  readonly #steering: Steering;
  readonly #stall: Stall;
  readonly #giveWay: GiveWay;
  readonly #avoidance: Avoidance;
  readonly #check: BrakingCheck;
  readonly #deadBand: DeadBandInverse;
  readonly #situation: Situation;
  #tolerance: Tolerance = {};
  readonly #sent = Object.assign(new Command(), { first: 0, second: 0 });
  /** The limits of a robot that is to stop. */
  readonly #halt = Object.assign(new Step(NaN), { speed: 0, turnRate: 0 });
  #isBraking = false;

  constructor(
    { drive, scales, policy, delay, deadBand }: LoadedRobot,
    private readonly surroundings: Surroundings,
  ) {
    super(drive.dimension, drive.robot.period);
    this.limits = new Step(drive.robot.period);
    this.movers = new Movers(drive.robot);
    this.rearView = new RearView(drive.robot, scales.margin, this.timeline);
    this.#step = new Step(drive.robot.period);
    this.#drive = drive;
    this.#gate = new ValidationGate(drive);
    this.#bias = new HeadingBias(scales);
    this.#timing = new Timing(drive, this.clock, delay);
    this.#route = new Route(scales.ahead);
    this.#steering = new Steering(drive, scales, policy);
    this.#stall = new Stall(drive, scales);
    this.#giveWay = new GiveWay(scales, this.movers);
    const now = { motion: this.#motion, route: this.#route, steering: this.#steering, stall: this.#stall };
    this.#situation = { ...now, guide: new FieldGuide(), giveWay: this.#giveWay, movers: this.movers };
    this.#avoidance = new Avoidance(drive, scales, this.#situation);
    this.#check = new BrakingCheck(drive, scales);
    this.#deadBand = new DeadBandInverse(drive, deadBand);
  }

  /** What has been sent is kept, so a new goal causes no jolt. */
  beginGoal(guide: Guide, tolerance: Tolerance): void {
    this.#situation.guide = guide;
    this.#steering.setTolerance((this.#tolerance = tolerance));
    this.#forgetProgress();
  }

  /** Takes on the goal and the limits of another, from as far as it has got. */
  continueFrom(other: Controller): void {
    this.beginGoal(other.#situation.guide.copy(), other.#tolerance);
    this.limits.copyLimits(other.limits);
  }

  /** The route from `state`, if there is one. It is good until the next call. */
  route(): Route | undefined {
    const { plan } = this.surroundings;
    this.#drive.read(this.state, this.#motion);
    return plan && this.#situation.guide.trace(plan, this.#motion, this.#route) ? this.#route : undefined;
  }

  /** The whole route from `state`, as points. */
  outline(): number[][] {
    const { plan } = this.surroundings;
    return plan && this.route() ? this.#situation.guide.outline(plan, this.#motion) : [];
  }

  protected observe(): void {
    const { clock, movers, timeline } = this;
    const motion = this.#motion;
    const gate = this.#gate;
    const step = this.#step;
    if (clock.restarted) this.#forgetProgress();
    timeline.advance(clock);
    this.#timing.advance(step);
    gate.check(this.state, motion, this.#sent, clock);
    this.#locate();
    if (this.#drive.hasHeading) {
      this.#bias.update(motion, gate.isConsecutive && !gate.poseJumped);
      this.#bias.correct(motion);
    }
    this.#timing.predict(motion, step, !gate.velocityRejected);
    // After a gap, the last command says less of the robot than its reading does.
    if (!gate.isConsecutive) this.#sent.set(motion);

    step.copyLimits(this.limits);
    if (this.#drive.hasHeading && !this.rearView.isClear(motion)) step.reverse = 0;
    const age = Math.max(timeline.now - this.trackedAt, 0);
    movers.tracked.age = age <= sensing.tracks.coasting ? age : Infinity;
    movers.elapsed = clock.elapsed;
    movers.lead = this.#timing.delay;
    movers.select(motion);
  }

  protected propose(): void {
    const { command, clock } = this;
    const { plan, walls } = this.surroundings;
    const { guide, motion, route, steering, stall } = this.#situation;
    const step = this.#step;
    // Braking keeps to the path that the last tick found clear, wherever the robot really is.
    if (this.#gate.poseJumped || !plan) return this.brake();
    guide.update(plan, motion);
    this.isUnderWay = guide.trace(plan, motion, route);
    if (!this.isUnderWay) return this.brake();
    this.#isBraking = false;
    steering.update(motion, route, step);
    this.isUnderWay = !(steering.isParked && steering.hasArrived(motion, route));
    if (this.isUnderWay) stall.update(route, motion, steering, clock, step);
    else stall.reset();
    if (steering.isParked) return steering.park(motion, route, step, command);
    steering.pursues = stall.isStalled;
    this.#giveWay.update(motion, route, clock);
    if (this.movers.end > 0 && this.#avoidance.steer(step, plan, walls, command)) return;
    steering.follow(motion, route, step, walls, command);
  }

  protected brake(): void {
    this.#isBraking = true;
    this.isUnderWay &&= this.hasGoal();
    this.#stall.reset();
    this.#drive.brake(this.#motion, this.command, this.#step);
  }

  protected filter(): void {
    if (this.#isBraking) return;
    this.#check.filter(this.#motion, this.command, this.#step, this.surroundings.walls, this.movers);
    this.#deadBand.apply(this.#motion, this.command);
  }

  protected clamp(): void {
    this.#drive.clamp(this.#sent, this.command, this.#isBraking ? this.#halt : this.#step);
  }

  protected remember(): void {
    this.#sent.set(this.command);
    this.#timing.record(this.command);
  }

  protected hasGoal(): boolean {
    return this.surroundings.plan !== undefined;
  }

  protected isPaused(): boolean {
    return this.limits.speed === 0;
  }

  protected isUnreachable(): boolean {
    return this.route() === undefined;
  }

  /** `isUnreachable` has just traced the route. */
  protected hasArrived(): boolean {
    return this.#steering.hasArrived(this.#motion, this.#route);
  }

  protected isBlocked(): boolean {
    return this.#stall.isBlocked;
  }

  #forgetProgress(): void {
    this.#steering.isParked = false;
    this.#stall.reset();
    this.#giveWay.reset();
    this.#avoidance.reset();
  }

  #locate(): void {
    const { place } = this;
    const motion = this.#motion;
    this.standsOnSolid = false;
    if (this.#gate.poseJumped) return;
    place.x = motion.x;
    place.y = motion.y;
    if (!this.#gate.isConsecutive || !this.#steering.isAtRest(motion)) return;
    this.surroundings.walls.measure(place);
    this.standsOnSolid = place.distance < this.#drive.robot.radius;
  }
}
