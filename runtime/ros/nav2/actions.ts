// Nav2's actions: what a client library passes on of them, and the feedback and results that go back.
import type { NodeProgress } from "../fault.js";
import { planarMessage } from "../geometry.js";
import { headerOf, type Messages, stampOf } from "../messages.js";

export const actionTypes = {
  navigate_to_pose: "nav2_msgs/action/NavigateToPose",
  navigate_through_poses: "nav2_msgs/action/NavigateThroughPoses",
  follow_path: "nav2_msgs/action/FollowPath",
} as const;

export type ActionName = keyof typeof actionTypes;

export interface Outcome {
  readonly status: "succeeded" | "canceled" | "aborted";
  /** Jazzy's fields. Humble's result is empty. */
  readonly result: { readonly error_code: number; readonly error_msg: string };
}

/** A goal that has been accepted. */
export interface ActionGoal {
  readonly action: ActionName;
  readonly poses: readonly Messages["geometry_msgs/PoseStamped"][];
  /** It is given the fields of all three actions' feedback. */
  publishFeedback(feedback: object): void;
  finish(outcome: Outcome): void;
}

/** The node, as a client library sees it. */
export interface Nav2Server {
  accept(goal: ActionGoal): void;
  cancel(goal: ActionGoal): void;
  /** Forgets what the lasers have marked. */
  clearCostmap(): void;
}

/** Nav2 passes on the code of the server that failed: the planner's are from 200, and the controller's from 100. */
const errorCodes: { readonly [Word in NodeProgress]?: Readonly<Record<"navigate" | "follow", number>> } = {
  "no-transform": { navigate: 202, follow: 102 }, // TF_ERROR
  unreachable: { navigate: 208, follow: 106 }, // NO_VALID_PATH, NO_VALID_CONTROL
  rejected: { navigate: 200, follow: 103 }, // UNKNOWN, INVALID_PATH
  blocked: { navigate: 105, follow: 105 }, // FAILED_TO_MAKE_PROGRESS
};
const UNKNOWN_ERROR = 100;

/**
 * `cause` is the progress that explains a failure. A goal that was only displaced has none, and no code, as in Nav2.
 */
export function abort(goal: ActionGoal, reason: string, cause?: NodeProgress): void {
  const code = cause && (errorCodes[cause]?.[goal.action === "follow_path" ? "follow" : "navigate"] ?? UNKNOWN_ERROR);
  goal.finish({ status: "aborted", result: { error_code: code ?? 0, error_msg: reason } });
}

export const conclude = (goal: ActionGoal, status: "succeeded" | "canceled"): void =>
  goal.finish({ status, result: { error_code: 0, error_msg: "" } });

/** How far a goal has got, in metres and seconds. */
export interface Status {
  readonly now: number;
  readonly frame: string;
  /** [x, y, heading]. */
  readonly pose: readonly number[];
  readonly speed: number;
  readonly elapsed: number;
  readonly left: Readonly<Record<"distance" | "time" | "poses", number>>;
}

export const feedbackOf = ({ now, frame, pose, speed, elapsed, left }: Status): object => ({
  current_pose: { header: headerOf(2, now, frame), pose: planarMessage(pose) },
  navigation_time: stampOf(elapsed),
  estimated_time_remaining: stampOf(left.time),
  number_of_recoveries: 0,
  distance_remaining: left.distance,
  number_of_poses_remaining: left.poses,
  distance_to_goal: left.distance,
  speed,
});
