// Between ROS's poses and twists, which are in the base's frame, and a drive's states and commands.
import type { Robot } from "../../formats/robot.js";
import { rotate } from "../core/numerics/poses.js";
import { aboutZ, planarOf, yawOf } from "./geometry.js";
import type { Fix } from "./localiser.js";
import type { Twist } from "./messages.js";

export interface Conversion {
  /** `last` is the last command that was sent, or zeros after a stop. */
  stateOf(fix: Fix, last: ArrayLike<number>): number[];
  twistOf(command: ArrayLike<number>, fix: Fix): Twist;
}

/** In m/s. */
const tuning = {
  /**
   * A Twist gives a car's steering as a ratio to its speed. So one that steers at rest gets a speed that no motor
   * follows.
   */
  token: 1e-6,
  /** Below this, the same ratio in a car's odometry is mostly noise. */
  measurable: 0.2,
} as const;

const twist = (x: number, y: number, z: number): Twist => ({ linear: { x, y, z: 0 }, angular: { x: 0, y: 0, z } });

export const STOP = twist(0, 0, 0);

export const isStop = ({ linear: { x, y }, angular }: Twist): boolean =>
  Math.hypot(x, y) <= tuning.token && (x !== 0 || angular.z === 0);

const conversions: Record<Robot["drive"], (robot: Robot) => Conversion> = {
  differential: () => ({
    stateOf: ({ pose, linear, angular }) => [...planarOf(pose), linear[0], angular[2]],
    twistOf: (command) => twist(command[0], 0, command[1]),
  }),
  holonomic: () => ({
    stateOf({ pose: { position, orientation }, linear }) {
      const velocity = rotate(aboutZ(yawOf(orientation)), linear);
      return [position[0], position[1], velocity[0], velocity[1]];
    },
    twistOf(command, { pose }) {
      const [x, y] = rotate(aboutZ(-yawOf(pose.orientation)), [command[0], command[1], 0]);
      return twist(x, y, 0);
    },
  }),
  car: ({ wheelbase = NaN }) => ({
    stateOf({ pose, linear: [speed], angular }, last) {
      const steering = Math.abs(speed) < tuning.measurable ? last[1] : Math.atan((wheelbase * angular[2]) / speed);
      return [...planarOf(pose), speed, steering];
    },
    twistOf(command) {
      const speed = command[0] === 0 && command[1] !== 0 ? tuning.token : command[0];
      return twist(speed, 0, (speed * Math.tan(command[1])) / wheelbase);
    },
  }),
};

export const conversionOf = (robot: Robot): Conversion => conversions[robot.drive](robot);
