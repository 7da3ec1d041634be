// Forward kinematics on flat arrays. Nothing here allocates after construction.
import type { ArmJoint, ArmSpec } from "../../../formats/arm.js";
import { plus } from "../../core/costs/bowl.js";
import { compose, IDENTITY, turnAbout } from "../../core/numerics/poses.js";
import { flatFrame, FRAME, ORIGIN } from "./frames.js";

/** The pose that a joint gives its link, in the frame of the link before. */
export const jointPose = (
  { kind, origin, axis }: Pick<ArmJoint, "kind" | "origin" | "axis">,
  angle: number,
): ArmJoint["origin"] =>
  compose(
    origin,
    kind === "revolute"
      ? { ...IDENTITY, orientation: turnAbout(axis, angle) }
      : { ...IDENTITY, position: axis.map((entry) => entry * angle) },
  );

/** A joint's flat frame is A + B·sin q + C·cos q by Rodrigues' formula, or A + B·q if it slides. This is A, B, C. */
function coefficientsOf(joint: ArmJoint): number[] {
  const at = (angle: number): number[] => flatFrame(jointPose(joint, angle));
  if (joint.kind === "prismatic") return [...at(0), ...plus(at(1), at(0), -1), ...at(0).fill(0)];
  const middle = plus(at(0), at(Math.PI)).map((entry) => entry / 2);
  return [...middle, ...plus(at(Math.PI / 2), middle, -1), ...plus(at(0), middle, -1)];
}

/** Writes the frame after the one at `at`, given in that one's terms as `local`. */
function append(frames: Float64Array, at: number, local: Float64Array): void {
  for (let k = 0; k < 3; k++) {
    const x = frames[at + k];
    const y = frames[at + 3 + k];
    const z = frames[at + 6 + k];
    for (let n = 0; n < FRAME; n += 3) frames[at + FRAME + n + k] = x * local[n] + y * local[n + 1] + z * local[n + 2];
    frames[at + FRAME + ORIGIN + k] += frames[at + ORIGIN + k];
  }
}

/** An arm at some angles. Everything that it writes is in the base's frame. */
export class Chain {
  /** The flat frame of each link, and then the tool's. */
  readonly frames: Float64Array;
  /** Where the tool's frame begins. */
  readonly tool: number;
  /** [joint][6]: ω and v such that, at unit rate, the joint moves the point p at ω × p + v. */
  readonly twists: Float64Array;
  /** 1 for each joint that is prismatic. */
  readonly slides: Int32Array;
  /** [joint][A, B, C], as `coefficientsOf` gives them. */
  readonly coefficients: Float64Array;

  readonly #axes: Float64Array;
  readonly #toolFrame: Float64Array;
  readonly #local = new Float64Array(FRAME);

  constructor({ joints, tool }: Pick<ArmSpec, "joints" | "tool">) {
    this.tool = FRAME * (joints.length + 1);
    this.frames = new Float64Array(this.tool + FRAME);
    this.frames.set(flatFrame(IDENTITY));
    this.twists = new Float64Array(6 * joints.length);
    this.slides = Int32Array.from(joints, ({ kind }) => Number(kind === "prismatic"));
    this.#axes = Float64Array.from(joints.flatMap(({ axis }) => axis));
    this.coefficients = Float64Array.from(joints.flatMap(coefficientsOf));
    this.#toolFrame = Float64Array.from(flatFrame(tool));
  }

  /** Writes `frames`. */
  place(angles: Float64Array): void {
    const { coefficients } = this;
    const local = this.#local;
    for (let j = 0; j < this.slides.length; j++) {
      const sin = this.slides[j] ? angles[j] : Math.sin(angles[j]);
      const cos = Math.cos(angles[j]);
      for (let n = 0, at = 3 * FRAME * j; n < FRAME; n++, at++) {
        local[n] = coefficients[at] + sin * coefficients[at + FRAME] + cos * coefficients[at + 2 * FRAME];
      }
      append(this.frames, FRAME * j, local);
    }
    append(this.frames, this.tool - FRAME, this.#toolFrame);
  }

  /** Writes `twists`, after `place`. */
  placeTwists(): void {
    const { frames, twists } = this;
    const axes = this.#axes;
    for (let j = 0; j < this.slides.length; j++) {
      const link = FRAME * (j + 1);
      const slides = this.slides[j];
      for (let k = 0, at = link; k < 3; k++, at++) {
        const axis = frames[at] * axes[3 * j] + frames[at + 3] * axes[3 * j + 1] + frames[at + 6] * axes[3 * j + 2];
        twists[6 * j + k] = slides ? 0 : axis;
        twists[6 * j + 3 + k] = axis;
      }
      for (let k = 0; k < 3 && !slides; k++) {
        const next = (k + 1) % 3;
        const last = (k + 2) % 3;
        twists[6 * j + 3 + k] =
          frames[link + ORIGIN + next] * twists[6 * j + last] - frames[link + ORIGIN + last] * twists[6 * j + next];
      }
    }
  }
}
