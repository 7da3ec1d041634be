// From the `arm` key of a problem to the arm and cell that a bundle holds.
import { dirname } from "node:path";
import type { ArmSpec, LinkSphere, Pair, Shape } from "../../../formats/arm.js";
import { armLimits } from "../../../formats/schema/arm.js";
import { compose, fromRpy, normalised, transform } from "../../../runtime/core/numerics/poses.js";
import { badProblem, pathFrom, readBytes, within } from "../../core/files/documents.js";
import { faults, type Schema, shown, summary } from "../../core/files/validate.js";
import { resolveBox } from "../../operator/problem/dynamics.js";
import { text } from "../../core/files/schema-parts.js";
import { assemble, type Assembly, checkName, type Mounting } from "./assemble.js";
import { coverGeometry } from "./geometry.js";
import type { ArmDescription, CellShapeInput } from "./input.js";
import type { MeshPaths } from "./meshes.js";
import { neededPairs } from "./pairs.js";
import { checkRoom } from "./room.js";
import { jointSchema } from "./schema.js";
import { parseUrdf, type Urdf } from "./urdf.js";

/** A sphere, and the link of the URDF that it came from. */
interface OwnedSphere extends LinkSphere {
  readonly owner: string;
}

/** A map whose keys are the user's own. */
function entriesOf<Value>(key: string, map: Readonly<Record<string, Value>> = {}, schema: Schema): [string, Value][] {
  const found = Object.entries(map).flatMap(([name, value]) => faults(schema, value, `${key}.${name}`));
  if (found.length > 0) throw badProblem(summary(found));
  return Object.entries(map);
}

function resolveShape(input: CellShapeInput, index: number): Shape {
  const refuse = (fault: string): never => {
    throw badProblem(`arm.cell[${index}].${fault}`);
  };
  const { kind } = input;
  if (kind === "sphere") return { kind, centre: input.centre, radius: input.radius };
  if (kind === "box")
    return { kind, centre: input.centre, size: input.size, orientation: fromRpy(input.rpy ?? [0, 0, 0]) };
  if (kind === "plane") {
    return {
      kind,
      point: input.point,
      normal: input.normal.some(Boolean) ? normalised(input.normal) : refuse("normal must not be zero"),
    };
  }
  const { from, to, radius } = input;
  return from.some((end, k) => end !== to[k]) ? { kind, from, to, radius } : refuse("to must differ from `from`");
}

async function coverLinks(urdf: Urdf, { mountings }: Assembly, paths: MeshPaths): Promise<OwnedSphere[]> {
  const spheres: OwnedSphere[] = [];
  for (const { name: owner, collisions } of urdf.links) {
    const { link, pose } = mountings.get(owner) as Mounting;
    for (const { origin, geometry } of collisions) {
      const cover = await within(`link ${shown(owner)}`, () => coverGeometry(geometry, paths));
      const placed = compose(pose, origin);
      for (const { centre, radius } of cover)
        if (radius > 0) spheres.push({ owner, link, centre: transform(placed, centre), radius });
    }
  }
  if (!spheres.some(({ link }) => link > 0)) {
    throw badProblem("no moving link has a <collision>, so nothing would keep the arm clear: add some");
  }
  if (spheres.length <= armLimits.spheres) return spheres.sort((a, b) => a.link - b.link);
  throw badProblem(
    `the links need ${spheres.length} spheres, and ${armLimits.spheres} is the most: give them fewer collision shapes`,
  );
}

/** Every pair that moves apart, but for those that the problem lets touch. */
function allPairs(
  input: ArmDescription,
  urdf: Urdf,
  spheres: readonly OwnedSphere[],
): Pick<ArmSpec, "cellPairs" | "selfPairs"> {
  const { cell = [], mayTouch = [] } = input;
  const known = [...urdf.links, ...cell].flatMap(({ name }) => name ?? []);
  for (const name of mayTouch.flat()) checkName("arm.mayTouch", name, known);
  const allowed = (a: string, b?: string): boolean =>
    mayTouch.some(([x, y]) => (x === a && y === b) || (x === b && y === a));
  return {
    cellPairs: spheres.flatMap(({ link, owner }, s) =>
      cell.flatMap(({ name }, n): Pair[] => (link > 0 && !allowed(owner, name) ? [[s, n]] : [])),
    ),
    selfPairs: spheres.flatMap((first, s) =>
      spheres.flatMap(({ link, owner }, n): Pair[] =>
        link > first.link && !allowed(first.owner, owner) ? [[s, n]] : [],
      ),
    ),
  };
}

/** Reads the URDF and its meshes. Paths are relative to `folder`. */
export async function describeArm(input: ArmDescription, folder: string): Promise<ArmSpec> {
  const { period, acceleration = 4, margin = 0.01, cell: shapes = [] } = input;
  const overrides = new Map(entriesOf("arm.joints", input.joints, jointSchema));
  const packages = new Map(
    entriesOf("arm.packages", input.packages, text).map(([name, path]) => [name, pathFrom(folder, path)]),
  );
  const cell = shapes.map(resolveShape);
  const workspace = (input.workspace ?? []).map((box, n) => resolveBox(`arm.workspace[${n}]`, box, 3));

  const path = pathFrom(folder, input.urdf);
  const bytes = await readBytes(path);
  const urdf = await within(input.urdf, () => parseUrdf(bytes));
  const assembly = assemble(urdf, input.tool, overrides);
  const owned = await within(input.urdf, () => coverLinks(urdf, assembly, { folder: dirname(path), packages }));

  const { links, joints, tool } = assembly;
  const spheres = owned.map(({ link, centre, radius }) => ({ link, centre, radius }));
  const parts = { period, acceleration, margin, links, joints, tool, spheres, cell, workspace };
  const arm = { ...parts, ...neededPairs({ ...parts, ...allPairs(input, urdf, owned) }) };
  checkRoom(arm, {
    spheres: owned.map(({ owner }) => `the link ${shown(owner)}`),
    cell: shapes.map(({ name }, n) => (name ? shown(name) : `arm.cell[${n}]`)),
  });
  return arm;
}
