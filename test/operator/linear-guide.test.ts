import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import test from "ava";

test("the guide's cart, from 7 away and too weak to be on time, ends at rest at its goal", async (t) => {
  const [, program] = /```js\n(.*?)```/s.exec(readFileSync("docs/operator/guide.md", "utf8"));
  const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "--eval", program]);
  t.true(Number(/ended (\S+) /.exec(stdout)[1]) < 0.01, stdout);
});
