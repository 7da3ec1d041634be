// The loop's own decisions, on a task whose loss and held-out error are scripted.
import * as tf from "@tensorflow/tfjs";
import test from "ava";
import { selectBackend } from "../../../trainer/core/backends/select.js";
import { exactModel } from "../../../trainer/operator/fields/exact.js";
import { Run } from "../../../trainer/core/training/loop.js";
import { assertClose, assertRefuses } from "../../support/assertions.js";
import { controlEquation } from "../../support/bundles.js";

test.before(() => selectBackend("wasm"));

const equation = controlEquation();
const plain = {
  seed: 1,
  steps: 100,
  rate: 0.01,
  optimiser: "adam",
  schedule: "constant",
  clip: 0,
  plateau: 0,
  validations: 5,
};

/** The gradient is always 1, so Adam lowers the weight by the rate at each step. */
function scripted({ loss = () => 1, verdict = () => ({}), settings = {}, ...hooks }) {
  const weight = tf.variable(tf.zeros([1]));
  let [calls, validations] = [0, 0];
  const task = {
    weights: { weight },
    state: {},
    step: () => ({ loss: tf.scalar(loss(calls++)), gradients: { weight: tf.ones([1]) } }),
    model: async () => exactModel(equation),
    validate: async () => ({ error: 1, baseline: 2, metrics: { round: ++validations }, ...verdict(validations) }),
  };
  const subject = { name: "scripted", equation };
  return { weight, run: new Run({ subject, task, backend: "wasm", settings: { ...plain, ...settings }, ...hooks }) };
}

test("the checkpoint with the best score is exported, with the whole curve", async (t) => {
  const verdict = (round) => ({ error: 1 / round, score: Math.abs(round - 3) });
  const { bundle, error } = await scripted({ verdict }).run.finish();
  t.is(bundle.metrics.round, 3);
  t.is(error, 1 / 3);
  t.deepEqual(
    bundle.training.curve.map((point) => point.step),
    [20, 40, 60, 80, 100],
  );
});

test("a resumed run measures its best export again, since its old score may be of other cases", async (t) => {
  const [saves, stop] = [[], new AbortController()];
  const hooks = { save: async (contents) => void saves.push(contents) };
  const first = scripted({
    ...hooks,
    verdict: () => ({ score: -9 }),
    signal: stop.signal,
    onProgress: () => stop.abort(),
  });
  await assertRefuses(t, () => first.run.finish(), "interrupted", /step 20/);
  const { run } = scripted({ ...hooks, verdict: (round) => ({ score: 1 / round }) });
  run.resume(saves.at(-1));
  t.is((await run.finish()).bundle.metrics.round, 5);
});

test("a non-finite loss undoes its block and halves the rate", async (t) => {
  const notices = [];
  const { run, weight } = scripted({
    loss: (call) => (call === 45 ? NaN : 1),
    onNotice: (notice) => notices.push(notice),
  });
  await run.finish();
  assertClose(t, weight.dataSync(), [-(40 * 0.01 + 60 * 0.005)], 1e-4);
  t.like(notices, [{ level: "warning" }]);
  t.regex(notices[0].message, /after step 40/);
});

test("a loss that stays non-finite stops the run with advice", (t) => {
  const { run } = scripted({ loss: (call) => (call > 30 ? Infinity : 1) });
  return assertRefuses(t, () => run.finish(), "training-diverged", /after step 20.*Lower `rate`/);
});

test("nothing is exported without a finite held-out error, and the first failure warns", async (t) => {
  const notices = [];
  const { run } = scripted({ verdict: () => ({ error: NaN }), onNotice: (notice) => notices.push(notice) });
  await assertRefuses(t, () => run.finish(), "training-diverged", /held-out/);
  t.regex(notices[0].message, /at step 20 is NaN/);
});

test("the stopping rule ends a run whose loss has levelled off", async (t) => {
  const loss = (call) => 0.9 ** Math.min(call, 30);
  const { status, bundle } = await scripted({ loss, settings: { plateau: 0.001, steps: 1000 } }).run.finish();
  t.is(status, "plateau");
  t.is(bundle.training.steps, 80);
});

test("a spent time budget still exports", async (t) => {
  const { status, bundle } = await scripted({ timeBudget: 1e-9 }).run.finish();
  t.is(status, "out-of-time");
  t.is(bundle.training.curve.length, 1);
});

test("progress gives the held-out error and the time left", async (t) => {
  const seen = [];
  await scripted({ onProgress: (progress) => seen.push(progress) }).run.finish();
  t.like(seen[0], { step: 20, steps: 100, loss: 1, error: 1, baseline: 2 });
  t.true(seen[0].secondsLeft > 0);
  t.like(seen.at(-1), { step: 100, secondsLeft: 0 });
});
