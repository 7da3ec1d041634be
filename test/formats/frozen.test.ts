// A file written by the first release. It is never regenerated: every later release must open it and agree with it.
import { readFileSync } from "node:fs";
import test from "ava";
import { decodeBundle } from "../../formats/index.js";
import { loadRuntime } from "../../runtime/index.js";
import { assertClose } from "../support/assertions.js";

const bytes = readFileSync(new URL("fixtures/version-1.msgpack", import.meta.url));

test("a version 1 bundle opens whole", (t) => {
  const { field, ...rest } = decodeBundle(bytes);
  t.is(field.kind, "exact");
  t.deepEqual(rest, {
    name: "version-1",
    equation: {
      kind: "control",
      horizon: 1,
      domain: { low: [-3, -4], high: [5, 3] },
      epsilon: 0.08,
      positions: 2,
      A: [
        [0, 0],
        [0, 0],
      ],
      B: [
        [1, 0],
        [0, 1],
      ],
      R: [
        [1, 0],
        [0, 1],
      ],
      Q: [
        [0, 0],
        [0, 0],
      ],
      // One of each kind. An exact field leaves them out.
      obstacles: [
        { kind: "bump", centre: [0, 1], width: 0.5, cost: 3 },
        { kind: "disc", centre: [1, 2], radius: 1, edge: 0.2, cost: 4 },
        { kind: "box", low: [-2, 0], high: [-1, 2], edge: 0.1, cost: 5 },
        { kind: "grid", low: [-3, 0], high: [3, 3], shape: [2, 2], values: Float32Array.of(0, 0.5, 2, 3) },
        { kind: "external" },
      ],
    },
    ansatz: { kind: "soft-min" },
    range: { low: Array(7).fill(-Infinity), high: Array(7).fill(Infinity) },
    training: {
      settings: { seed: 1, label: "θ", flag: true },
      backend: "none",
      steps: 2,
      seconds: 1.5,
      cpuSeconds: 1.25,
      curve: [{ step: 2, loss: 0.25, error: 0.5 }],
    },
    metrics: { example: 0.125 },
  });
});

test("a version 1 bundle runs, and gives the closed form's answer", async (t) => {
  const runtime = await loadRuntime(bytes);
  await runtime.start({ P: [100, 0, 0, 100], r: [0, 0], c: [0] });
  // The solver's tolerance is 1e-9 a step.
  assertClose(t, runtime.value([-3, -3], 0), 900 / 101 + 0.16 * Math.log(101), 1e-8);
  assertClose(t, runtime.control([-3, -3], 0), [300 / 101, 300 / 101], 1e-8);
});
