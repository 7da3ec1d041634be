import type { Drive } from "../drives/drive.js";
import { Aim, Command, Motion, Step } from "../drives/motion.js";
import { type Guide, Slope } from "../driving/guide.js";
import { Route } from "../driving/route.js";
import type { Stall } from "../driving/stall.js";
import type { Steering } from "../driving/steering.js";
import { type Clearance, ClearanceProbe } from "../maps/clearance.js";
import type { CostToGo } from "../planning/cost-to-go.js";
import type { Scales } from "../scales.js";
import type { GiveWay } from "./give-way.js";
import { type Manoeuvre, STEPS } from "./manoeuvre.js";
import type { Movers } from "./movers.js";
import { Risk } from "./risk.js";
import { settings } from "./settings.js";

const tuning = settings.rollout;

/** What the controller keeps up to date at each tick. */
export interface Situation {
  /** What the robot steers by, toward its present goal. */
  guide: Guide;
  readonly motion: Motion;
  readonly route: Route;
  readonly steering: Steering;
  readonly stall: Stall;
  readonly giveWay: GiveWay;
  readonly movers: Movers;
}

/** Predicts the next few seconds among movers, in coarse steps, and what they would cost. */
export class Rollout {
  readonly step = new Step(NaN);
  readonly risk: Risk;
  /** In: a cost that is of no interest. */
  bound = Infinity;
  /** Out. */
  cost = NaN;

  readonly #motion = new Motion();
  readonly #command = new Command();
  readonly #aim = new Aim();
  readonly #probe = new ClearanceProbe();
  readonly #slope = new Slope();
  readonly #route: Route;
  /** The cost to go where the route ends, or at most that. */
  #endCost = NaN;
  /** What it has paid step by step, apart from its risk. */
  #paid = NaN;
  /** At least this far from the robot's centre to a wall. */
  #distance = NaN;

  constructor(
    private readonly drive: Drive,
    private readonly scales: Scales,
    private readonly now: Situation,
  ) {
    this.#route = new Route(scales.ahead);
    this.risk = new Risk(scales, drive.robot.speed, now.movers);
  }

  /** Call it once a tick, before any run. */
  prepare(step: Step): void {
    const { motion, route, stall, giveWay, movers } = this.now;
    const stretch = stall.isStalled ? Math.min(1 + stall.waited / tuning.growth, tuning.longest) : 1;
    const { sure, wary } = tuning.horizon;
    this.step.duration = (stretch * (sure + movers.wariness * (wary - sure)) * this.scales.time) / STEPS;
    this.step.copyLimits(step);
    this.#endCost = Math.max(route.least, route.ends && !Number.isNaN(route.end.cost) ? route.end.cost : -Infinity);
    const approach = giveWay.remaining > 0 ? settings.giveWay.approach * this.drive.robot.speed : 0;
    this.risk.approach.x = -approach * route.cos;
    this.risk.approach.y = -approach * route.sin;
    this.risk.prepare(motion, this.step);
  }

