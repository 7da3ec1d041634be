// The documentation's whole programs run against the built package, and its links lead somewhere.
import { execFile } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import test from "ava";

const read = (path) => readFileSync(path, "utf8");
const programIn = (page) => /```js\n(.*?)```/s.exec(read(page))[1];

async function distanceLeftBy(program) {
  const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "--eval", program]);
  return Number(/ended (\S+) /.exec(stdout)[1]);
}

test("the README's robot, from 4 away, reaches its goal", async (t) => {
  t.true((await distanceLeftBy(programIn("README.md"))) < 0.5);
});

test("the tutorial's robot, from 15 m away, reaches its goal", async (t) => {
  const program = programIn("docs/tutorial.md").replace("hall.msgpack", "examples/bundles/warehouse.msgpack");
  t.true((await distanceLeftBy(program)) < 1);
});

const anchorsOf = (page) =>
  Array.from(read(page).matchAll(/^#+ (.*)$/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d -]/gu, "")
      .replaceAll(" ", "-"),
  );

test("every link leads to a file, and to a heading in it", (t) => {
  const pages = ["README.md", ...readdirSync("docs").map((name) => `docs/${name}`)].filter((path) =>
    path.endsWith(".md"),
  );
  const broken = pages.flatMap((page) =>
    Array.from(read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)\s]+))?\)/g))
      .filter(([, file, anchor]) => {
        const target = file ? join(dirname(page), file) : page;
        return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
      })
      .map(([link]) => `${page}: ${link}`),
  );
  t.deepEqual(broken, []);
});
