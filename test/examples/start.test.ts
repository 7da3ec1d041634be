import { execFile } from "node:child_process";
import { promisify } from "node:util";
import test from "ava";

const { stdout } = await promisify(execFile)(process.execPath, ["--import=tsx", "examples/start.ts"]);

test("the quadrotor arrives three times, within its constraints", (t) => {
  t.is(stdout.match(/: arrived after \S+ s, with 0 constraints broken$/gm)?.length, 3, stdout);
});

test("the arm arrives twice, and touches nothing", (t) => {
  const gaps = Array.from(stdout.matchAll(/: arrived after \S+ s, with a least clearance of (\S+) m$/gm));
  t.deepEqual(
    gaps.map(([, gap]) => Number(gap) > 0),
    [true, true],
    stdout,
  );
});

test("the cart crosses the office, and touches nothing", (t) => {
  const [, metres, clearance] = /^arrived after \S+ s and (\S+) m, with a least clearance of (\S+) m$/m.exec(stdout);
  t.true(Number(metres) > 24 && Number(clearance) > 0, stdout);
});
