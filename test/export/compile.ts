import { execFileSync } from "node:child_process";
import { Chip, host, STRICT } from "../../bench/export/chip.js";
import { folderWith } from "../support/folder.js";

/** Compiles the .c files among these as one program, and returns what it prints. */
export function runProgram(t, files: Record<string, string>, flags: string[] = []) {
  const cwd = folderWith(t, files)();
  const sources = Object.keys(files).filter((name) => name.endsWith(".c"));
  execFileSync("cc", [...STRICT, ...flags, ...sources, "-lm", "-o", "program"], { cwd });
  return execFileSync("./program", { cwd, timeout: 60_000 }).toString();
}

/** A chip that runs until the test ends. */
export async function chipFor(t, bundle, period: number, target = host) {
  const chip = await Chip.start(bundle, period, target);
  t.teardown(() => chip.stop());
  return chip;
}
