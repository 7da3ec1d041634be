// The spheres that stand for a URDF's collision shapes, in the frames of the chain's links.
import type { LinkSphere, Sphere } from "../../../formats/arm.js";
import { armLimits } from "../../../formats/schema/arm.js";
import { coverSurface } from "../../../runtime/arm/geometry/cover.js";
import { coverShape } from "../../../runtime/arm/geometry/primitives.js";
import { groupSpheres } from "../../../runtime/arm/geometry/sphere-tree.js";
import { within } from "../../../runtime/core/files/text.js";
import { Job } from "../../../runtime/core/job.js";
import { compose, IDENTITY, transform } from "../../../runtime/core/numerics/poses.js";
import { shown } from "../../core/files/validate.js";
import type { Assembly, Mounting } from "./assemble.js";
import { badArm } from "./faults.js";
import type { Locator } from "./files.js";
import { readMesh } from "./meshes.js";
import type { Geometry, Urdf } from "./urdf.js";

/** The most spheres that cover one shape, and the most bounds that they are grouped under. */
const [DETAILS, BOUNDS] = [1200, 8];
/** No part of an arm is this many metres from its frame. A mesh that is was drawn in millimetres. */
const LARGEST = 30;

/** In the shape's own frame. The work is sliced, so that a page stays alive. */
async function coverGeometry(geometry: Geometry, locator: Locator, most: number): Promise<Sphere[]> {
  const [job, centre] = [new Job(() => undefined), [0, 0, 0]];
  if (geometry.kind === "mesh") {
    const corners = (await readMesh(geometry.filename, locator)).map((entry, n) => entry * geometry.scale[n % 3]);
    if (corners.every((entry) => Math.abs(entry) < LARGEST)) return job.run(coverSurface(corners, most));
    throw badArm(
      `${geometry.filename} reaches over ${LARGEST} m: if it is in millimetres, give it scale="0.001 0.001 0.001"`,
    );
  }
  if (geometry.kind === "box")
    return job.run(coverShape({ ...geometry, centre, orientation: IDENTITY.orientation }, most));
  if (geometry.kind === "sphere") return [{ centre, radius: geometry.radius }];
  const half = Math.max(geometry.length / 2, 1e-9);
  return job.run(coverShape({ ...geometry, from: [0, 0, -half], to: [0, 0, half] }, most));
}

export async function coverLinks(urdf: Urdf, { mountings }: Assembly, locator: Locator): Promise<LinkSphere[]> {
  const kinds = urdf.links.flatMap(({ collisions }) => collisions.map(({ geometry }) => geometry.kind));
  if (kinds.length > armLimits.spheres) {
    throw badArm(
      `the links have ${kinds.length} collision shapes, and ${armLimits.spheres} is the most: give them fewer`,
    );
  }
  const covered = kinds.filter((kind) => kind !== "sphere").length;
  const details = Math.min(DETAILS, Math.floor(armLimits.details / covered));
  const bounds = Math.min(BOUNDS, 1 + Math.floor((armLimits.spheres - kinds.length) / (covered || 1)));
  const spheres: LinkSphere[] = [];
  for (const { name: part, collisions } of urdf.links) {
    const { link, pose } = mountings.get(part) as Mounting;
    for (const { origin, geometry } of collisions) {
      const cover = await within(`link ${shown(part)}`, () => coverGeometry(geometry, locator, details));
      const placed = cover
        .filter(({ radius }) => radius > 0)
        .map(({ centre, radius }) => ({ centre: transform(compose(pose, origin), centre), radius }));
      spheres.push(...groupSpheres(placed, bounds).map((sphere) => ({ link, ...sphere, part })));
    }
  }
  if (spheres.some(({ link }) => link > 0)) return spheres.sort((a, b) => a.link - b.link);
  throw badArm("no moving link has a <collision>, so nothing would keep the arm clear: add some");
}
