import { execFile } from "node:child_process";
import { promisify } from "node:util";
import test from "ava";

const steer = (...args: string[]) =>
  promisify(execFile)(process.execPath, ["--import=tsx", "examples/steer.ts", ...args]);

for (const args of [[], ["paper-hjb8"], ["examples/bundles/free8.msgpack"]]) {
  test.serial(`steering pays less than no control: ${args[0] ?? "the default bundle"}`, async (t) => {
    const { stdout } = await steer(...args);
    t.regex(stdout, /fit: ok/);
    const [steered, idle] = ["steered", "no control"].map((label) => Number(stdout.match(`${label} +(\\S+)`)?.[1]));
    t.true(steered > 0 && steered < 0.85 * idle, stdout);
  });
}

test.serial("a bundle that is not there is one line of error", async (t) => {
  const error = await t.throwsAsync(steer("nowhere"));
  t.like(error, { code: 1, stdout: "" });
  t.regex((error as unknown as { stderr: string }).stderr, /^.*nowhere.*\n$/);
});
