// Held-out moves of an arm, and a kinematic simulation of one.
import type { ArmSpec } from "../../../formats/arm.js";
import { Contacts } from "../../../runtime/arm/kinematics/contacts.js";
import type { Controller } from "../../../runtime/operator/linear/simulate.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import type { Progress } from "../../../runtime/core/report.js";
import { PoseSampler } from "../problem/room.js";
import { FIRST_STREAM } from "../../core/findings.js";

/** A clear pose to go to, and clear poses to start from. Nothing says that a route joins them. */
export interface ArmScenario {
  readonly goal: Float64Array;
  readonly starts: readonly Float64Array[];
}

export interface ArmSuiteOptions {
  readonly seed: number;
  readonly goals: number;
  /** For each goal. */
  readonly starts: number;
}

export interface Move {
  readonly arrived: boolean;
  /** The least gap at any tick, in metres. */
  readonly clearance: number;
  /** In joint space, in radians. */
  readonly length: number;
  readonly seconds: number;
}

export interface ArmDriver extends Controller {
  progress(angles: ArrayLike<number>): Progress;
}

/** A move is given up once blocked, or after this many seconds. */
const LONGEST_MOVE = 60;

export function drawArmSuite(arm: ArmSpec, { seed, goals, starts }: ArmSuiteOptions): ArmScenario[] {
  const sampler = new PoseSampler(arm);
  return Array.from({ length: goals }, (_, n) => {
    const random = seededRandom(seed, FIRST_STREAM - 1 - n);
    return { goal: sampler.draw(random), starts: Array.from({ length: starts }, () => sampler.draw(random)) };
  });
}

/** Makes a simulator in which each joint keeps exactly the rate that it is given, for one period. */
export function armSimulator(arm: ArmSpec): (driver: ArmDriver, start: Float64Array) => Move {
  const contacts = new Contacts(arm);
  const rates = new Float64Array(arm.joints.length);
  return (driver, start) => {
    const angles = start.slice();
    let [length, seconds, clearance] = [0, 0, Infinity];
    let progress: Progress = "moving";
    for (; progress === "moving" && seconds < LONGEST_MOVE; seconds += arm.period) {
      driver.control(angles, seconds, rates);
      for (let j = 0; j < angles.length; j++) angles[j] += arm.period * rates[j];
      length += arm.period * Math.sqrt(rates.reduce((sum, rate) => sum + rate * rate, 0));
      clearance = Math.min(clearance, contacts.clearanceAt(angles));
      progress = driver.progress(angles);
    }
    return { arrived: progress === "arrived", clearance, length, seconds };
  };
}
