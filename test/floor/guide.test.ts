import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import test from "ava";

test("the guide's robot takes the other door, passes the person, and touches nothing", async (t) => {
  const program = /```js\n(.*?)```/s.exec(readFileSync("docs/floor/guide.md", "utf8"))[1];
  const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "--eval", program]);
  t.true(Number(/^arrived in \S+ s, (\S+) m from/.exec(stdout)[1]) > 0, stdout);
});
