// Files that another program holds open, as a virus scanner on Windows does.
import fs, { readdir, readFile } from "node:fs/promises";
import { syncBuiltinESMExports } from "node:module";
import timers from "node:timers/promises";
import test from "ava";
import { train } from "../../../trainer/train.js";
import { assertRefuses } from "../../support/assertions.js";
import { folderWith } from "../../support/folder.js";

const problem = {
  equation: "heat",
  dimension: 1,
  horizon: 0.1,
  ansatz: { terms: 2 },
  field: { kind: "gated", width: 4, depth: 1 },
  training: { steps: 2, batch: 2, points: 4, validations: 1 },
} as const;

function replace(t, module, name, wrap) {
  const real = module[name];
  const put = (value) => ((module[name] = value), syncBuiltinESMExports());
  put(wrap(real));
  t.teardown(() => put(real));
}

/** Makes a call fail while `isBusy` says so of its paths, with no wait between tries. */
function busy(t, name: "rename" | "rm", isBusy) {
  replace(t, timers, "setTimeout", () => async () => undefined);
  const refusal = () => Promise.reject(Object.assign(new Error("EPERM: operation not permitted"), { code: "EPERM" }));
  replace(
    t,
    fs,
    name,
    (real) =>
      (...args) =>
        isBusy(...args) ? refusal() : real(...args),
  );
}

function setUp(t, files = {}) {
  const at = folderWith(t, files);
  const options = { out: at("b"), backend: "wasm" } as const;
  const warningsOf = async (more = {}) =>
    (await train(problem, { ...options, ...more })).warnings.filter((text) => !text.includes("baseline"));
  return { at, warningsOf };
}

test.serial("a rename that fails a few times is tried again", async (t) => {
  const { at, warningsOf } = setUp(t);
  let calls = 0;
  busy(t, "rename", () => ++calls % 4 !== 0);
  t.deepEqual(await warningsOf(), []);
  t.deepEqual(await readdir(at()), ["b"]);
});

test.serial("checkpoints that cannot be saved cost one warning, and not the bundle", async (t) => {
  const { at, warningsOf } = setUp(t);
  busy(t, "rename", (_, to) => to.endsWith("b.checkpoint"));
  t.regex((await warningsOf()).join("\n"), /^The checkpoint of step 0 was not saved.*EPERM[^\n]*$/);
  t.deepEqual(await readdir(at()), ["b"]);
});

test.serial("a run that is stopped does not claim a checkpoint that failed", async (t) => {
  const { warningsOf } = setUp(t);
  busy(t, "rename", (_, to) => to.endsWith("b.checkpoint"));
  const stop = new AbortController();
  const options = { steps: 40, signal: stop.signal, onProgress: () => stop.abort() };
  await assertRefuses(t, () => warningsOf(options), "interrupted", /step 20. It could not be saved/);
});

test.serial("where the bundle cannot be written, the checkpoint stays and resumes to it", async (t) => {
  const { at, warningsOf } = setUp(t);
  let held = true;
  busy(t, "rename", (_, to) => held && to === at("b"));
  await assertRefuses(t, warningsOf, "unwritable-file", /EPERM/);
  t.deepEqual(await readdir(at()), ["b.checkpoint"]);
  held = false;
  await warningsOf({ resume: true });
  t.deepEqual(await readdir(at()), ["b"]);
});

test.serial(
  "the checkpoint is deleted after the bundle's folder is flushed, and a failure there only warns",
  async (t) => {
    const { at, warningsOf } = setUp(t);
    const events = [];
    busy(t, "rename", (_, to) => void events.push(`rename ${to}`));
    busy(t, "rm", (path) => events.push(`rm ${path}`));
    replace(t, fs, "open", (open) => async (path, flags) => {
      const file = await open(path, flags);
      const sync = file.sync.bind(file);
      return Object.assign(file, { sync: () => sync().then(() => events.push(`sync ${path}`)) });
    });
    t.regex((await warningsOf()).join(), /no longer needed, but stays: EPERM/);
    const renamed = events.indexOf(`rename ${at("b")}`);
    t.deepEqual(events.slice(renamed + 1, renamed + 3), [`sync ${at()}`, `rm ${at("b.checkpoint")}`]);
  },
);

test.serial("an earlier checkpoint that cannot be set aside is not overwritten", async (t) => {
  const { at, warningsOf } = setUp(t, { "b.checkpoint": "hours of work" });
  busy(t, "rename", (from) => from === at("b.checkpoint"));
  await assertRefuses(t, warningsOf, "unwritable-file", /earlier checkpoint/);
  t.is(await readFile(at("b.checkpoint"), "utf8"), "hours of work");
});
