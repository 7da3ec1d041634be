// The README's programs run against the built package, and every page's links lead somewhere.
import { execFile } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import test from "ava";
import { assertClose } from "./support/assertions.js";
import { programsOn } from "./support/programs.js";

const read = (path) => readFileSync(path, "utf8");
const [drone, floor, arm] = programsOn("README.md");

/** Each program prints a word, and then numbers. */
async function run(program) {
  const command = ["--input-type=module", "--eval", program];
  const { stdout } = await promisify(execFile)(process.execPath, command, {
    env: { ...process.env, FORCE_COLOR: "0" },
  });
  const [word, ...numbers] = stdout.trim().split(" ");
  return { word, numbers: numbers.map(Number) };
}

test("the README's quadrotor arrives at its goal", async (t) => {
  const { word, numbers } = await run(drone);
  t.is(word, "arrived");
  assertClose(t, numbers, [1.5, 0, 0], 0.01);
});

test("the README's cart arrives at its goal", async (t) => {
  const { word, numbers } = await run(floor);
  t.is(word, "arrived");
  t.true(Math.hypot(numbers[0] - 22.8, numbers[1] - 14.6) < 0.06, String(numbers));
});

test("the README's arm puts its tool at the point", async (t) => {
  const { word, numbers } = await run(arm);
  t.is(word, "arrived");
  // An arm arrives within a milliradian, and is about a metre long.
  assertClose(t, numbers, [0.4, -0.3, 0.3], 2e-3);
});

const files = readdirSync("docs", { recursive: true })
  .map((name) => join("docs", name))
  .filter((path) => /\.\w+$/.test(path));

const links = ["README.md", ...files.filter((path) => path.endsWith(".md"))].flatMap((page) =>
  Array.from(read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)\s]+))?\)/g), ([text, file, anchor]) => ({
    name: `${page}: ${text}`,
    target: file ? join(dirname(page), file) : page,
    anchor,
  })),
);

const anchorsOf = (page) =>
  Array.from(read(page).matchAll(/^#+ (.*)$/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\d -]/gu, "")
      .replaceAll(" ", "-"),
  );

test("every link leads to a file, and to a heading in it", (t) => {
  const leads = ({ target, anchor }) => existsSync(target) && (!anchor || anchorsOf(target).includes(anchor));
  t.deepEqual(
    links.filter((link) => !leads(link)).map(({ name }) => name),
    [],
  );
});

test("every page and picture is linked to", (t) => {
  t.deepEqual(
    files.filter((file) => !links.some(({ target }) => target === file)),
    [],
  );
});
