import { execFile } from "node:child_process";
import { promisify } from "node:util";
import test from "ava";

test("the cart crosses the office, and touches nothing", async (t) => {
  const { stdout } = await promisify(execFile)(process.execPath, ["--import=tsx", "examples/drive.ts"]);
  const [, metres, clearance] = /^arrived after \S+ s and (\S+) m, with a least clearance of (\S+) m$/m.exec(stdout);
  t.true(Number(metres) > 24 && Number(clearance) > 0, stdout);
});
