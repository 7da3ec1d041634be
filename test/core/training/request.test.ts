// What `train` does about its options and its files, and about other calls in the same process.
import { execFileSync } from "node:child_process";
import { mkdir, readdir, readFile, symlink } from "node:fs/promises";
import { pathToFileURL } from "node:url";
import test from "ava";
import { createQueue } from "../../../trainer/core/backends/queue.js";
import { evaluate, train } from "../../../trainer/index.js";
import { assertRefuses } from "../../support/assertions.js";
import { folderWith } from "../../support/folder.js";

const free = { dynamics: "single-integrator", domain: { low: [-3], high: [3] }, horizon: 1, epsilon: 0.2 };
const learned = {
  ...free,
  obstacles: [{ kind: "bump", centre: [0], width: 0.5, cost: 8 }],
  ansatz: { features: 3, branches: 2 },
  field: { width: 4, depth: 1 },
  training: { steps: 2, batch: 2, points: 4, validations: 1 },
};
const backend = "wasm";

// First, since the backend must not have started yet.
test.serial("overlapping calls each give what one gives alone", async (t) => {
  const [first, second] = await Promise.all([train(learned, { backend }), train(learned, { backend })]);
  t.deepEqual(first.bundle.field, second.bundle.field);
});

test.serial("a batch that does not fit in memory is refused, and harms no later run", async (t) => {
  const before = await train(learned, { backend });
  const tooLarge = () => train(learned, { backend, method: "residual", steps: 1, batch: 4096, points: 2 ** 18 });
  await assertRefuses(t, tooLarge, "over-limit", /no room.*Lower `batch`/);
  t.deepEqual((await train(learned, { backend })).bundle.field, before.bundle.field);
});

test("a job waits for those before it, even one that fails, unless it is aborted", async (t) => {
  const [inTurn, stop, order] = [createQueue(), new AbortController(), []];
  let fail;
  const slow = inTurn(() => new Promise((_, reject) => (fail = reject)));
  const aborted = inTurn(async () => order.push("aborted"), stop.signal);
  const last = inTurn(async () => order.push("last"));
  stop.abort();
  await aborted;
  await new Promise(setImmediate);
  t.deepEqual(order, ["aborted"]);
  fail(new Error("failed"));
  await t.throwsAsync(slow);
  await last;
  t.deepEqual(order, ["aborted", "last"]);
});

const wrongOptions = [
  [null, /must be an object/],
  [{ stpes: 3 }, /"stpes".*steps/],
  [{ timebudget: 3 }, /"timebudget".*timeBudget/],
  [{ timeBudget: NaN }, /timeBudget must be/],
  [{ steps: 0 }, /steps must be at least 1/],
  [{ resume: true }, /resume needs/],
  [{ resume: "false" }, /resume must be true or false/],
  [{ out: "" }, /out must be a file's path/],
  [{ signal: new AbortController() }, /signal must be an AbortSignal/],
  [{ onProgress: true }, /onProgress must be a function/],
  [{ backend: "gpu" }, /backend must be/],
];

test("wrong options are named, even where the field is exact", async (t) => {
  for (const [options, message] of wrongOptions)
    await assertRefuses(t, () => train(free, options), "bad-option", message);
});

test("no file takes the place of another, however its path is spelled", async (t) => {
  const text = JSON.stringify(learned);
  const at = folderWith(t, { "p.json": text });
  await mkdir(at("real"));
  await symlink(at("real"), at("link"));
  const refuses = (options, code, message) => assertRefuses(t, () => train(at("p.json"), options), code, message);
  await refuses({ out: at("p.json") }, "bad-option", /is the problem/);
  await refuses({ checkpoint: at("p.json") }, "bad-option", /is the problem/);
  await refuses({ out: at("real/new/b"), checkpoint: `${at("link")}/./new/b` }, "bad-option", /is the bundle/);
  await refuses({ out: at("real") }, "bad-option", /is a folder/);
  await refuses({ checkpoint: at("real") }, "bad-option", /is a folder/);
  await refuses({ out: at("p.json/b"), checkpoint: at("c") }, "unwritable-file", /p.json is not a folder/);
  t.deepEqual((await readdir(at())).sort(), ["link", "p.json", "real"]);
  t.is(await readFile(at("p.json"), "utf8"), text);
});

test("a pipe is no place for a checkpoint", async (t) => {
  const checkpoint = folderWith(t)("pipe");
  execFileSync("mkfifo", [checkpoint]);
  await assertRefuses(t, () => train(learned, { checkpoint }), "bad-option", /regular file/);
});

test("a run that is stopped before it begins changes no file", async (t) => {
  const at = folderWith(t, { b: "bundle", "b.checkpoint": "checkpoint" });
  for (const problem of [free, learned]) {
    const stopped = () => train(problem, { out: at("b"), backend, signal: AbortSignal.abort() });
    await assertRefuses(t, stopped, "interrupted", /before it began/);
  }
  const stop = new AbortController();
  const options = { out: at("b"), backend, signal: stop.signal, onNotice: () => stop.abort() };
  await assertRefuses(t, () => train(learned, options), "interrupted", /before it began/);
  const files = await Promise.all((await readdir(at())).sort().map((name) => readFile(at(name), "utf8")));
  t.deepEqual(files, ["bundle", "checkpoint"]);
});

test("resuming warns of a setting in the problem that it does not use", async (t) => {
  const out = folderWith(t)("b");
  await train(learned, { out, backend, timeBudget: 1e-9 });
  const edited = { ...learned, training: { ...learned.training, steps: 9 } };
  const { bundle, warnings } = await train(edited, { out, backend, resume: true });
  t.is(bundle.training.steps, 2);
  t.regex(warnings[0], /checkpoint's steps = 2, and not the problem's 9/);
});

test("a problem or a bundle may be given as a file's URL", async (t) => {
  const at = folderWith(t, { "line.json": JSON.stringify(free) });
  const [problem, few] = [pathToFileURL(at("line.json")), { goals: 1, starts: 1, runs: 2 }];
  const { bytes } = await train(problem, { out: at("b") });
  const evaluation = await evaluate(pathToFileURL(at("b")), { ...few, problem });
  t.is(evaluation.name, "line");
  t.deepEqual(await evaluate(Uint8Array.from(bytes).buffer, few), evaluation);
  await assertRefuses(t, () => train(new URL("data:,{}")), "unreadable-file", /scheme file/);
  await assertRefuses(t, () => evaluate(bytes, null), "bad-option", /^options must be/);
});
