// "thetaflow/urdf": from a robot's files to an arm's bundle, in any JavaScript host. It loads nothing of Node's.
import { encodeBundle } from "../../formats/codec.js";
import type { ArmBundle } from "../../formats/kinds.js";
import { isRecord } from "../../formats/rules.js";
import { badInput } from "../../runtime/core/guards.js";
import { faults, summary } from "../core/files/validate.js";
import { armBundle, describeArm, openRobot, type Sources } from "./problem/describe.js";
import { badArm } from "./problem/faults.js";
import { type ArmFiles, joinPath } from "./problem/files.js";
import type { ArmDescription } from "./problem/input.js";
import { armSchema } from "./problem/schema.js";

export { type ErrorCode, ThetaflowError } from "../../formats/errors.js";
export type { ArmDescription, ArmFiles };

/** The contents of each file by its path, or a reader. */
export type ArmFileSource = Readonly<Record<string, Uint8Array | string>> | ArmFiles;

export interface BuiltArm {
  readonly bundle: ArmBundle;
  /** For `loadArm`, or to save. */
  readonly bytes: Uint8Array;
  readonly warnings: readonly string[];
}

function readerOf(files: ArmFileSource): ArmFiles {
  if (!isRecord(files)) throw badInput("files", "the contents of files by their paths, or { read }", files);
  if (typeof files.read === "function") return files as unknown as ArmFiles;
  const contents = new Map(Object.entries(files).map(([path, content]) => [joinPath("", path), content]));
  for (const [path, content] of contents) {
    if (typeof content !== "string" && !ArrayBuffer.isView(content))
      throw badInput(path, "a Uint8Array or text", content);
  }
  return { read: (path) => contents.get(path) as Uint8Array | string | undefined };
}

/** `description` is the `arm` key of a problem file. Throws "bad-problem", naming the fault. */
export async function buildArm(description: ArmDescription, files: ArmFileSource): Promise<BuiltArm> {
  const found = faults(armSchema, description, "arm");
  if (found.length > 0) throw badArm(summary(found));
  const name = description.urdf.replace(/^.*[/\\]|(\.urdf)?(\.xacro)?$/gi, "");
  const problem = { name, ...(await describeArm(description, readerOf(files), "")) };
  const bundle = armBundle(problem);
  return { bundle, bytes: encodeBundle(bundle), warnings: problem.warnings };
}

/** A robot's links, the likeliest tool first: by how many joints turn them, and then by how far down the tree they are. */
export async function linksOf(urdf: string | Sources, files: ArmFileSource): Promise<string[]> {
  const robot = (await openRobot(typeof urdf === "string" ? { urdf } : urdf, readerOf(files), "")).urdf;
  const ranks = new Map([[robot.root, 0]]);
  for (const [link, rank] of ranks) {
    for (const { parent, child, type, mimic } of robot.joints) {
      // What slides or mimics at the end of a chain is a finger.
      const step = type === "fixed" ? 1e-3 : type === "prismatic" || mimic ? -1e-2 : 1;
      if (parent === link) ranks.set(child, rank + step);
    }
  }
  return [...ranks].sort((a, b) => b[1] - a[1]).map(([link]) => link);
}
