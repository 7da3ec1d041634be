import { messageOf } from "../../formats/errors.js";
import type { FloorRuntime } from "../floor/api.js";
import { Fault, type NodeProgress } from "./fault.js";
import { distanceBetween, type Leg, legAlong, legsThrough, lengthOf, placesOf, type StampedPose } from "./itinerary.js";
import type { Localiser } from "./localiser.js";
import { abort, type ActionGoal, conclude } from "./nav2/actions.js";
import type { Settings } from "./options.js";

/** A pose on the way counts as passed from this many metres, as in Nav2's own behaviour tree. */
const PASSING = 0.7;

/**
 * The life of the one goal: it waits for its frames, is planned for, is in force leg by leg, and ends. The latest wins.
 */
export class Goals {
  /** What to say in place of the runtime's progress, if anything. */
  phase?: Extract<NodeProgress, "planning" | "idle" | "arrived" | "rejected"> = "idle";
  /** Why the goal ended, was moved or was found unreachable, under the progress that this explains. */
  remarks: { readonly [Word in NodeProgress]?: string } = {};
  /** The action that the goal came by, if any. */
  action?: ActionGoal;
  /** Those that are left, from the one in force or being planned for. */
  legs: readonly Leg[] = [];

  #waiting?: { readonly poses: readonly StampedPose[]; since?: number };
  #isFitting = false;
  /** Counts goals and their ends, so that a plan that comes too late is known. */
  #serial = 0;

  constructor(
    private readonly runtime: FloorRuntime,
    private readonly localiser: Localiser,
    private readonly settings: Settings,
  ) {}

  /** Whether the runtime's plan is for the end of the goal. */
  get isOnLastLeg(): boolean {
    return this.legs.length <= 1 && !this.#isFitting;
  }

  /** The last goal stays in force until this one has been planned for. */
  take(poses: readonly StampedPose[], action?: ActionGoal): void {
    if (this.action) abort(this.action, "a newer goal took over");
    this.#serial++;
    [this.#waiting, this.phase, this.action, this.legs] = [{ poses }, "planning", action, []];
    if (poses.length === 0) this.end("rejected", "the goal has no poses");
  }

  /** `cause` is what an action that has not arrived is told of as the failure. */
  end(phase: "idle" | "arrived" | "rejected", remark = "", cause?: NodeProgress): void {
    if (this.action && phase === "arrived") conclude(this.action, "succeeded");
    else if (this.action) abort(this.action, remark, cause ?? (phase === "rejected" ? phase : undefined));
    this.#serial++;
    [this.#waiting, this.phase, this.remarks] = [undefined, phase, { [phase]: remark }];
    [this.action, this.legs, this.#isFitting] = [undefined, [], false];
    this.runtime.cancel();
  }

  cancel(action: ActionGoal): void {
    if (action !== this.action) return;
    conclude(action, "canceled");
    this.action = undefined;
    this.end("idle", "the goal was cancelled");
  }

  /** Plans for a goal that is waiting, or for the next leg once this one is passed. */
  async plan(mapFrame: string, state: readonly number[], now: number): Promise<void> {
    if (this.#waiting) {
      const since = (this.#waiting.since ??= now);
      const places = placesOf(this.#waiting.poses, this.localiser, mapFrame, now);
      if (!places) return this.end("rejected", "the goal's pose is not finite");
      if (places instanceof Fault) {
        // A frame is given as long to appear as a transform may be late.
        if (now - since > this.settings.timeouts.transform) this.end("rejected", places.reason, places.progress);
        return;
      }
      const faces = !this.settings.anyHeading && this.runtime.bundle.robot.drive !== "holonomic";
      const points = places.map((place, k) => (faces && k === places.length - 1 ? place : place.slice(0, 2)));
      this.legs = this.action?.action === "follow_path" ? [legAlong(points, state)] : legsThrough(points);
      this.#waiting = undefined;
    } else if (this.legs.length > 1 && !this.#isFitting && this.#hasPassed(state)) this.legs = this.legs.slice(1);
    else return;
    await this.#fit(this.legs[0], state);
  }

  /** It goes by the route too, since a pose may be just behind a wall. */
  #hasPassed(state: readonly number[]): boolean {
    const progress = this.runtime.progress(state);
    if (progress === "arrived") return true;
    const isNear = progress !== "unreachable" && distanceBetween(state, this.legs[0].end) <= PASSING;
    return isNear && lengthOf(this.runtime.route(state)) <= PASSING;
  }

  async #fit(leg: Leg, from: readonly number[]): Promise<void> {
    const serial = this.#serial;
    this.#isFitting = true;
    try {
      const within = this.legs.length === 1 ? this.settings.within : undefined;
      const { adopted, status, message } = await this.runtime.fit(leg.cost(), { from, within });
      if (serial !== this.#serial) return;
      if (!adopted) return this.end("rejected", message);
      [this.phase, this.#isFitting] = [undefined, false];
      this.remarks = { [status === "ok" ? "moving" : "unreachable"]: message };
    } catch (error) {
      if (serial === this.#serial) this.end("rejected", messageOf(error));
    }
  }
}
