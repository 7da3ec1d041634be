import test from "ava";
import { builtIn, type Engine, goal, loadRuntime } from "../../runtime/index.js";
import { assertClose, assertRefuses } from "../support/assertions.js";
import { exactBundle } from "../support/bundles.js";

const bundle = exactBundle();
const towards = (x: number) => goal([x, 0], { curvature: 1 });
/** With curvature 1 and a horizon of 1, the control at the origin is half the way to the goal. */
const goalOf = (runtime: { control(x: number[], t: number): Float64Array }) =>
  Math.round(2 * runtime.control([0, 0], 0)[0]);
const turn = () => new Promise((resolve) => setImmediate(resolve));

/** The built-in engine, with hooks. Each run of the field takes longer than a slice of work may. */
function slowEngine() {
  const seen = { runs: 0, disposals: 0, runsAfterDisposal: 0, onRun: () => {} };
  const engine: Engine = {
    name: "slow",
    async load(onnx, options) {
      const session = await builtIn.load(onnx, options);
      return {
        ...session,
        run(input, output) {
          seen.runs++;
          seen.runsAfterDisposal += seen.disposals;
          seen.onRun();
          for (const until = performance.now() + 0.4; performance.now() < until;);
          return session.run(input, output);
        },
        dispose: () => void seen.disposals++,
      };
    },
  };
  return { engine, seen };
}

const FEW = { solver: { steps: 8 } };

test.serial(
  "the old plan answers on every turn until the new one is whole, and no query runs the network",
  async (t) => {
    const { engine, seen } = slowEngine();
    const runtime = await loadRuntime(bundle, { engine });
    await runtime.fit(towards(1), FEW);
    const old = runtime.control([0, 0], 0);
    const fitting = runtime.fit(towards(-2), FEW);
    let turns = 0;
    for (const before = runtime.plan; runtime.plan === before; turns++, await turn()) {
      t.deepEqual(runtime.control([0, 0], 0), old);
    }
    // Each step runs the field six times, which uses up a slice.
    t.true(turns >= 7, `${turns} turns`);
    t.is(goalOf(runtime), -2);
    t.is(runtime.plan?.report, await fitting);
    const { runs } = seen;
    runtime.value([1, 1], 0.5);
    runtime.path([1, 1]);
    t.is(seen.runs, runs);
  },
);

test.serial("the search for θ(0) gives the event loop turns too", async (t) => {
  const runtime = await loadRuntime(bundle);
  const turnsSeen = new Set<number>();
  let [turns, done] = [0, false];
  const fitting = runtime.fit((x) => {
    turnsSeen.add(turns);
    for (const until = performance.now() + 0.05; performance.now() < until;);
    return Math.hypot(x[0] - 1, x[1]);
  });
  for (void fitting.finally(() => (done = true)); !done; turns++) await turn();
  // A slice has room for 40 such calls. Allow it to overrun by a factor of five.
  t.true(turnsSeen.size > (await fitting).evaluations / 200, `${turnsSeen.size} turns`);
});

test.serial("however many forks are fitting, one turn holds one slice", async (t) => {
  const { engine, seen } = slowEngine();
  const runtime = await loadRuntime(bundle, { engine });
  const fleet = [-2, -1, 1, 2, 3].map((x) => ({ x, robot: runtime.fork() }));
  let [most, done] = [0, false];
  void Promise.all(fleet.map(({ x, robot }) => robot.fit(towards(x), FEW))).finally(() => (done = true));
  while (!done) {
    const { runs } = seen;
    await turn();
    most = Math.max(most, seen.runs - runs);
  }
  // One step of each would be 30 runs. A slice is a step, after at most the first run of each fork.
  t.true(most <= 12, `${most} runs in a turn`);
  for (const { x, robot } of fleet) t.is(goalOf(robot), x);
  await assertRefuses(t, () => goalOf(runtime), "no-plan", /no plan yet/);
});

test.serial("without setImmediate, as in a browser, a message channel gives the turns", async (t) => {
  const runtime = await loadRuntime(bundle, { engine: slowEngine().engine });
  const original = { setImmediate, MessageChannel };
  let channels = 0;
  class Counted extends MessageChannel {
    readonly number = channels++;
  }
  Object.assign(globalThis, { setImmediate: undefined, MessageChannel: Counted });
  await runtime.fit(towards(2), FEW).finally(() => Object.assign(globalThis, original));
  t.true(channels >= 7);
  t.is(goalOf(runtime), 2);
});

test.serial("of overlapping calls the latest wins, whichever would finish first", async (t) => {
  const { engine, seen } = slowEngine();
  const runtime = await loadRuntime(bundle, { engine });
  const slow = runtime.fit(towards(1), { solver: { steps: 1000 } });
  while (seen.runs < 10) await turn();
  const quick = runtime.fit(towards(2), { solver: { steps: 1 } });
  const last = runtime.start({ P: [1, 0, 0, 1], r: [-3, 0], c: [0] }, FEW);
  for (const loser of [slow, quick]) t.like(await loser, { status: "superseded", adopted: false });
  t.like(await last, { status: "ok", adopted: true });
  t.is(goalOf(runtime), 3);
  t.true(seen.runs < 100, "the superseded work was dropped, not finished");
});

