import type { Pose, Sphere } from "../../formats/arm.js";
import { transform } from "../core/numerics/poses.js";
import type { World } from "./collision/world.js";
import { FRAME, poseAt } from "./kinematics/frames.js";

/** Where the parts of an arm are at some angles, in the base's frame. */
export interface Posture {
  readonly tool: Pose;
  /** In the order of `bundle.arm.links`, from the base. */
  readonly links: readonly Pose[];
  /** In the order of `bundle.arm.spheres`, and then one about each shape of the payload. */
  readonly spheres: readonly Sphere[];
  /** The least gap to the cell or to itself, in metres. Negative where it touches. */
  readonly clearance: number;
  /** The names of the two parts with that gap. */
  readonly nearest?: readonly string[];
}

/** A cost that asks only for the tool does not pay for the rest, which is worked out when it is first read. */
export function postureOf(world: World, given: Float64Array): Posture {
  const { arm, body } = world;
  const angles = given.slice();
  body.chain.place(angles);
  const frames = body.chain.frames.slice();
  let links: Pose[] | undefined;
  let spheres: Sphere[] | undefined;
  let contact: Pick<Posture, "clearance" | "nearest"> | undefined;
  const linksOf = (): Pose[] => (links ??= arm.links.map((_, link) => poseAt(frames, FRAME * link)));
  const contactOf = (): NonNullable<typeof contact> =>
    (contact ??= { clearance: world.clearanceAt(angles), nearest: world.nearestParts() });
  return {
    tool: poseAt(frames, body.chain.tool),
    get links() {
      return linksOf();
    },
    get spheres() {
      return (spheres ??= arm.spheres.map(({ link, centre, radius }) => ({
        centre: transform(linksOf()[link], centre),
        radius,
      })));
    },
    get clearance() {
      return contactOf().clearance;
    },
    get nearest() {
      return contactOf().nearest;
    },
  };
}
