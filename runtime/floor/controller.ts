// One tick:  state → gate → prediction over the delay → route ahead → policy or pursuit → movers → braking check → clamp
import type { Clearance } from "./maps/clearance.js";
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
import { AMONG_SMOOTH } from "./avoidance/risk.js";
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
  readonly step: Step;
  readonly movers: Movers;

  readonly #drive: Drive;
  readonly #gate: ValidationGate;
  readonly #timing: Timing;
  readonly #motion = new Motion();
  readonly #route: Route;
  readonly #steering: Steering;
  readonly #stall: Stall;
  readonly #giveWay: GiveWay;
  readonly #avoidance: Avoidance;
  readonly #check: BrakingCheck;
  readonly #sent = Object.assign(new Command(), { first: 0, second: 0 });
  /** The limits of a robot that is to stop. */
  readonly #halt = Object.assign(new Step(NaN), { speed: 0, turnRate: 0 });
  #isBraking = false;

  constructor(
    { drive, scales, policy, delay }: LoadedRobot,
    private readonly surroundings: Surroundings,
  ) {
    super(drive.dimension, drive.robot.period);
    this.step = new Step(drive.robot.period);
    this.movers = new Movers(drive.robot, AMONG_SMOOTH.horizon * scales.time);
    this.#drive = drive;
    this.#gate = new ValidationGate(drive);
    this.#timing = new Timing(drive, this.clock, delay);
    this.#route = new Route(scales.ahead);
    this.#steering = new Steering(drive, scales, policy);
    this.#stall = new Stall(drive, scales);
    this.#giveWay = new GiveWay(scales, this.movers);
    const now = { motion: this.#motion, route: this.#route, steering: this.#steering, stall: this.#stall };
    this.#avoidance = new Avoidance(drive, scales, { ...now, giveWay: this.#giveWay, movers: this.movers });
    this.#check = new BrakingCheck(drive, scales.margin);
  }

  /** Forgets how the last goal was going. What has been sent is kept, so a new goal causes no jolt. */
  beginGoal(): void {
    this.#steering.isParked = false;
    this.#stall.reset();
    this.#giveWay.reset();
    this.#avoidance.reset();
  }

  /** The route from `state`, if there is one. It is good until the next call. */
  route(): Route | undefined {
    const { plan } = this.surroundings;
    this.#drive.read(this.state, this.#motion);
    return plan && this.#route.trace(plan, this.#motion) ? this.#route : undefined;
  }

  protected observe(): void {
    const { clock, step, movers } = this;
    const motion = this.#motion;
    const gate = this.#gate;
    if (clock.restarted) this.beginGoal();
    this.#timing.advance(step);
    gate.check(this.state, this.#sent, clock);
    this.#drive.read(this.state, motion);
    this.#timing.predict(motion, step, !gate.velocityRejected);
    // After a gap, the last command says less of the robot than its reading does.
    if (!gate.isConsecutive) this.#sent.set(motion);
    movers.elapsed = clock.elapsed;
    movers.lead = this.#timing.delay;
    movers.select(motion);
  }

  protected propose(): void {
    const { command, step, clock } = this;
    const { plan, walls } = this.surroundings;
    const motion = this.#motion;
    const route = this.#route;
    const steering = this.#steering;
    // Braking keeps to the path that the last tick found clear, wherever the robot really is.
    if (this.#gate.poseJumped || !plan || !route.trace(plan, motion)) return this.brake();
    this.#isBraking = false;
    steering.update(motion, route, step);
    if (steering.isParked && steering.hasArrived(motion, route)) this.#stall.reset();
    else this.#stall.update(route, steering.isAtRest(motion), clock, step);
    if (steering.isParked) return steering.park(motion, route, step, command);
    steering.pursues = this.#stall.isStalled;
    this.#giveWay.update(motion, route, clock);
    if (this.movers.end > 0 && this.#avoidance.steer(step, plan, walls, command)) return;
    steering.follow(motion, route, step, walls, command);
  }

  protected brake(): void {
    this.#isBraking = true;
    this.#stall.reset();
    this.#drive.brake(this.#motion, this.command, this.step);
  }

  protected filter(): void {
    if (!this.#isBraking)
      this.#check.filter(this.#motion, this.command, this.step, this.surroundings.walls, this.movers);
  }

  protected clamp(): void {
    this.#drive.clamp(this.#sent, this.command, this.#isBraking ? this.#halt : this.step);
  }

  protected remember(): void {
    this.#sent.set(this.command);
    this.#timing.record(this.command);
  }

  protected hasGoal(): boolean {
    return this.surroundings.plan !== undefined;
  }

  protected isPaused(): boolean {
    return this.step.speed === 0;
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
}
