// One tick:  state → prediction over the delay → route ahead → policy or pursuit → movers → braking check → command
import type { Clearance } from "./maps/clearance.js";
import type { Drive } from "./drives/drive.js";
import { Command, Motion, Step } from "./drives/motion.js";
import type { Progress } from "../core/report.js";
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

/** All that one robot keeps from tick to tick. A tick allocates nothing. */
export class Controller {
  /** In: the measured state. */
  readonly state: Float64Array;
  /** Out. */
  readonly command = new Command();
  readonly timing: Timing;
  readonly step: Step;
  readonly movers: Movers;

  readonly #drive: Drive;
  readonly #motion = new Motion();
  readonly #route: Route;
  readonly #steering: Steering;
  readonly #stall: Stall;
  readonly #giveWay: GiveWay;
  readonly #avoidance: Avoidance;
  readonly #check: BrakingCheck;

  constructor({ drive, scales, policy, delay }: LoadedRobot) {
    const horizon = AMONG_SMOOTH.horizon * scales.time;
    this.state = new Float64Array(drive.dimension);
    this.timing = new Timing(drive, delay);
    this.step = new Step(drive.robot.period);
    this.movers = new Movers(drive.robot, horizon);
    this.#drive = drive;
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

  /** Sets `command`, from `state` and `timing.now`. With no plan, or no route, it brakes. */
  tick(plan: CostToGo | undefined, walls: Clearance): void {
    const { command, timing, step, movers } = this;
    const motion = this.#motion;
    timing.advance(step);
    if (timing.restarted) this.beginGoal();
    this.#drive.read(this.state, motion);
    timing.predict(motion, step);
    movers.elapsed = timing.elapsed;
    movers.lead = timing.delay;
    movers.select(motion);

    if (plan && step.speed > 0 && this.#route.trace(plan, motion)) {
      this.#propose(plan, walls);
      this.#check.filter(motion, command, step, walls, movers);
    } else {
      this.#stall.reset();
      this.#drive.brake(motion, command, step);
    }
    timing.record(command);
  }

  /** The route from `state`, if there is one. It is good until the next call. */
  routeFrom(plan: CostToGo): Route | undefined {
    this.#drive.read(this.state, this.#motion);
    return this.#route.trace(plan, this.#motion) ? this.#route : undefined;
  }

  progress(plan: CostToGo): Progress {
    const route = this.routeFrom(plan);
    if (!route) return "unreachable";
    if (this.#steering.hasArrived(this.#motion, route)) return "arrived";
    if (this.step.speed === 0) return "paused";
    return this.#stall.isBlocked ? "blocked" : "moving";
  }

  #propose(plan: CostToGo, walls: Clearance): void {
    const { command, step } = this;
    const motion = this.#motion;
    const route = this.#route;
    const steering = this.#steering;
    steering.update(motion, route, step);
    if (steering.isParked) {
      this.#stall.reset();
      return steering.park(motion, route, step, command);
    }
    this.#stall.update(route, steering.isAtRest(motion), this.timing, step);
    steering.pursues = this.#stall.isStalled;
    this.#giveWay.update(motion, route, this.timing);
    if (this.movers.end > 0 && this.#avoidance.steer(step, plan, walls, command)) return;
    steering.follow(motion, route, step, walls, command);
  }
}
