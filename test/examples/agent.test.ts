import { execFile } from "node:child_process";
import { promisify } from "node:util";
import test from "ava";

test("the agent reaches each goal round the pillars, reports its ticks, and exits by itself", async (t) => {
  const { stdout } = await promisify(execFile)(process.execPath, ["--import=tsx", "examples/agent.ts"]);
  t.is(stdout.match(/^goal .*: ok in/gm)?.length, 3, stdout);
  const distances = [...stdout.matchAll(/ended (\S+) m away/g)].map((match) => Number(match[1]));
  // It runs in real time, so the bounds leave room for a busy machine. The goals are about 3 m apart.
  t.deepEqual(
    distances.map((distance) => distance < 0.3),
    [true, true, true],
    stdout,
  );
  // Following the plan pays about 2, and ignoring the pillars about 9.
  t.true(Number(stdout.match(/obstacle cost paid: (\S+)/)?.[1]) < 5, stdout);
  t.regex(stdout, /\d+ of \d+ ticks missed, on onnxruntime-node/);
});
