// Makes an arm's world, and the worlds that follow from a new cell or payload. A world never changes, so forks share it.
import type { ArmSpec, LinkSphere, Shape } from "../../../formats/arm.js";
import { transform } from "../../core/numerics/poses.js";
import type { Sliced } from "../../core/numerics/slices.js";
import { type BoundedShape, coverShape } from "../geometry/primitives.js";
import { groupSpheres } from "../geometry/sphere-tree.js";
import { Body } from "./body.js";
import { Contacts } from "./contacts.js";
import { cellPairsOf, PAYLOAD, payloadPairsOf } from "./pairs.js";
import type { SimdChecker } from "./simd.js";
import { World } from "./world.js";

/** The most spheres that cover one shape of a payload, and all of them together. A cover takes time as they grow. */
const [SHAPE_SPHERES, PAYLOAD_SPHERES] = [400, 4096];

export const contactsOf = (arm: ArmSpec, earlier?: Body): Contacts => new Contacts(new Body(arm, earlier));

export const worldOf = (arm: ArmSpec, simd?: SimdChecker): World =>
  new World(contactsOf(arm), arm.cell, arm.cellPairs, simd);

export const withCell = ({ contacts, simd }: World, cell: readonly Shape[]): World =>
  new World(contacts, cell, cellPairsOf(contacts, cell), simd);

/** One detailed sphere for each shape, on the last link. The shapes are in the tool's frame. */
export function* coverPayload({ tool, joints }: ArmSpec, shapes: readonly BoundedShape[]): Sliced<LinkSphere[]> {
  const spheres: LinkSphere[] = [];
  for (const shape of shapes) {
    const cover = yield* coverShape(shape, Math.min(SHAPE_SPHERES, Math.floor(PAYLOAD_SPHERES / shapes.length)));
    const placed = cover.map(({ centre, radius }) => ({ centre: transform(tool, centre), radius }));
    spheres.push(...groupSpheres(placed, 1).map((sphere) => ({ ...sphere, link: joints.length, part: PAYLOAD })));
  }
  return spheres;
}

/** `bare` is the arm with no payload. */
export function withPayload(
  { body, cell, cellPairs, simd }: World,
  bare: ArmSpec,
  payload: readonly LinkSphere[],
): World {
  const [first, spheres] = [bare.spheres.length, [...bare.spheres, ...payload]];
  const unpaired = contactsOf({ ...bare, spheres, selfPairs: [] }, body);
  const selfPairs = [...bare.selfPairs, ...payloadPairsOf(unpaired, first)];
  const contacts = contactsOf({ ...bare, spheres, selfPairs }, unpaired.body);
  const pairs = [...cellPairs.filter(([sphere]) => sphere < first), ...cellPairsOf(contacts, cell, first)];
  return new World(contacts, cell, pairs, simd);
}
