// The records that a robot's tick works in. Numbers pass through their fields, since V8 would box them as arguments or
// results, and a tick must not allocate. For the same reason, a tick calls no helper that takes or returns a fraction.

export class Point {
  x = NaN;
  y = NaN;
}

/** The two velocities that a drive is commanded by: [v, ω], or [vx, vy]. */
export class Command {
  first = NaN;
  second = NaN;

  set(other: Command): void {
    this.first = other.first;
    this.second = other.second;
  }
}

/** A robot's state, in the map's frame. As a `Command`, it is the velocities that the robot has. */
export class Motion extends Command {
  x = NaN;
  y = NaN;
  heading = NaN;
  /** The direction that the robot faces. */
  cos = NaN;
  sin = NaN;
  /** The velocity of its centre. */
  vx = NaN;
  vy = NaN;

  copy(other: Motion): void {
    this.first = other.first;
    this.second = other.second;
    this.x = other.x;
    this.y = other.y;
    this.heading = other.heading;
    this.cos = other.cos;
    this.sin = other.sin;
    this.vx = other.vx;
    this.vy = other.vy;
  }
}

/** The conditions of one step. */
export class Step {
  duration = NaN;
  /** Limits that may be lower than the robot's own. */
  speed = Infinity;
  reverse = Infinity;
  turnRate = Infinity;
  /** How many times as long braking takes, because ticks come late. */
  stretch = 1;
  /** The longest recent time between ticks, in periods. Any command may be left in force for that long. */
  longest = 1;
  /** A gap to keep beyond the margin, in metres, for the error of a state that was predicted over a delay. */
  allowance = 0;

  constructor(duration: number) {
    this.duration = duration;
  }

  copyLimits(other: Step): void {
    this.speed = other.speed;
    this.reverse = other.reverse;
    this.turnRate = other.turnRate;
  }
}

/** A velocity to steer for. */
export class Aim {
  /** The direction of travel, a unit vector. */
  x = NaN;
  y = NaN;
  /** Below zero, a robot that has a front goes that way backwards. */
  speed = NaN;
  /** Whether such a robot keeps that speed while it turns to face the direction, rather than slowing for the turn. */
  swerves = false;
}

/** The arc that a robot follows as it brakes. Its velocities fall in proportion, so its curvature is constant. */
export class BrakingPath {
  x = NaN;
  y = NaN;
  vx = NaN;
  vy = NaN;
  turnRate = NaN;
  /** The time to rest. */
  duration = NaN;
  /** In, for `locate`: how much of the path's length has been travelled, from 0 to 1. */
  share = NaN;

  /** Call it once `turnRate` is set, and `duration` is the time to rest under continuous braking. */
  begin(motion: Motion, step: Step): void {
    this.x = motion.x;
    this.y = motion.y;
    this.vx = motion.vx;
    this.vy = motion.vy;
    // The last step takes a whole period, however little speed is left.
    const steps = Math.max(this.duration / step.duration, 1);
    const part = steps - Math.floor(steps);
    this.duration = (steps + (part * (1 - part)) / steps) * step.duration * step.stretch;
  }

  locate(point: Point): void {
    const time = (this.share * this.duration) / 2;
    const half = (this.turnRate * time) / 2;
    const cos = Math.cos(half);
    const sin = Math.sin(half);
    const chord = Math.abs(half) < 1e-6 ? time : (time * sin) / half;
    point.x = this.x + chord * (cos * this.vx - sin * this.vy);
    point.y = this.y + chord * (sin * this.vx + cos * this.vy);
  }
}
