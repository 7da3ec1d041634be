// A robot's bundle in version 2. It is never regenerated: every later release must open it, and show its policy the same things.
import { readFileSync } from "node:fs";
import test from "ava";
import { decodeBundle, encodeBundle } from "../../formats/index.js";
import { assertClose } from "../support/assertions.js";
import { floorOf, runtimeOn, shipped } from "./support.js";

const bytes = readFileSync("test/formats/fixtures/version-2-robot.msgpack");

test("a version 2 robot opens whole", (t) => {
  const { policy, ...rest } = decodeBundle(bytes);
  t.like(policy, { ahead: [0.25, 1.5], range: 0.75 });
  t.deepEqual(rest, {
    name: "version-2",
    robot: {
      drive: "differential",
      radius: 0.25,
      speed: 1,
      acceleration: 2,
      period: 0.1,
      reverse: 0.2,
      turnRate: 2,
      turnAcceleration: 3,
      lateralAcceleration: 1.5,
    },
    training: {
      settings: { seed: 1 },
      backend: "none",
      steps: 2,
      seconds: 1.5,
      cpuSeconds: 1.25,
      curve: [{ step: 2, loss: 0.25, error: 0.5 }],
    },
    metrics: { example: 0.125 },
  });
});

test("its policy, which weighs every input, gives the command that it gave when it was written", async (t) => {
  const runtime = await runtimeOn(floorOf(4, 1.6), [2, 0.85], { bundle: decodeBundle(bytes) });
  assertClose(t, runtime.control([1, 0.85, 0.2, 0.5, 0.3], 0), [0.5538, 0.243778], 1e-5);
});

test("only a bundle that needs version 2 is written in it", (t) => {
  t.deepEqual(
    ["cart", "obstacles2"].map((name) => encodeBundle(shipped(name))[22]),
    [2, 1],
  );
});
