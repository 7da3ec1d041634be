// A validation gate on the measured state. One reading cannot show that the robot has done what it cannot do, but two
// in a row that agree can: a localiser does jump, and a robot does run into things.
import type { Clock } from "../../core/tick.js";
import type { Kinematics } from "../drives/drive.js";
import { Command, Motion } from "../drives/motion.js";
import { topTurnRate } from "../scales.js";

const tuning = {
  /** How many times its limits a robot is granted between two readings, since they come unevenly. */
  headroom: 2,
  /** The noise that is granted besides: a share of each top velocity, radii of position, and radians of heading. */
  velocity: 0.1,
  position: 1,
  heading: 0.5,
  /** No jump to more than this many times a top velocity is ever believed. */
  fastest: 1.2,
} as const;

export class ValidationGate {
  /** Whether the pose is out of reach of the last one. It is believed if the next reading bears it out. */
  poseJumped = false;
  /** Whether the velocities were replaced by the last command. */
  velocityRejected = false;
  /** Whether the reading is known to follow the last in time. It is not after a restart, or if the clock stands still. */
  isConsecutive = false;

  /** The last reading as it came, and the velocities that were taken from it. */
  readonly #reading = new Motion();
  readonly #believed = new Command();
  /** How far each velocity can have changed. */
  readonly #slack = new Command();
  #time = NaN;

  readonly #turnRate: number;

  constructor(private readonly drive: Kinematics) {
    this.#turnRate = topTurnRate(drive.robot);
  }

  /** Reads `state` into `motion`. In both, velocities that are not believed are replaced by those last `sent`. */
  check(state: Float64Array, motion: Motion, sent: Command, clock: Clock): void {
    const { topVelocity, topAcceleration } = this.drive;
    const seconds = tuning.headroom * Math.max(clock.elapsed, clock.period);
    this.drive.read(state, motion);
    this.isConsecutive = !clock.restarted && clock.now > this.#time;
    this.#time = clock.now;
    this.#slack.first = topAcceleration.first * seconds + tuning.velocity * topVelocity.first;
    this.#slack.second = topAcceleration.second * seconds + tuning.velocity * topVelocity.second;

    const reading = this.#reading;
    const reach = topVelocity.first * seconds + tuning.position * this.drive.robot.radius;
    const turn = Math.min(this.#turnRate * seconds + tuning.heading, Math.PI);
    const hasMoved = (motion.x - reading.x) ** 2 + (motion.y - reading.y) ** 2 > reach * reach;
    const turned = motion.heading - reading.heading;
    const hasTurned = Math.abs(turned) > turn && !(Math.cos(turned) >= Math.cos(turn));
    this.poseJumped = this.isConsecutive && (hasMoved || hasTurned);

    const isPossible =
      Math.abs(motion.first) <= tuning.fastest * topVelocity.first &&
      Math.abs(motion.second) <= tuning.fastest * topVelocity.second;
    const isBorneOut = isPossible && (!this.isConsecutive || this.#isNear(motion, reading));
    this.velocityRejected = !(isBorneOut || this.#isNear(motion, this.#believed) || this.#isNear(motion, sent));
    reading.copy(motion);
    this.#believed.set(this.velocityRejected ? sent : motion);
    if (!this.velocityRejected) return;
    state[state.length - 2] = sent.first;
    state[state.length - 1] = sent.second;
    this.drive.read(state, motion);
  }

  #isNear({ first, second }: Motion, other: Command): boolean {
    return Math.abs(first - other.first) <= this.#slack.first && Math.abs(second - other.second) <= this.#slack.second;
  }
}
