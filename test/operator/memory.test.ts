// What is kept and what is allocated, by counting. bench/operator/memory.ts weighs a long run.
import test from "ava";
import { goal, loadRuntime } from "../../runtime/index.js";
import { seededRandom } from "../../runtime/core/numerics/random.js";
import { boxedNumbers, bytesPerCall, collect, turn } from "../support/allocation.js";
import {
  controlEquation,
  correctedBundle,
  doubleIntegrator,
  exactBundle,
  randomCorrection,
} from "../support/bundles.js";

const random = seededRandom(2);
const zRate = Array.from({ length: 2 * 6 }, () => random.normal());
const corrected = correctedBundle(controlEquation(), randomCorrection(random, 2, [8, 5], 2), zRate);

test.serial("plans that were replaced are collected, and WebAssembly memory stops growing", async (t) => {
  const runtime = await loadRuntime(corrected);
  const plans: WeakRef<object>[] = [];
  const refit = async (n: number) => {
    await runtime.fit(goal([Math.sin(n), 0], { curvature: 1 }), { warmStart: true });
    runtime.control([0, 0], 0.5);
    plans.push(new WeakRef(runtime.plan as object));
  };
  await refit(0);

  const { grow } = WebAssembly.Memory.prototype;
  t.teardown(() => void (WebAssembly.Memory.prototype.grow = grow));
  WebAssembly.Memory.prototype.grow = () => t.fail("a refit of the same size grew the memory");
  for (let n = 1; n < 200; n++) await refit(n);
  await turn();
  collect();
  t.deepEqual(
    plans.flatMap((plan) => plan.deref() ?? []),
    [runtime.plan],
  );
});

const accelerated = correctedBundle(
  doubleIntegrator({
    B: [
      [1, 0],
      [0, 1],
    ],
    R: [
      [1, 0],
      [0, 1],
    ],
  }),
  randomCorrection(random, 2, [8, 5], 2),
  zRate,
);
const cases = {
  exact: { bundle: exactBundle() },
  corrected: { bundle: corrected },
  "exact, with a period": { bundle: exactBundle(), period: 0.05 },
  "corrected, with a period": { bundle: accelerated, period: 0.05 },
};

for (const [name, { bundle, period }] of Object.entries<{ bundle; period? }>(cases)) {
  for (const simd of [true, false]) {
    test.serial(`control(x, t, out) allocates nothing: ${name}, ${simd ? "SIMD" : "plain"}`, async (t) => {
      const runtime = await loadRuntime(bundle, { simd, period, limits: { speed: 0.7, axes: 0.6 } });
      await runtime.start({ P: [2, 0, 0, 1, 1, 0, 0, 3], r: [-1, 0, 1, 0.5], c: [0, 0.2] });
      const [x, out, calls] = [Float64Array.of(0.3, -1.1), new Float64Array(2), 5000];
      // Half of the calls are after the horizon.
      const times = boxedNumbers(calls, (n) => (2 * n) / calls);
      const loop = () => {
        for (let n = 0; n < calls; n++) runtime.control(x, times[n], out);
      };
      const bytes = await bytesPerCall(loop, calls);
      t.true(bytes < 1, `${bytes} bytes a call`);
    });
  }
}
