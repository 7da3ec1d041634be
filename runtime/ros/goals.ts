import { messageOf } from "../../formats/errors.js";
import { goal } from "../core/costs/index.js";
import type { FloorRuntime } from "../floor/api.js";
import { Fault, type NodeProgress } from "./fault.js";
import { checked, compose, IDENTITY, normOf, yawOf } from "./geometry.js";
import type { Localiser } from "./localiser.js";
import { type Messages, secondsOf } from "./messages.js";
import type { Settings } from "./options.js";
import { HISTORY } from "./transform-tree.js";

type Goal = Messages["geometry_msgs/PoseStamped"];

/** The life of the one goal: it waits for its frame, is planned for, is in force, and ends. The latest wins. */
export class Goals {
  /** What to say in place of the runtime's progress, if anything. */
  phase?: Extract<NodeProgress, "planning" | "idle" | "arrived" | "rejected"> = "idle";
  /** Why the goal ended, was moved or was found unreachable, under the progress that this explains. */
  remarks: { readonly [Word in NodeProgress]?: string } = {};

  #waiting?: { readonly goal: Goal; since?: number };
  /** Counts goals and their ends, so that a plan that comes too late is known. */
  #serial = 0;

  constructor(
    private readonly runtime: FloorRuntime,
    private readonly localiser: Localiser,
    private readonly settings: Settings,
  ) {}

  /** The last goal stays in force until this one has been planned for. */
  take(message: Goal): void {
    this.#serial++;
    [this.#waiting, this.phase] = [{ goal: message }, "planning"];
  }

  end(phase: "idle" | "arrived" | "rejected", remark = ""): void {
    this.#serial++;
    [this.#waiting, this.phase, this.remarks] = [undefined, phase, { [phase]: remark }];
    this.runtime.cancel();
  }

  /** Plans for a goal that is waiting. Its frame is given as long to appear as a transform may be late. */
  async plan(mapFrame: string, state: readonly number[], now: number): Promise<void> {
    if (!this.#waiting) return;
    const { header, pose } = this.#waiting.goal;
    const since = (this.#waiting.since ??= now);
    const stamp = secondsOf(header.stamp);
    const time = stamp > 0 && stamp < now && stamp > now - HISTORY ? stamp : now;
    const frame = this.localiser.lookUp(mapFrame, header.frame_id || mapFrame, time);
    if (frame instanceof Fault) {
      if (now - since > this.settings.timeouts.transform) this.end("rejected", frame.reason);
      return;
    }
    const hasHeading = normOf(pose.orientation) !== 0;
    const local = checked({ translation: pose.position, rotation: hasHeading ? pose.orientation : IDENTITY.rotation });
    if (!local) return this.end("rejected", "the goal's pose is not finite");
    const { translation, rotation } = compose(frame, local);
    const faces = hasHeading && !this.settings.anyHeading && this.runtime.bundle.robot.drive === "differential";
    this.#waiting = undefined;
    await this.#fit([translation.x, translation.y, ...(faces ? [yawOf(rotation)] : [])], state);
  }

  async #fit(place: readonly number[], from: readonly number[]): Promise<void> {
    const serial = this.#serial;
    try {
      const { adopted, status, message } = await this.runtime.fit(goal(place), { from });
      if (serial !== this.#serial) return;
      if (adopted) [this.phase, this.remarks] = [undefined, { [status === "ok" ? "moving" : "unreachable"]: message }];
      else this.end("rejected", message);
    } catch (error) {
      if (serial === this.#serial) this.end("rejected", messageOf(error));
    }
  }
}