test.serial("a refused call, or one already aborted, does not displace the fit in progress", async (t) => {
  const runtime = await loadRuntime(bundle, { engine: slowEngine().engine });
  const fitting = runtime.fit(towards(1), FEW);
  await assertRefuses(t, () => runtime.fit(towards(2), { terms: 0 }), "bad-option", /terms/);
  t.like(await runtime.fit(towards(3), { signal: AbortSignal.abort() }), { status: "aborted", adopted: false });
  t.like(await fitting, { status: "ok" });
  t.is(goalOf(runtime), 1);
});

test.serial("every kind of failure leaves the last plan in force", async (t) => {
  const { engine, seen } = slowEngine();
  const runtime = await loadRuntime(bundle, { engine });
  await runtime.fit(towards(1), FEW);

  const controller = new AbortController();
  // The last run of the last step, when the trajectory is all but ready.
  const lastRun = seen.runs + 1 + 6 * 8;
  seen.onRun = () => void (seen.runs === lastRun && controller.abort());
  t.like(await runtime.fit(towards(2), { ...FEW, signal: controller.signal }), { status: "aborted", adopted: false });
  t.like(await runtime.fit(towards(2), { solver: { maxSteps: 2 } }), { status: "step-cap", adopted: false });
  const hill = await runtime.start({ P: [-50, 0, 0, 1], r: [0, 0], c: [0] }, FEW);
  t.like(hill, { status: "diverged", adopted: false });
  t.regex(hill.message, /without bound/);
  await assertRefuses(t, () => runtime.fit(() => NaN), "bad-cost", /NaN/);
  t.is(goalOf(runtime), 1);
});

test.serial("a poor fit is adopted as the best there is, unless requireOk is set", async (t) => {
  const runtime = await loadRuntime(bundle);
  await runtime.fit(towards(1));
  const { plan } = runtime;
  const ring = (x: Float64Array) => 5 * (Math.hypot(...x) - 2) ** 2;
  t.like(await runtime.fit(ring, { terms: 1, requireOk: true }), { status: "poor-fit", adopted: false });
  t.is(runtime.plan, plan);
  t.like(await runtime.fit(ring, { timeBudgetMs: 0 }), { status: "out-of-time", adopted: false });
  t.is(runtime.plan, plan);
  t.like(await runtime.fork().fit(ring, { timeBudgetMs: 0 }), { status: "out-of-time", adopted: true });
  t.like(await runtime.fit(ring, { terms: 1 }), { status: "poor-fit", adopted: true });
  t.not(runtime.plan, plan);
  t.is(plan && goalOf(plan), 1);
});

test.serial("dispose aborts work, and frees the engine once, after the last fork and the last run", async (t) => {
  const { engine, seen } = slowEngine();
  const runtime = await loadRuntime(bundle, { engine });
  const fork = runtime.fork();
  await Promise.all([runtime.dispose(), runtime.dispose()]);
  t.like(await fork.fit(towards(2), FEW), { status: "ok" });
  t.is(seen.disposals, 0);

  seen.onRun = () => void fork.dispose();
  t.like(await fork.fit(towards(1), FEW), { status: "aborted", adopted: false });
  t.like(seen, { disposals: 1, runsAfterDisposal: 0 });
  for (const call of [() => goalOf(fork), () => fork.fit(towards(1)), () => fork.fork(), () => fork.startAll([])]) {
    await assertRefuses(t, call, "disposed", /disposed/);
  }
});

test.serial("startAll integrates a batch together, and a start that diverges sinks only itself", async (t) => {
  const { engine, seen } = slowEngine();
  const runtime = await loadRuntime(bundle, { engine });
  const batch = [
    { P: [1, 0, 0, 1], r: [-1, 0], c: [7] },
    { P: [2, 0, 0, 1, 1, 0, 0, 3], r: [0, 1, 1, 0], c: [0, 0.1] },
  ];
  const outcomes = await runtime.startAll(batch, FEW);
  t.is(seen.runs, 1 + 6 * 8);
  t.is(runtime.plan, undefined);
  for (const [n, { report, plan }] of outcomes.entries()) {
    await runtime.start(batch[n], FEW);
    t.like(report, { status: "ok", terms: n + 1 });
    assertClose(t, plan?.value([0.5, 1], 0.2) ?? NaN, runtime.value([0.5, 1], 0.2), 1e-14);
  }

  const mixed = await runtime.startAll([{ P: [-50, 0, 0, 1], r: [0, 0], c: [0] }, batch[0]], FEW);
  t.deepEqual(
    mixed.map(({ report, plan }) => [report.status, plan && goalOf(plan)]),
    [
      ["diverged", undefined],
      ["ok", 1],
    ],
  );
  await assertRefuses(t, () => runtime.startAll([batch[0], { ...batch[0], r: [] }]), "bad-input", /^start 1: r must/);
});

test.serial("a solver that fails after a poor fit reports both", async (t) => {
  const runtime = await loadRuntime(bundle);
  const ring = (x: Float64Array) => 5 * (Math.hypot(...x) - 2) ** 2;
  const { status, message } = await runtime.fit(ring, { terms: 1, solver: { maxSteps: 1 } });
  t.is(status, "step-cap");
  t.regex(message, /ran out of steps.*The start was "poor-fit": ./);
});
