// Steering among movers. The policy is rolled out against movers that hold their course, with a margin that grows with
// time. If that comes near any, a short random search looks for a cheaper manoeuvre, beginning from the last tick's.
import { type Clearance, ClearanceProbe } from "../../maps/clearance.js";
import type { Drive } from "../../model/drives/drive.js";
import { Aim, Command, Motion, Point, Step } from "../../model/drives/motion.js";
import { MOVER_WIDTH, type Movers, RADIUS, SPEED, VX, VY, X, Y } from "../../safety/movers.js";
import type { CostToGo } from "./cost-to-go.js";
import { Descent } from "./descent.js";
import { Route } from "./route.js";
import type { Scales } from "./scales.js";
import type { Steering } from "./steering.js";

/** Times and costs are in manoeuvre times, and lengths in radii. */
export const tuning = {
  horizon: 2.2,
  steps: 12,
  /** New manoeuvres tried at each tick. Half are near the best so far. */
  samples: 32,
  /** The gap to keep from a mover that stands, and what is added for each unit of length that it will have travelled. */
  gap: 1,
  spread: 0.3,
  /** The cost of a manoeuvre time spent at the edge of a mover. It halves in `fading`, since there is time to think again. */
  risk: 20,
  fading: 1,
  /** The cost of being stopped by a wall from top speed. */
  wall: 3,
  /**
   * A mover that would pass on the robot's right is given more room: the way that the two close in this time. Both see
   * the same side, so two robots agree to keep right.
   */
  keepRight: 0.1,
  /** A new manoeuvre must be this much cheaper than the one under way. */
  switching: 0.01,
};

/** Hold a direction and a speed for a while, and then follow the route. */
class Manoeuvre {
  /** In the map's frame. */
  angle = NaN;
  /** As a share of the top speed. Below zero, it is backwards. */
  pace = NaN;
  duration = 0;
  cost = Infinity;

  copy(other: Manoeuvre): void {
    this.angle = other.angle;
    this.pace = other.pace;
    this.duration = other.duration;
    this.cost = other.cost;
  }
}

/** The increments of Roberts's low-discrepancy sequence in three dimensions. */
const INCREMENTS = Float64Array.of(0.8191725133961645, 0.6710436067037893, 0.5497004779019703);

export class Avoidance {
  readonly #best = new Manoeuvre();
  readonly #trial = new Manoeuvre();
  readonly #draws = new Float64Array(3);
  readonly #step: Step;
  readonly #motion = new Motion();
  readonly #before = new Point();
  readonly #command = new Command();
  readonly #aim = new Aim();
  readonly #probe = new ClearanceProbe();
  readonly #descent = new Descent();
  readonly #route: Route;
  /** Of the rollout under way: the time so far, what it has paid for movers and walls, and its cost to go in metres. */
  #time = NaN;
  #risk = NaN;
  #blocked = NaN;
  #toGo = NaN;

  constructor(
    private readonly drive: Drive,
    private readonly scales: Scales,
    private readonly steering: Steering,
    private readonly movers: Movers,
    /** The route from the robot, which the caller traces at each tick. */
    private readonly route: Route,
  ) {
    this.#step = new Step((tuning.horizon * scales.time) / tuning.steps);
    this.#route = new Route(scales.ahead);
  }

  reset(): void {
    this.#best.duration = 0;
    this.#draws.fill(0);
  }

  /** Replaces `command`, which follows the route, if a manoeuvre is better. Returns whether one is. */
  steer(motion: Motion, step: Step, plan: CostToGo, walls: Clearance, command: Command): boolean {
    const best = this.#best;
    const trial = this.#trial;
    this.#step.speed = step.speed;
    trial.copy(best);
    trial.duration -= step.duration;
    best.cost = Infinity;
    best.duration = 0;
    this.#rollOut(motion, plan, walls, best, true);
    if (this.#risk === 0) return false;

    if (trial.duration > 0) {
      this.#rollOut(motion, plan, walls, trial, false);
      trial.cost -= tuning.switching;
      if (trial.cost < best.cost) best.copy(trial);
    }
    for (let k = 0; k < tuning.samples; k++) {
      this.#draw(best.duration > 0 && k % 2 === 1);
      this.#rollOut(motion, plan, walls, trial, false);
      if (trial.cost < best.cost) best.copy(trial);
    }
    if (best.duration === 0) return false;
    this.#aimFor(best);
    this.drive.pursue(motion, this.#aim, command, step);
    return true;
  }

  #draw(isLocal: boolean): void {
    const draws = this.#draws;
    const trial = this.#trial;
    const best = this.#best;
    for (let k = 0; k < 3; k++) draws[k] = (draws[k] + INCREMENTS[k]) % 1;
    const turn = 2 * draws[0] - 1;
    const horizon = tuning.horizon * this.scales.time;
    if (isLocal) {
      trial.angle = best.angle + 0.3 * turn;
      trial.pace = Math.min(best.pace + 0.5 * (draws[1] - 0.5), 1);
      trial.duration = Math.min(Math.max(best.duration + 0.3 * horizon * (draws[2] - 0.5), 0.1 * horizon), horizon);
    } else {
      trial.angle = Math.atan2(this.route.sin, this.route.cos) + Math.PI * turn * Math.abs(turn);
      trial.pace = Math.min(1.7 * draws[1] - 0.2, 1);
      trial.duration = horizon * (0.15 + 0.85 * draws[2]);
    }
  }

  #aimFor({ angle, pace }: Manoeuvre): void {
    this.#aim.x = Math.cos(angle);
    this.#aim.y = Math.sin(angle);
    this.#aim.speed = pace * this.drive.robot.speed;
  }

