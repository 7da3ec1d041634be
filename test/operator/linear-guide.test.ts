import { execFile } from "node:child_process";
import { promisify } from "node:util";
import test from "ava";
import { programsOn } from "../support/programs.js";
import { assertClose } from "../support/assertions.js";

const [inTheOpen, amongObstacles] = programsOn("docs/operator/guide.md");

/** Each program prints its progress, its last position and one more figure. */
async function run(program) {
  const env = { ...process.env, FORCE_COLOR: "0" };
  const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "--eval", program], { env });
  const [progress, ...numbers] = stdout.trim().split(" ");
  return { progress, position: numbers.slice(0, 3).map(Number), figure: Number(numbers[3]) };
}

test("the guide's quadrotor, built from matrices, arrives with its tilt held to the bound", async (t) => {
  const { progress, position, figure: tilt } = await run(inTheOpen);
  t.is(progress, "arrived");
  assertClose(t, position, [1.8, 1.5, 0.5], 1e-3);
  t.true(tilt > 0.17 && tilt <= 0.2, `${tilt}`);
});

test("the guide's shipped quadrotor flies round the ball", async (t) => {
  const { progress, position, figure: nearest } = await run(amongObstacles);
  t.is(progress, "arrived");
  assertClose(t, position, [1.5, 0, 0], 1e-3);
  // The ball's radius is 0.55, and the margin 0.05.
  t.true(nearest >= 0.6, `${nearest}`);
});
