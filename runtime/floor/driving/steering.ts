import type { Clearance } from "../maps/clearance.js";
import type { Drive } from "../drives/drive.js";
import { Aim, BrakingPath, type Command, type Motion, Point, type Step } from "../drives/motion.js";
import { Observer } from "./observation.js";
import type { Perceptron } from "./perceptron.js";
import { Pursuit } from "./pursuit.js";
import type { Route } from "./route.js";
import type { Scales } from "../scales.js";

/** A robot that has arrived stays put until it is this many tolerances away, so that noise does not set it off again. */
const HYSTERESIS = 1.6;
/** A robot under way begins its last braking when that would end within this share of the tolerance. */
const FINAL_AIM = 0.4;
/** Radians. */
const HEADING_TOLERANCE = 0.05;
/** The share of a top velocity below which a robot counts as at rest. */
const REST = 0.06;

/** Proposes commands that follow a route to its end and stop there. It knows nothing of movers, and checks nothing. */
export class Steering {
  /** Whether the robot is braking to its stop, or standing at it. */
  isParked = false;
  /** Whether pursuit leads, in place of the policy. */
  pursues = false;

  readonly #observer: Observer;
  readonly #pursuit: Pursuit;
  readonly #path = new BrakingPath();
  readonly #point = new Point();
  readonly #aim = new Aim();

  constructor(
    private readonly drive: Drive,
    private readonly scales: Scales,
    private readonly policy: Perceptron | undefined,
  ) {
    this.#observer = new Observer(drive, scales);
    this.#pursuit = new Pursuit(drive, scales);
  }

  /** Sets `isParked` for this tick. */
  update(motion: Motion, route: Route, step: Step): void {
    const point = this.#point;
    this.drive.brakingPath(motion, this.#path, step);
    this.#path.share = 1;
    this.#path.locate(point);
    const dx = point.x - route.end.x;
    const dy = point.y - route.end.y;
    // While it brakes there is time to correct an error of the prediction, so less is forgiven.
    const share = this.isAtRest(motion) ? (this.isParked ? HYSTERESIS : 1) : this.isParked ? 1 : FINAL_AIM;
    const allowed = share * this.scales.tolerance;
    this.isParked = route.ends && dx * dx + dy * dy < allowed * allowed;
  }

  /** Sets `command` to go on along the route. */
  follow(motion: Motion, route: Route, step: Step, walls: Clearance, command: Command): void {
    const { policy } = this;
    if (!policy || this.pursues) return this.#pursuit.steer(motion, route, step, walls, command);
    this.#observer.observeRoute(route, walls, policy.input);
    this.#observer.observeRobot(motion, route, step, walls, policy.input);
    policy.run();
    command.first = policy.output[0];
    command.second = policy.output[1];
    this.drive.accelerate(motion, command, step);
  }

  /** Sets `command` to brake, and then to turn on the spot if the stop has a heading. */
  park(motion: Motion, { end }: Route, step: Step, command: Command): void {
    this.drive.brake(motion, command, step);
    const isFacing = !(Math.cos(end.heading - motion.heading) < Math.cos(HEADING_TOLERANCE / 4));
    if (isFacing || Math.abs(motion.first) > REST * this.drive.topVelocity.first) return;
    this.#aim.x = Math.cos(end.heading);
    this.#aim.y = Math.sin(end.heading);
    this.#aim.speed = 0;
    this.drive.pursue(motion, this.#aim, command, step);
  }

  isAtRest(motion: Motion): boolean {
    const { first, second } = this.drive.topVelocity;
    return Math.abs(motion.first) <= REST * first && Math.abs(motion.second) <= REST * second;
  }

  hasArrived(motion: Motion, { ends, end, length }: Route): boolean {
    const isThere = ends && !Number.isNaN(end.cost) && length < HYSTERESIS * this.scales.tolerance;
    return isThere && this.isAtRest(motion) && !(Math.cos(end.heading - motion.heading) < Math.cos(HEADING_TOLERANCE));
  }
}
