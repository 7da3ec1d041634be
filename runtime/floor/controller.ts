// One tick:  state → gate → prediction over the delay → the pilot's proposal → braking check → clamp
import { TickController } from "../core/tick.js";
import { Movers } from "./avoidance/movers.js";
import { BrakingCheck } from "./braking-check.js";
import type { Kinematics } from "./drives/drive.js";
import { Command, Motion, Step } from "./drives/motion.js";
import { isAtRest } from "./drives/rest.js";
import { type DeadBand, DeadBandInverse } from "./driving/dead-band.js";
import { ValidationGate } from "./driving/gate.js";
import { HeadingBias } from "./driving/heading-bias.js";
import { Timing } from "./driving/timing.js";
import type { Clearance } from "./maps/clearance.js";
import { type LoadedRobot, type Pilot, Place } from "./pilot.js";
import type { CostToGo } from "./planning/cost-to-go.js";
import { RearView } from "./sensing/rear-view.js";
import { settings as sensing } from "./sensing/settings.js";
import { Timeline } from "./sensing/timeline.js";

/** How the motors fall short of obeying each command at once. */
export interface Base {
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
  /** Where the robot was last measured to be. */
  readonly place = new Place();
  /** Whether it stood on solid cells at the last tick. */
  standsOnSolid = false;
  /** What has been sent is kept when the pilot begins a new goal, so that causes no jolt. */
  readonly pilot: Pilot;

  readonly #drive: Kinematics;
  readonly #step: Step;
  readonly #gate: ValidationGate;
  readonly #bias: HeadingBias;
  readonly #timing: Timing;
  readonly #motion = new Motion();
  readonly #check: BrakingCheck;
  readonly #deadBand: DeadBandInverse;
  readonly #sent = Object.assign(new Command(), { first: 0, second: 0 });
  /** The limits of a robot that is to stop. */
  readonly #halt = Object.assign(new Step(NaN), { speed: 0, turnRate: 0 });
  #isBraking = false;

  constructor(
    private readonly robot: LoadedRobot,
    private readonly surroundings: Surroundings,
    { delay, deadBand }: Base = { delay: 0 },
  ) {
    super(robot.drive.dimension, robot.drive.robot.period);
    const { drive } = robot;
    this.limits = new Step(drive.robot.period);
    this.movers = new Movers(drive.robot);
    this.rearView = new RearView(robot, this.timeline);
    this.#step = new Step(drive.robot.period);
    this.#drive = drive;
    this.#gate = new ValidationGate(drive);
    this.#bias = new HeadingBias(robot.scales);
    this.#timing = new Timing(drive, this.clock, delay);
    const { clock, limits, movers } = this;
    this.pilot = robot.createPilot({ clock, motion: this.#motion, step: this.#step, limits, movers });
    this.#check = new BrakingCheck(drive, this.pilot.test);
    this.#deadBand = new DeadBandInverse(drive, deadBand);
  }

  /** At the last tick: whether it had a route, and had yet to arrive. */
  get isUnderWay(): boolean {
    return this.hasGoal() && this.pilot.isUnderWay;
  }

  /** From `state`, in metres. It is Infinity if no route leads from there. */
  costToGo(): number {
    const { plan } = this.surroundings;
    this.#drive.read(this.state, this.#motion);
    return plan ? this.pilot.costToGo(plan) : Infinity;
  }

  /** The pilot's own account of the path from `state`, if it keeps one. */
  forecast(): number[] | undefined {
    const { plan } = this.surroundings;
    this.#drive.read(this.state, this.#motion);
    return plan && this.pilot.forecast?.(plan);
  }

  /** The whole route from `state`, as points. */
  outline(): number[][] {
    const { plan } = this.surroundings;
    return plan && this.costToGo() < Infinity ? this.pilot.outline(plan) : [];
  }

  protected observe(): void {
    const { clock, movers, timeline } = this;
    const motion = this.#motion;
    const gate = this.#gate;
    const step = this.#step;
    if (clock.restarted) this.pilot.forgetProgress();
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
    if (this.#drive.hasHeading) this.rearView.limit(motion, step);
    const age = Math.max(timeline.now - this.trackedAt, 0);
    movers.tracked.age = age <= sensing.tracks.coasting ? age : Infinity;
    movers.elapsed = clock.elapsed;
    movers.lead = this.#timing.delay;
    movers.select(motion);
  }

  protected propose(): void {
    const { plan, walls } = this.surroundings;
    // Braking keeps to the path that the last tick found clear, wherever the robot really is.
    if (this.#gate.poseJumped || !plan) return this.brake();
    this.#isBraking = !this.pilot.propose(plan, walls, this.command);
    if (this.#isBraking) this.#drive.brake(this.#motion, this.command, this.#step);
  }

  protected brake(): void {
    this.#isBraking = true;
    this.pilot.skip();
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
    return this.costToGo() === Infinity;
  }

  /** `isUnreachable` has just asked for the cost to go. */
  protected hasArrived(): boolean {
    return this.pilot.hasArrived();
  }

  protected isBlocked(): boolean {
    return this.pilot.isBlocked;
  }

  #locate(): void {
    const { place } = this;
    const motion = this.#motion;
    this.standsOnSolid = false;
    if (this.#gate.poseJumped) return;
    place.x = motion.x;
    place.y = motion.y;
    place.heading = motion.heading;
    if (!this.#gate.isConsecutive || !isAtRest(this.#drive, motion)) return;
    this.robot.measure(this.surroundings.walls, place);
    this.standsOnSolid = place.gap < 0;
  }
}
