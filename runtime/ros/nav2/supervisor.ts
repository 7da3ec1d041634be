// What an action has that a goal from a topic lacks: feedback, and an end when the robot gets nowhere.
import type { FloorRuntime } from "../../floor/api.js";
import type { NodeProgress } from "../fault.js";
import { planarOf } from "../geometry.js";
import type { Goals } from "../goals.js";
import { distanceBetween, lengthOf } from "../itinerary.js";
import type { Fix } from "../localiser.js";
import { type ActionGoal, feedbackOf } from "./actions.js";

const tuning = {
  /** The seconds between two messages of feedback. */
  feedback: 0.2,
  /** The metres that count as getting somewhere: more than a localiser's corrections, and a robot's shuffling. */
  headway: 0.25,
} as const;

/** The most seconds that a ROS duration holds. */
const LONGEST = 2 ** 31 - 1;

/** What a tick found. After a fault there is no robot. */
export interface Observation {
  readonly now: number;
  readonly progress: NodeProgress;
  readonly remark: string;
  readonly robot?: { readonly fix: Fix; readonly state: readonly number[]; readonly frame: string };
}

export class Supervisor {
  #action?: ActionGoal;
  #began = NaN;
  #feedbackAt = -Infinity;
  /** Where and when the robot last got somewhere. */
  #headway: { readonly time: number; place?: readonly number[] } = { time: NaN };

  constructor(
    private readonly runtime: FloorRuntime,
    private readonly goals: Goals,
    private readonly patience: number,
  ) {}

  update({ now, progress, remark, robot }: Observation): void {
    const { action } = this.goals;
    if (action !== this.#action) {
      // Nav2's behaviour tree sends a new path each second, and a robot that is stuck must still be found so.
      if (action?.action !== "follow_path" || this.#action?.action !== "follow_path") this.#headway = { time: now };
      [this.#action, this.#began, this.#feedbackAt] = [action, now, -Infinity];
    }
    if (!action) return;
    const place = (this.#headway.place ??= robot?.state);
    const hasMoved = place && robot && distanceBetween(place, robot.state) > tuning.headway;
    if (hasMoved || progress === "paused") this.#headway = { time: now };
    if (now - this.#headway.time > this.patience) {
      const cause = progress === "moving" ? "blocked" : progress;
      const reason = `the robot got nowhere in ${this.patience} s (${cause}${remark && `: ${remark}`})`;
      return this.goals.end("idle", reason, cause);
    }
    if (!robot || this.goals.phase || now - this.#feedbackAt < tuning.feedback) return;
    this.#feedbackAt = now;
    this.#report(action, robot, now);
  }

  /** Beyond the leg in force, the way is taken to be straight. */
  #report(action: ActionGoal, { fix, state, frame }: NonNullable<Observation["robot"]>, now: number): void {
    const { runtime, goals } = this;
    const ends = goals.legs.map(({ end }) => end);
    const route = runtime.route(state);
    const distance = lengthOf(route.length > 0 ? route : [state, ends[0]]) + lengthOf(ends);
    const top = Math.min(runtime.bundle.robot.speed, runtime.limits.speed || Infinity);
    const left = { distance, time: Math.min(distance / top, LONGEST), poses: ends.length };
    const speed = Math.hypot(fix.linear[0], fix.linear[1]);
    action.publishFeedback(
      feedbackOf({ now, frame, pose: planarOf(fix.pose), speed, elapsed: now - this.#began, left }),
    );
  }
}
