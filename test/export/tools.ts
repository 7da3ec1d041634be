import { spawnSync } from "node:child_process";
import test from "ava";

/** Declares a test that needs these programs. Without them it is skipped, unless CI is set: then it runs, and fails. */
export function testWith(programs: string[], title: string, body) {
  const missing = programs.filter((program) => spawnSync(program, ["--version"]).error);
  if (missing.length === 0 || process.env.CI) test.serial(title, body);
  else test.serial.skip(`${title} (needs ${missing.join(" and ")})`, body);
}
