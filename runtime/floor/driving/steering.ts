import type { Tolerance } from "../api.js";
import type { Drive } from "../drives/drive.js";
import { Aim, BrakingPath, type Command, type Motion, Point, type Step } from "../drives/motion.js";
import { isAtRest, REST } from "../drives/rest.js";
import type { Clearance } from "../maps/clearance.js";
import type { Scales } from "../scales.js";
import { Observer } from "./observation.js";
import type { Perceptron } from "./perceptron.js";
import { Pursuit } from "./pursuit.js";
import type { Route } from "./route.js";

const tuning = {
  /** A robot that has stopped stays put until it is this many times as far as it aimed, so that noise does not set it off. */
  hysteresis: 1.6,
  /** A robot under way begins its last braking when that would end within this share of the distance that it aims for. */
  finalAim: 0.4,
  /** The usual tolerance of a heading, in radians. */
  heading: 0.05,
  /** The shares of that tolerance at which a last turn ends, and at which it begins again. */
  turnEnds: 0.25,
  turnBegins: 0.75,
  /** A policy counts on the turn rate that it was trained with. Under a limit below this share of it, pursuit leads. */
  trainedTurn: 0.7,
} as const;

/** Proposes commands that follow a route to its end and stop there. It knows nothing of movers, and checks nothing. */
export class Steering {
  /** Whether the robot is braking to its stop, or standing at it. */
  isParked = false;
  /** Whether pursuit leads, in place of the policy. */
  pursues = false;

  /** How near it aims to stop, and the tolerance of its heading. */
  #distance = NaN;
  #heading = NaN;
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
    this.setTolerance({});
  }

  setTolerance({ distance, heading = tuning.heading }: Tolerance): void {
    this.#distance = distance === undefined ? this.scales.tolerance : distance / tuning.hysteresis;
    this.#heading = heading;
    this.#pursuit.docks = this.#distance < this.scales.tolerance;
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
    const share = this.isAtRest(motion) ? (this.isParked ? tuning.hysteresis : 1) : this.isParked ? 1 : tuning.finalAim;
    const allowed = share * this.#distance;
    this.isParked = route.ends && dx * dx + dy * dy < allowed * allowed;
  }

  /** Sets `command` to go on along the route. */
  follow(motion: Motion, route: Route, step: Step, walls: Clearance, command: Command): void {
    const { policy } = this;
    const isPrecise = route.speed < Infinity || (route.ends && this.#pursuit.docks);
    const turnsSlowly = step.turnRate < tuning.trainedTurn * this.drive.topVelocity.second;
    if (!policy || this.pursues || isPrecise || turnsSlowly)
      return this.#pursuit.steer(motion, route, step, walls, command);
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
    const allowed = this.#heading * (motion.second === 0 ? tuning.turnBegins : tuning.turnEnds);
    const isFacing = !(Math.cos(end.heading - motion.heading) < Math.cos(Math.min(allowed, Math.PI)));
    if (isFacing || Math.abs(motion.first) > REST * this.drive.topVelocity.first) return;
    // The direction that the robot faces may have been corrected, and its heading has not.
    const turn = end.heading - motion.heading;
    this.#aim.x = motion.cos * Math.cos(turn) - motion.sin * Math.sin(turn);
    this.#aim.y = motion.sin * Math.cos(turn) + motion.cos * Math.sin(turn);
    this.#aim.speed = 0;
    this.drive.pursue(motion, this.#aim, command, step);
  }

  isAtRest(motion: Motion): boolean {
    return isAtRest(this.drive, motion);
  }

  hasArrived(motion: Motion, { ends, end, length }: Route): boolean {
    const isThere = ends && !Number.isNaN(end.cost) && length < tuning.hysteresis * this.#distance;
    const isFacing = !(Math.cos(end.heading - motion.heading) < Math.cos(Math.min(this.#heading, Math.PI)));
    return isThere && isFacing && this.isAtRest(motion);
  }
}
