import { Command, type Motion } from "./motion.js";

/** A drive that goes the way that it faces. Its state is [x, y, heading, v] and then its second command. */
export abstract class HeadedDrive {
  readonly dimension = 5;
  readonly hasHeading = true;
  readonly topVelocity = new Command();
  readonly topAcceleration = new Command();

  read(state: Float64Array, motion: Motion): void {
    motion.x = state[0];
    motion.y = state[1];
    motion.heading = state[2];
    motion.first = state[3];
    motion.second = state[4];
    this.face(motion);
  }

  write(motion: Motion, state: Float64Array): void {
    state[0] = motion.x;
    state[1] = motion.y;
    state[2] = motion.heading;
    state[3] = motion.first;
    state[4] = motion.second;
  }

  /** Sets the direction that the robot faces, and its velocity, from its heading and its speed. */
  protected face(motion: Motion): void {
    motion.cos = Math.cos(motion.heading);
    motion.sin = Math.sin(motion.heading);
    motion.vx = motion.first * motion.cos;
    motion.vy = motion.first * motion.sin;
  }
}