  /** Sets the manoeuvre's cost: the time that it loses, and its risk. It gives up once it cannot beat the best. */
  #rollOut(start: Motion, plan: CostToGo, walls: Clearance, manoeuvre: Manoeuvre, byPolicy: boolean): void {
    const { drive, scales } = this;
    const motion = this.#motion;
    const step = this.#step;
    const { route } = this;
    const perMetre = 1 / (drive.robot.speed * scales.time);
    const limit = this.#best.cost;
    motion.copy(start);
    this.#aimFor(manoeuvre);
    this.#time = this.#risk = this.#blocked = 0;
    this.#toGo = route.cost;
    this.#locate(plan);
    const first = this.#toGo;
    manoeuvre.cost = Infinity;
    let lost = 0;
    for (let k = 0; k < tuning.steps; k++) {
      if (byPolicy && this.#route.trace(plan, motion)) {
        this.steering.follow(motion, this.#route, step, walls, this.#command);
      } else {
        if (!(this.#time + step.duration / 2 < manoeuvre.duration)) this.#aimDownhill(plan);
        drive.pursue(motion, this.#aim, this.#command, step);
      }
      this.#move(walls);
      this.#locate(plan);
      lost = this.#time / scales.time - (first - this.#toGo) * perMetre;
      if (lost + this.#risk + this.#blocked > limit) return;
    }
    // Gathering speed along the route takes time too.
    this.#aimDownhill(plan);
    const shortfall = Math.max(0, this.#aim.speed - motion.vx * this.#aim.x - motion.vy * this.#aim.y);
    const gathering = ((shortfall * shortfall) / (2 * drive.robot.acceleration)) * perMetre;
    manoeuvre.cost = lost + gathering + this.#risk + this.#blocked;
  }

  #locate(plan: CostToGo): void {
    const descent = this.#descent;
    if (descent.enter(plan, this.#motion)) {
      descent.read(plan);
      this.#toGo = descent.cost;
    } else descent.fallX = descent.fallY = 0;
  }

  #aimDownhill(plan: CostToGo): void {
    const { route } = this;
    const { fallX, fallY } = this.#descent;
    const { cos, sin } = plan.graph.walls;
    const { speed, acceleration } = this.drive.robot;
    const aim = this.#aim;
    const fall = Math.sqrt(fallX * fallX + fallY * fallY) + 1e-12;
    aim.x = (cos * fallX - sin * fallY) / fall;
    aim.y = (sin * fallX + cos * fallY) / fall;
    const left = Math.max(0, this.#toGo - (route.ends && route.end.cost >= plan.least ? route.end.cost : plan.least));
    aim.speed = Math.min(speed, this.#step.speed, Math.sqrt(acceleration * left));
  }

  /** Takes one step, and pays for what it meets. A wall stops the robot, as the braking check would. */
  #move(walls: Clearance): void {
    const { drive, scales } = this;
    const motion = this.#motion;
    const probe = this.#probe;
    const before = this.#before;
    before.x = motion.x;
    before.y = motion.y;
    drive.limit(motion, this.#command, this.#step);
    drive.advance(motion, this.#command, this.#step);
    probe.x = motion.x;
    probe.y = motion.y;
    walls.measure(probe);
    const inward = (motion.x - before.x) * probe.slopeX + (motion.y - before.y) * probe.slopeY <= 0;
    if (probe.distance < scales.radius + (inward ? scales.margin : 0)) {
      this.#blocked += (tuning.wall * (motion.vx * motion.vx + motion.vy * motion.vy)) / drive.robot.speed ** 2;
      motion.x = before.x;
      motion.y = before.y;
      motion.first = motion.second = motion.vx = motion.vy = 0;
    }
    this.#meetMovers(this.movers);
    this.#time += this.#step.duration;
  }

  /** Adds the risk of the closest approach to each mover during the step just taken. */
  #meetMovers({ near, end }: Movers): void {
    const { radius, margin, time: unit } = this.scales;
    const { x, y } = this.#before;
    const { duration } = this.#step;
    const time = this.#time;
    const moveX = this.#motion.x - x;
    const moveY = this.#motion.y - y;
    const standing = tuning.gap * radius + margin;
    const spread = tuning.spread * (time + duration);
    const side = (tuning.keepRight * unit) / duration;
    let sum = 0;
    for (let at = 0; at < end; at += MOVER_WIDTH) {
      const dx = near[at + X] + near[at + VX] * time - x;
      const dy = near[at + Y] + near[at + VY] * time - y;
      const ex = near[at + VX] * duration - moveX;
      const ey = near[at + VY] * duration - moveY;
      const wanted = standing + spread * near[at + SPEED];
      const reach = near[at + RADIUS] + wanted;
      const far = reach + (1 + side) * (Math.abs(ex) + Math.abs(ey));
      if (dx * dx + dy * dy > far * far) continue;
      const nearest = Math.min(Math.max(-(dx * ex + dy * ey) / (ex * ex + ey * ey + 1e-12), 0), 1);
      let cx = dx + nearest * ex;
      let cy = dy + nearest * ey;
      const across = Math.min(Math.max((cy * ex - cx * ey) / (ex * ex + ey * ey + 1e-12), 0), side);
      cx += across * ey;
      cy -= across * ex;
      const depth = Math.max(reach - Math.sqrt(cx * cx + cy * cy), 0) / wanted;
      sum += depth * depth;
    }
    if (sum > 0)
      this.#risk += (sum * tuning.risk * duration * Math.exp((-Math.LN2 * time) / (tuning.fading * unit))) / unit;
  }
}
