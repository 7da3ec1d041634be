import test from "ava";
import { readFileSync } from "node:fs";
import { decodeBundle } from "../../formats/codec.js";
import { driveTrip } from "../../trainer/floor/evaluation/closed-loop.js";
import { goal, loadRuntime } from "../../runtime/index.js";
import { evaluate, renderReport } from "../../trainer/index.js";
import { floorChart } from "../../trainer/floor/evaluation/plot.js";

const cart = decodeBundle(readFileSync("examples/bundles/cart.msgpack"));
const room = (width: number, height: number) => ({
  width,
  height,
  resolution: 0.05,
  origin: [0, 0, 0],
  data: new Int8Array(width * height),
});

test("on random floors the cart arrives, sooner and more smoothly than pursuit", async (t) => {
  const { kind, figures, baseline, cases, warnings } = await evaluate(cart, { goals: 4, starts: 3 });
  t.deepEqual([kind, cases.length, warnings], ["floor", 12, []]);
  for (const side of [figures, baseline]) t.like(side, { trips: 12, arrived: 12, touched: 0 });
  t.true(figures.seconds < baseline.seconds && figures.roughness < baseline.roughness);
});

test("a bundle with no policy is its own baseline, and its name stays text in the report", async (t) => {
  const bundle = { ...cart, name: "<script>", policy: undefined };
  const evaluation = await evaluate(bundle, { map: room(120, 80), goals: 1, starts: 2 });
  t.deepEqual(evaluation.figures, evaluation.baseline);
  t.regex(evaluation.warnings[0], /drives by pursuit/);
  t.notRegex(renderReport(evaluation), /<script|NaN/);
});

test("a wall that the runtime was not told of counts as a touch", async (t) => {
  const [runtime, walled] = [await loadRuntime(cart), room(120, 80)];
  await runtime.setMap(walled);
  await runtime.fit(goal([5, 2]));
  for (let row = 0; row < 80; row++) walled.data[120 * row + 60] = 100;
  const { leastGap, states } = driveTrip(runtime, walled, [1, 2, 0], 20);
  t.true(leastGap < 0 && states.at(-1)[0] < 3);
});

test("a map with no room, a wrong grid, and an option of another kind are refused", async (t) => {
  await t.throwsAsync(evaluate(cart, { map: room(10, 10) }), { code: "bad-map", message: /no room/ });
  await t.throwsAsync(evaluate(cart, { map: { width: 3 } }), { code: "bad-map" });
  await t.throwsAsync(evaluate(cart, { runs: 8 }), { code: "bad-option", message: /^runs does not suit/ });
  await t.throwsAsync(evaluate("examples/bundles/free2.msgpack", { map: "a.yaml" }), { message: /^map does not suit/ });
});

test("the picture of a large map keeps a wall one cell thick", (t) => {
  const floor = room(3000, 3);
  floor.data[3000 + 1501] = 100;
  t.regex(floorChart({ title: "", floor }), /d="M500 0h1v1h-1z"/);
});
