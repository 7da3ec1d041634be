import test from "ava";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { decodeBundle, encodeBundle } from "../../formats/codec.js";
import { parseDuration } from "../../trainer/cli/commands/train.js";
import { progressView } from "../../trainer/cli/progress.js";
import { commands } from "../../trainer/cli/run.js";
import { loadProblem } from "../../trainer/index.js";
import { controlEquation, exactBundle } from "../support/bundles.js";
import { folderWith } from "../support/folder.js";
import { capture, thetaflow } from "./terminal.js";

test("help and the version go to standard output, and the docs list every flag", async (t) => {
  const { version } = JSON.parse(readFileSync("package.json", "utf8"));
  t.deepEqual(await thetaflow("--version"), { code: 0, stdout: `${version}\n`, stderr: "" });
  const docs = readdirSync("docs", { recursive: true })
    .filter((page) => page.endsWith(".md"))
    .map((page) => readFileSync(`docs/${page}`, "utf8"))
    .join("");
  for (const [name, { flags }] of Object.entries(commands)) {
    t.true((await thetaflow("--help")).stdout.includes(`  ${name} `));
    t.deepEqual(await thetaflow(name, "-h"), await thetaflow("help", name));
    for (const flag of Object.keys(flags)) t.regex(docs, new RegExp(`\`(--)?${flag}[\` ]`));
  }
});

const misuses: [string, RegExp][] = [
  ["", /COMMAND is missing/],
  ["trian", /did you mean "train"/],
  ["train", /PROBLEM is missing/],
  ["train a b", /"b" is one argument too many/],
  ["train a --step 5", /did you mean "--steps"/],
  ["train a --out --resume", /--out needs a value/],
  ["train a --resume=no", /--resume takes no value/],
  ["train a --steps many", /--steps must be a number, not "many"/],
  ["train a --seed -1", /seed must be at least 0/],
  ["train a --backend gpu", /backend must be "auto"/],
  ["train a --time-budget soon", /--time-budget must be a time/],
  ["train a --out test", /test is a folder/],
  ["inspect a b", /add --onnx/],
  ["inspect --onnx a b", /must end in .onnx/],
  ["init a.toml", /must end in/],
];

for (const [line, message] of misuses) {
  test(`"thetaflow ${line}" exits with 2`, async (t) => {
    const { code, stdout, stderr } = await thetaflow(...line.split(" ").filter(Boolean));
    t.deepEqual([code, stdout], [2, ""]);
    t.regex(stderr, message);
  });
}

test("durations take a unit", (t) =>
  t.deepEqual(["90", "90s", "30m", "1.5h"].map(parseDuration), [90, 90, 1800, 5400]));

test("init writes the same problem in each format, and never overwrites", async (t) => {
  const at = folderWith(t);
  const files = ["p.yaml", "p.json", "new/p.mjs"].map(at);
  for (const file of files) t.is((await thetaflow("init", file)).code, 0);
  const [first, ...others] = await Promise.all(files.map(loadProblem));
  for (const { equation, training } of others) t.deepEqual([equation, training], [first.equation, first.training]);
  writeFileSync(files[0], "mine");
  t.is((await thetaflow("init", files[0])).code, 1);
  t.is(readFileSync(files[0], "utf8"), "mine");
});

test("train, inspect and evaluate work together, in JSON", async (t) => {
  const problem = JSON.stringify({
    dynamics: "single-integrator",
    domain: { low: [0], high: [4] },
    horizon: 1,
    epsilon: 0.1,
  });
  const at = folderWith(t, { "line.json": problem });
  const json = async (...args: string[]) => JSON.parse((await thetaflow(...args, "--json")).stdout);
  const out = at("line.msgpack");
  t.like(await json("train", at("line.json")), { out, field: "exact", status: "finished" });
  t.like(await json("inspect", out), { name: "line", equation: { horizon: 1 }, field: { inputWidth: 3 } });

  await thetaflow("inspect", "--onnx", out, at("field.onnx"));
  t.deepEqual([...readFileSync(at("field.onnx"))], [...decodeBundle(readFileSync(out)).field.onnx]);

  const { files, ...figures } = await json("evaluate", out, "--goals=2", "--runs", "4", "-o", at("report.html"));
  t.deepEqual(JSON.parse(readFileSync(files.json, "utf8")), figures);
  t.true(figures.closedLoop.cost < figures.closedLoop.baselineCost && existsSync(at("report.html")));

  t.like(await json("train", at("line.json"), "--out", at("line.json")), { error: { code: "bad-option" } });
  t.like(await json("evaluate", out, "--problem", at("line.json"), "--out", at("line")), {
    error: { code: "bad-option" },
  });
  t.regex((await thetaflow("evaluate", out, "--out", at("line"))).stderr, /line.json is a problem file/);
  t.is(readFileSync(at("line.json"), "utf8"), problem);
});

test("a damaged bundle exits with 1 and says how", async (t) => {
  const at = folderWith(t, { "cut.msgpack": encodeBundle(exactBundle()).subarray(0, 200) });
  const { code, stdout, stderr } = await thetaflow("inspect", at("cut.msgpack"), "--json");
  t.deepEqual([code, JSON.parse(stdout).error.code], [1, "truncated-file"]);
  t.regex(stderr, /^thetaflow: .*cut.msgpack: [^\n]*\n$/);
});

test("a bundle's text cannot drive the terminal", async (t) => {
  const name = "a\x1b[2J\x9b\u202e\nb";
  const file = folderWith(t, {
    b: encodeBundle({ ...exactBundle(controlEquation({}, 1)), name, metrics: { [name]: 1 } }),
  })("b");
  const [plain, json] = [await thetaflow("inspect", file), await thetaflow("inspect", file, "--json")];
  t.regex(plain.stdout, /^name +a\[2Jb\n/);
  t.notRegex((plain.stdout + json.stdout).replaceAll("\n", ""), /[\p{Cc}\u202e]/u);
  t.is(JSON.parse(json.stdout).name, name);
});

test("progress is a bar on a terminal, and occasional lines elsewhere", (t) => {
  process.env.TERM = "xterm";
  const [screen, log] = [capture({ isTTY: true, columns: 40 }), capture()];
  for (const view of [screen, log].map(progressView)) {
    for (const step of [1, 2, 3, 4]) view.show({ step, steps: 4, loss: 0.5, seconds: step, secondsLeft: 4 - step });
    view.close();
  }
  t.is(log.text, "step 1/4  0:03 left  loss 0.5\nstep 4/4  0:00 left  loss 0.5\n");
  t.is(screen.text.split("\r")[2], "\x1b[K████████░░░░░░░░ 2/4  0:02 left  loss 0");
});

test("doctor tries the backends, engines, readers and robots", async (t) => {
  const { backends, engines, readers, robots, auto } = JSON.parse((await thetaflow("doctor", "--json")).stdout);
  t.like(backends[2], { name: "wasm", status: "ok" });
  t.truthy(auto);
  t.deepEqual(
    [...readers, ...robots].filter(({ status }) => status !== "ok"),
    [],
  );
  t.like(robots, [{ name: "cart" }, { name: "omni" }]);
  t.deepEqual(
    engines.map(({ status }) => status),
    ["ok", "ok", "ok"],
  );
});