  /** Sets `cost` to the time that a manoeuvre, or else the policy, loses and risks. It gives up once past `bound`. */
  run(plan: CostToGo, walls: Clearance, manoeuvre: Manoeuvre | undefined): void {
    const { drive, scales } = this;
    const motion = this.#motion;
    const slope = this.#slope;
    const perMetre = 1 / (Math.min(drive.robot.speed, this.step.speed) * scales.time);
    this.#begin(plan, walls);
    const toGo = slope.cost;
    const left = tuning.left * (1 - this.now.movers.wariness);
    for (let k = 0; k < STEPS; k++) {
      if (manoeuvre) {
        this.#aimFor(manoeuvre, k);
        this.#paid += (tuning.aside * manoeuvre.turns[k] ** 2 + left * Math.max(manoeuvre.turns[k], 0)) / STEPS;
        drive.pursue(motion, this.#aim, this.#command, this.step);
      } else if (this.now.guide.trace(plan, motion, this.#route)) {
        this.now.steering.follow(motion, this.#route, this.step, walls, this.#command);
      } else drive.brake(motion, this.#command, this.step);
      this.#move(plan, walls);
      // The mean time lost along the way counts, and not only that at the end, or the robot would put things off.
      const lost = ((k + 1) * this.step.duration) / scales.time - (toGo - slope.cost) * perMetre;
      this.#paid += (2 * lost) / STEPS;
      this.cost = this.#paid + this.risk.total;
      if (this.cost > this.bound) return;
    }
    this.#chargeForSpeed();
  }

  /** Sets `command` to begin the manoeuvre. */
  follow(plan: CostToGo, walls: Clearance, manoeuvre: Manoeuvre, step: Step, command: Command): void {
    this.#begin(plan, walls);
    this.#aimFor(manoeuvre, 0);
    this.drive.pursue(this.#motion, this.#aim, command, step);
  }

  #begin(plan: CostToGo, walls: Clearance): void {
    this.#motion.copy(this.now.motion);
    this.risk.total = this.risk.step = this.#paid = 0;
    this.#probe.x = this.#motion.x;
    this.#probe.y = this.#motion.y;
    walls.measure(this.#probe);
    this.#distance = this.#probe.distance;
    this.now.guide.start(plan, this.#motion, this.#slope);
  }

  /**
   * Gathering speed along the route takes time too. Speed counts for nothing where a mover stands in the way, or for a
   * robot that has stalled, which would otherwise keep taking run-ups.
   */
  #chargeForSpeed(): void {
    const { speed, acceleration } = this.drive.robot;
    const { x, y, vx, vy } = this.#motion;
    const { from, to } = this.risk;
    const aim = this.#aim;
    this.#aimDownhill();
    from.x = x;
    from.y = y;
    to.x = x + (aim.x * aim.speed * aim.speed) / acceleration;
    to.y = y + (aim.y * aim.speed * aim.speed) / acceleration;
    const along = vx * aim.x + vy * aim.y;
    const shortfall = Math.max(
      0,
      aim.speed - (this.now.stall.isStalled || (along > 0 && this.risk.isObstructed()) ? 0 : along),
    );
    this.cost += (shortfall * shortfall) / (2 * acceleration * Math.min(speed, this.step.speed) * this.scales.time);
  }

  /** Aims down the cost to go, at a speed from which the robot can stop at its end. */
  #aimDownhill(): void {
    const { x, y, cost } = this.#slope;
    const aim = this.#aim;
    const isLevel = x === 0 && y === 0;
    aim.x = isLevel ? this.now.route.cos : x;
    aim.y = isLevel ? this.now.route.sin : y;
    const left = Math.max(0, cost - this.#endCost);
    aim.speed = Math.min(
      this.drive.robot.speed,
      this.step.speed,
      this.#slope.speed,
      Math.sqrt(2 * tuning.braking * this.drive.robot.acceleration * left),
    );
  }

  #aimFor({ turns, speeds }: Manoeuvre, k: number): void {
    const aim = this.#aim;
    this.#aimDownhill();
    const { x, y } = aim;
    const cos = Math.cos(turns[k]);
    const sin = Math.sin(turns[k]);
    aim.x = cos * x - sin * y;
    aim.y = sin * x + cos * y;
    // A robot that swerved as it slowed for its goal would circle it. One that turns away need not slow.
    const { speed } = this.drive.robot;
    aim.swerves = aim.speed >= Math.min(speed, this.step.speed) * cos;
    aim.speed = Math.min(speeds[k] * speed, aim.speed / Math.max(cos, 1e-9));
  }

  /** Takes one step, and pays for what it meets. A wall stops the robot, as the braking check would. */
  #move(plan: CostToGo, walls: Clearance): void {
    const { drive, scales } = this;
    const motion = this.#motion;
    const probe = this.#probe;
    const risk = this.risk;
    const { from, to } = risk;
    from.x = motion.x;
    from.y = motion.y;
    drive.limit(motion, this.#command, this.step);
    const first = (this.#command.first - motion.first) / drive.topAcceleration.first;
    const second = (this.#command.second - motion.second) / drive.topAcceleration.second;
    this.#paid += (tuning.effort * (first * first + second * second)) / (this.step.duration * scales.time);
    drive.advance(motion, this.#command, this.step);
    probe.x = motion.x;
    probe.y = motion.y;
    walls.measure(probe);
    const isInward = (motion.x - from.x) * probe.slopeX + (motion.y - from.y) * probe.slopeY <= 0;
    const mayHaveCrossed = (motion.x - from.x) ** 2 + (motion.y - from.y) ** 2 > (this.#distance + probe.distance) ** 2;
    if (mayHaveCrossed || probe.distance < scales.radius + (isInward ? scales.margin : 0)) {
      this.#paid += (tuning.wall * (motion.vx * motion.vx + motion.vy * motion.vy)) / drive.robot.speed ** 2;
      motion.x = from.x;
      motion.y = from.y;
      motion.first = motion.second = motion.vx = motion.vy = 0;
    } else {
      this.#distance = probe.distance;
      this.now.guide.moveTo(plan, motion, this.#slope);
    }
    to.x = motion.x;
    to.y = motion.y;
    // At its goal a robot runs that risk whenever it comes, so putting off its arrival gains nothing.
    risk.turningShare = Math.min(
      Math.max((this.#slope.cost - this.#endCost) / (drive.robot.speed * scales.time), 0),
      1,
    );
    risk.addStep();
    risk.step++;
  }
}
