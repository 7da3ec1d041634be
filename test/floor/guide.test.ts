import { execFile } from "node:child_process";
import { promisify } from "node:util";
import test from "ava";
import { programsOn } from "../support/programs.js";

async function outputOf(page) {
  const [program] = programsOn(`docs/floor/${page}.md`);
  return (await promisify(execFile)(process.execPath, ["--input-type=module", "--eval", program])).stdout;
}

test("the laser page's robot tracks the walker, and arrives", async (t) => {
  t.regex(await outputOf("laser"), /uncertainty.*arrived/s);
});

test("the guide's robot takes the other door, passes the person, and touches nothing", async (t) => {
  const stdout = await outputOf("guide");
  t.true(Number(/^arrived in \S+ s, (\S+) m from/.exec(stdout)[1]) > 0, stdout);
});

test("the page on shapes has its car arrive", async (t) => {
  t.regex(await outputOf("shapes"), /^arrived/);
});
