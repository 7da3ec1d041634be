// Between ROS's poses and twists, which are in the base's frame, and a drive's states and commands.
import type { Robot } from "../../formats/robot.js";
import { aboutZ, rotate, yawOf, ZERO } from "./geometry.js";
import type { Fix } from "./localiser.js";
import type { Pose, Twist } from "./messages.js";

interface Conversion {
  stateOf(fix: Fix): number[];
  twistOf(command: ArrayLike<number>, fix: Fix): Twist;
  /** Of a state on the path that begins at `fix`. */
  poseOf(state: ArrayLike<number>, fix: Fix): Pose;
}

export const STOP: Twist = { linear: ZERO, angular: ZERO };

const planar = (vector: ArrayLike<number>): Pose["position"] => ({ x: vector[0], y: vector[1], z: 0 });

export const conversions: Record<Robot["drive"], Conversion> = {
  differential: {
    stateOf: ({ pose: { translation, rotation }, twist: { linear, angular } }) => [
      ...[translation.x, translation.y, yawOf(rotation)],
      ...[linear.x, angular.z],
    ],
    twistOf: (command) => ({ linear: { ...ZERO, x: command[0] }, angular: { ...ZERO, z: command[1] } }),
    poseOf: (state) => ({ position: planar(state), orientation: aboutZ(state[2]) }),
  },
  holonomic: {
    stateOf({ pose: { translation, rotation }, twist }) {
      const velocity = rotate(aboutZ(yawOf(rotation)), twist.linear);
      return [translation.x, translation.y, velocity.x, velocity.y];
    },
    twistOf: (command, { pose }) => ({ linear: rotate(aboutZ(-yawOf(pose.rotation)), planar(command)), angular: ZERO }),
    poseOf: (state, { pose }) => ({ position: planar(state), orientation: pose.rotation }),
  },
};
