import { access, copyFile, readdir, readFile, writeFile } from "node:fs/promises";
import * as tf from "@tensorflow/tfjs";
import test from "ava";
import { train } from "../../../trainer/train.js";
import { readCheckpoint } from "../../../trainer/core/training/checkpoint.js";
import { assertClose, assertRefuses } from "../../support/assertions.js";
import { folderWith } from "../../support/folder.js";

const FIXTURE = "test/core/training/fixtures/version-1.checkpoint";
const shared = { dynamics: "single-integrator", dimension: 2, domain: { low: -3, high: 3 }, horizon: 1, epsilon: 0.2 };
const training = { steps: 50, batch: 8, points: 16, validations: 1 };
const obstacles = {
  ...shared,
  obstacles: [{ kind: "bump", centre: [0, 0], width: 0.5, cost: 8 }],
  ansatz: { features: 7, branches: 2 },
  field: { width: 8, depth: 1 },
  training: { ...training, method: "residual" },
};
const problems = {
  obstacles,
  "adjoint matching": { ...obstacles, training: { ...training, method: "adjoint-matching" } },
  gaussians: { ...shared, ansatz: { kind: "gaussians", terms: 3 }, field: { width: 8, depth: 1 }, training },
};

function scratchBundle(t) {
  const path = folderWith(t);
  return { path, out: path("bundle.msgpack"), backend: "wasm" };
}

/** Trains until the first report of progress, at step 20. */
function interrupt(t, problem, { out, backend }) {
  const stop = new AbortController();
  const options = { out, backend, signal: stop.signal, onProgress: () => stop.abort() };
  return assertRefuses(t, () => train(problem, options), "interrupted", /step 20.*resume/);
}

for (const [name, problem] of Object.entries(problems)) {
  test.serial(`${name}: a resumed run ends where an unbroken one does, and leaks nothing`, async (t) => {
    const { out, backend } = scratchBundle(t);
    const unbroken = await train(problem, { backend });
    const tensors = tf.memory().numTensors;
    await writeFile(out, "the last good bundle");
    await interrupt(t, problem, { out, backend });
    t.is(await readFile(out, "utf8"), "the last good bundle");

    const { bundle, bytes } = await train(problem, { out, backend, resume: true });
    t.deepEqual(bundle.field, unbroken.bundle.field);
    t.deepEqual(bundle.training.curve, unbroken.bundle.training.curve);
    t.deepEqual(await readFile(out), Buffer.from(bytes));
    await t.throwsAsync(access(`${out}.checkpoint`));
    t.is(tf.memory().numTensors, tensors);
  });
}

test.serial("a checkpoint resumes only its own run, and a fresh run keeps it", async (t) => {
  const { path, out, backend } = scratchBundle(t);
  const resume = (problem, options) => () => train(problem, { out, backend, resume: true, ...options });
  await assertRefuses(t, resume(problems.obstacles), "bad-checkpoint", /no checkpoint/);
  await interrupt(t, problems.obstacles, { out, backend });
  await assertRefuses(t, resume(problems.obstacles, { seed: 2 }), "bad-checkpoint", /seed = 1, not 2/);
  await assertRefuses(t, resume({ ...problems.obstacles, horizon: 2 }), "bad-checkpoint", /another problem/);

  const saved = await readFile(`${out}.checkpoint`);
  const { warnings } = await train(problems.obstacles, { out, backend, steps: 1, rate: 1e-9 });
  const [kept] = (await readdir(path())).filter((name) => name.endsWith(".checkpoint"));
  t.deepEqual(await readFile(path(kept)), saved);
  t.regex(warnings[0], /no better than the baseline/);
});

test.serial("a checkpoint of format version 1 resumes", async (t) => {
  const { out, backend } = scratchBundle(t);
  await copyFile(FIXTURE, `${out}.checkpoint`);
  const saved = await readCheckpoint(FIXTURE);
  t.is(saved.state.losses.length, 20);
  t.deepEqual(saved.variables["weights/features.0.weights"].shape, [2, 16]);

  const seen = [];
  const onProgress = (progress) => seen.push(progress);
  // Its problem named no method, and the default was the residual then.
  const resumed = await train({ ...obstacles, training }, { out, backend, resume: true, onProgress });
  t.deepEqual(
    seen.map(({ step }) => step),
    [40, 50],
  );
  t.true(seen[0].seconds > saved.state.seconds);
  // Every moment and basis was taken up, if the run goes on as one from the start does, but for rounding.
  const { bundle } = await train(problems.obstacles, { backend });
  assertClose(t, resumed.bundle.training.curve[0].loss / bundle.training.curve[0].loss, 1, 1e-4);
});
