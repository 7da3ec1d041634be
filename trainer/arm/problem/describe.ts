// From the `arm` key of a problem, and its files, to the arm and cell that a bundle holds. It needs nothing of Node's.
import type { ArmJoint, ArmSpec } from "../../../formats/arm.js";
import { type Box, NO_TRAINING } from "../../../formats/bundle.js";
import { type ArmBundle, NO_MODEL } from "../../../formats/kinds.js";
import { armEquation } from "../../../formats/schema/arm.js";
import { contactsOf, worldOf } from "../../../runtime/arm/collision/changes.js";
import { cellPairsOf, PAYLOAD } from "../../../runtime/arm/collision/pairs.js";
import { resolveShapes } from "../../../runtime/arm/geometry/shapes.js";
import { within } from "../../../runtime/core/files/text.js";
import { anyOf, number, text } from "../../core/files/schema-parts.js";
import { faults, type Schema, summary } from "../../core/files/validate.js";
import { assemble, checkName } from "./assemble.js";
import { badArm } from "./faults.js";
import { type ArmFiles, joinPath, Locator } from "./files.js";
import { coverLinks } from "./geometry.js";
import type { ArmDescription } from "./input.js";
import { selfPairsOf } from "./pairs.js";
import { checkRoom } from "./room.js";
import { jointSchema } from "./schema.js";
import { readDisabledPairs, readUrdf, type Urdf } from "./urdf.js";
import { expandXacro } from "./xacro.js";
import { type Element, parseXml } from "./xml.js";

/** Wrists are built with 15 to 20 mm between their links, of which the spheres take up to 10. */
const SELF_MARGIN = 0.005;

/** A checked problem of an arm, with its files read. */
export interface ArmProblem extends Pick<ArmBundle, "name" | "arm" | "equation"> {
  /** What is allowed, but probably not meant. */
  readonly warnings: readonly string[];
}

export const armBundle = ({ name, arm, equation }: ArmProblem): ArmBundle => ({
  name,
  equation,
  ...NO_MODEL,
  arm,
  training: NO_TRAINING,
  metrics: {},
});

/** A map whose keys are the user's own. */
function mapOf<Value>(key: string, map: Readonly<Record<string, Value>> = {}, schema: Schema): Map<string, Value> {
  const found = Object.entries(map).flatMap(([name, value]) => faults(schema, value, `${key}.${name}`));
  if (found.length > 0) throw badArm(summary(found));
  return new Map(Object.entries(map));
}

export type Sources = Pick<ArmDescription, "urdf" | "arguments" | "packages">;

/** The URDF, and the means to read the files beside it. Paths are relative to `folder`. */
export async function openRobot(
  input: Sources,
  files: ArmFiles,
  folder: string,
): Promise<{
  urdf: Urdf;
  locator: Locator;
  read<Result>(path: string, reader: (root: Element) => Result): Promise<Result>;
}> {
  const given = mapOf("arm.arguments", input.arguments, anyOf(text, number, { type: "boolean" }));
  const packages = [...mapOf("arm.packages", input.packages, text)].map(
    ([name, path]) => [name, joinPath(folder, path)] as const,
  );
  const locator = new Locator(files, joinPath(folder, input.urdf), new Map(packages));
  async function read<Result>(path: string, reader: (root: Element) => Result): Promise<Result> {
    const bytes = await locator.required(joinPath(folder, path));
    return within(path, async () => {
      const root = await parseXml(bytes);
      return reader(root.hasXacro ? await parseXml(await expandXacro(bytes, locator, given)) : root);
    });
  }
  return { urdf: await read(input.urdf, readUrdf), locator, read };
}

/** The joints with their own limits, where the problem gives a list or a jerk. */
function withLimits(joints: readonly ArmJoint[], { acceleration, jerk }: ArmDescription): ArmJoint[] {
  for (const [key, limit] of Object.entries({ acceleration, jerk })) {
    if (typeof limit !== "object" || limit.length === joints.length) continue;
    throw badArm(
      `arm.${key} must be a number, or a list of ${joints.length} with one for each joint, not of ${limit.length}`,
    );
  }
  return joints.map((joint, j) => ({
    ...joint,
    ...(typeof acceleration === "object" && { acceleration: acceleration[j] }),
    ...(jerk !== undefined && { jerk: typeof jerk === "object" ? jerk[j] : jerk }),
  }));
}

function checkBox({ low, high }: Box, n: number): Box {
  const k = low.findIndex((edge, axis) => !(edge < high[axis]));
  if (k >= 0) throw badArm(`arm.workspace[${n}].low[${k}] must be below its high of ${high[k]}, not ${low[k]}`);
  return { low: [...low], high: [...high] };
}

/** `input` has passed its schema. */
export async function describeArm(
  input: ArmDescription,
  files: ArmFiles,
  folder: string,
): Promise<Omit<ArmProblem, "name">> {
  const { period, acceleration = 4, margin = 0.01, selfMargin = Math.min(margin, SELF_MARGIN), mayTouch } = input;
  const overrides = mapOf("arm.joints", input.joints, jointSchema);
  const cell = resolveShapes("arm.cell", input.cell ?? [], "bad-problem");
  const workspace = (input.workspace ?? []).map(checkBox);

  const { urdf, locator, read } = await openRobot(input, files, folder);
  const disabled = input.srdf === undefined ? [] : await read(input.srdf, readDisabledPairs);
  const known = [...[...urdf.links, ...cell].flatMap(({ name }) => name ?? []), PAYLOAD];
  for (const name of mayTouch?.flat() ?? []) checkName("arm.mayTouch", name, known);
  const assembly = assemble(urdf, input.tool, overrides);
  const bare: ArmSpec = {
    ...{ period, acceleration: Math.min(...[acceleration].flat()), margin, selfMargin },
    ...{ links: assembly.links, joints: withLimits(assembly.joints, input), tool: assembly.tool },
    spheres: await within(input.urdf, () => coverLinks(urdf, assembly, locator)),
    ...{ cell, cellPairs: [], selfPairs: [], workspace, ...(mayTouch && { mayTouch }) },
  };

  const contacts = contactsOf(bare);
  const { selfPairs, warnings } = await selfPairsOf(contacts, disabled);
  const arm = { ...bare, cellPairs: cellPairsOf(contacts, cell), selfPairs };
  checkRoom(worldOf(arm));
  const isForeign = disabled.length > 0 && !disabled.some((pair) => pair.every((name) => known.includes(name)));
  const unused = isForeign ? ["None of the SRDF's disabled pairs names two links of this URDF."] : [];
  return {
    arm,
    equation: armEquation(arm),
    warnings: [...assembly.warnings, ...locator.warnings, ...unused, ...warnings],
  };
}
