import type { ArmSpec, Pose, Sphere } from "../../../formats/arm.js";
import type { Contacts } from "./contacts.js";
import { FRAME, poseAt } from "./frames.js";

/** Where the parts of an arm are at some angles, in the base's frame. */
export interface Posture {
  readonly tool: Pose;
  /** In the order of `bundle.arm.links`, from the base. */
  readonly links: readonly Pose[];
  /** In the order of `bundle.arm.spheres`. */
  readonly spheres: readonly Sphere[];
  /** The least gap to the cell or to itself, in metres. Negative where it touches. */
  readonly clearance: number;
}

export function postureOf(arm: ArmSpec, contacts: Contacts, angles: Float64Array): Posture {
  const clearance = contacts.clearanceAt(angles);
  const { frames, centres, tool } = contacts.chain;
  return {
    tool: poseAt(frames, tool),
    links: arm.links.map((_, link) => poseAt(frames, FRAME * link)),
    spheres: arm.spheres.map(({ radius }, s) => ({
      centre: [centres[3 * s], centres[3 * s + 1], centres[3 * s + 2]],
      radius,
    })),
    clearance,
  };
}
