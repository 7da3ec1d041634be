import { existsSync, readFileSync } from "node:fs";
import * as tf from "@tensorflow/tfjs";
import test from "ava";
import { decodeBundle, encodeBundle, recordModel } from "../../formats/index.js";
import { observationWidth } from "../../formats/robot.js";
import { policyLayers } from "../../formats/schema/robot.js";
import { builtIn } from "../../runtime/index.js";
import { Occupancy } from "../../runtime/floor/maps/occupancy.js";
import { driveOf } from "../../runtime/floor/drives/table.js";
import { seededRandom } from "../../runtime/core/numerics/random.js";
import { CostSolver } from "../../runtime/floor/planning/cost-to-go.js";
import { Floor } from "../../runtime/floor/planning/floor.js";
import { Perceptron } from "../../runtime/floor/driving/perceptron.js";
import { Scales, sightOf } from "../../runtime/floor/scales.js";
import { atOnce } from "../../runtime/core/numerics/slices.js";
import { selectBackend } from "../../trainer/core/backends/select.js";
import { loadProblem, train } from "../../trainer/index.js";
import { PolicyTape, policyWeights } from "../../trainer/floor/recipe/network.js";
import { Rollout, STEPS } from "../../trainer/floor/recipe/rollout.js";
import { assertRefuses } from "../support/assertions.js";
import { folderWith } from "../support/folder.js";
import { cart, drive, floorOf, omni, robotAt, runtimeOn, twoRooms } from "./support.js";

for (const { name, robot } of [cart, omni]) {
  test.serial(`${name}: a rollout's gradient is that of its loss`, async (t) => {
    await selectBackend("wasm");
    const [drive, sight, random] = [driveOf(robot), sightOf(robot), seededRandom(1)];
    const scales = new Scales(drive, sight);
    const floor = await Floor.allocate(new Occupancy(floorOf(12, 1.2)), scales, true);
    atOnce(floor.refresh());
    const solver = new CostSolver({ goals: [{ point: [11, 0.6], offset: 0 }], landmarks: [] }, robot.speed);
    const plan = atOnce(solver.solve(floor.graph, new Float64Array(floor.graph.slowness.length)));
    const weights = policyWeights([observationWidth(sight), 8, 8, 2], random);
    const tape = await PolicyTape.create(weights, STEPS);
    const rollout = new Rollout(drive, scales, tape);
    rollout.states[0].set(drive.hasHeading ? [1, 0.5, 0.02, 0.6, 0] : [1, 0.5, 0.6, 0.02]);
    rollout.forward(plan, 0);
    rollout.backward(plan, 0, 1);
    const gradients = tape.gradients();

    // The gradient is defined with the routes held fixed, and the distance to each standing for its cost to go.
    for (const route of rollout.routes) {
      route.trace = (_, { x, y }) => {
        route.cost = Math.hypot(route.points[2] - x, route.points[3] - y, 0.15 * robot.radius);
        return true;
      };
    }
    for (const [key, { values }] of Object.entries(weights)) {
      const gradient = await gradients[key].data();
      const size = Math.hypot(...gradient);
      const lossAt = (shift) => {
        tape.load({ ...weights, [key]: { values: values.map((value, n) => value + (shift * gradient[n]) / size) } });
        return rollout.forward(plan, 0);
      };
      // The network is float32, and the clearance has kinks.
      const slope = (lossAt(1e-3) - lossAt(-1e-3)) / 2e-3;
      t.true(Math.abs(slope / size - 1) < 0.03, `${key}: ${slope} against ${size}`);
    }
    tf.dispose(gradients);
  });
}

test.serial("a short run learns, and one that is stopped and resumed gives the same policy", async (t) => {
  const problem = {
    robot: omni.robot,
    policy: { width: 16 },
    training: { steps: 100, batch: 24, rate: 0.01, validations: 2 },
  };
  const whole = await train(problem, { backend: "wasm" });
  const [early, late] = whole.bundle.training.curve;
  t.true(late.loss < early.loss && late.error < early.error);
  t.like(whole.bundle.metrics, { touched: 0 });

  const [out, stop] = [folderWith(t)("omni.msgpack"), new AbortController()];
  const first = train(problem, { backend: "wasm", out, signal: stop.signal, onProgress: () => stop.abort() });
  await t.throwsAsync(first, { code: "interrupted" });
  const resumed = await train(problem, { backend: "wasm", out, resume: true });
  t.deepEqual(resumed.bundle.policy, whole.bundle.policy);
  t.false(existsSync(`${out}.checkpoint`));
});

test("with no steps, robots of any size drive by pursuit", async (t) => {
  const turning = { drive: "differential", turnRate: 2, turnAcceleration: 3 };
  for (const size of [
    { radius: 0.1, speed: 0.22, acceleration: 2.5 },
    { radius: 0.4, speed: 2, acceleration: 0.5 },
  ]) {
    const { bundle, bytes } = await train({ robot: { ...turning, ...size, lateralAcceleration: 0.4 } }, { steps: 0 });
    t.deepEqual([bundle.policy, bundle.robot.period, decodeBundle(bytes)], [undefined, 0.05, bundle]);
    const runtime = await runtimeOn(twoRooms(), [8, 3.5], { bundle });
    t.is(await drive(runtime, robotAt(runtime, [2, 3.5, 3]), twoRooms(), 60), "arrived");
  }
});

test("a nonsensical robot gets an error that names the key", async (t) => {
  const mistakes = [
    [{ drive: "diferential" }, /robot.drive.*did you mean "differential"/],
    [{ radius: -0.2 }, /robot.radius must be above 0/],
    [{ radius: 220 }, /robot.radius.*metres/],
    [{ speed: "fast" }, /robot.speed must be a number/],
    [{ speed: 150 }, /robot.speed must be at most/],
    [{ acceleration: 0.001 }, /robot.speed.*acceleration/],
    [{ reverse: 3 }, /robot.reverse.*forward speed/],
    [{ turnRate: 90 }, /robot.turnRate.*rad\/s/],
    [{ turnRate: undefined }, /robot.turnRate is missing/],
    [{ period: 20 }, /robot.period.*not their rate/],
    [{ drive: "holonomic" }, /holonomic drive, robot.reverse is not a known key/],
    [{ turnrate: 1 }, /did you mean "turnRate"/],
  ];
  for (const [change, message] of mistakes) {
    await assertRefuses(t, () => loadProblem({ robot: { ...cart.robot, ...change } }), "bad-problem", message);
  }
});

test("the shipped robots are those of their problem files, in under 100 KB", async (t) => {
  for (const bundle of [cart, omni]) {
    t.deepEqual(bundle.robot, (await loadProblem(`examples/bundles/${bundle.name}.yaml`)).robot);
    t.true(readFileSync(`examples/bundles/${bundle.name}.msgpack`).length < 100_000);
  }
});

test("a bundle whose robot or policy is unsound is refused", async (t) => {
  const width = observationWidth(cart.policy);
  const notDense = recordModel((ops, x) => ops.sin(ops.slice(x, 0, 2)), { width });
  const load = (change) => () => runtimeOn(twoRooms(), undefined, { bundle: { ...cart, ...change } });
  await assertRefuses(t, load({ robot: { ...cart.robot, drive: "legs" } }), "bad-bundle", /robot.drive/);
  await assertRefuses(t, load({ robot: { ...cart.robot, turnRate: undefined } }), "bad-bundle", /robot.turnRate/);
  await assertRefuses(t, load({ robot: { ...cart.robot, speed: NaN } }), "bad-bundle", /robot.speed/);
  await assertRefuses(t, load({ policy: { ...cart.policy, ahead: [1, 2] } }), "bad-bundle", /policy.onnx/);
  await assertRefuses(
    t,
    () => encodeBundle({ ...cart, policy: { ...cart.policy, onnx: notDense } }),
    "bad-model",
    /dense/,
  );
});

test("a tick's network is the bundle's ONNX model", async (t) => {
  const [session, random] = [await builtIn.load(cart.policy.onnx, { simd: false }), seededRandom(3)];
  const [input, output] = [
    Float64Array.from({ length: session.inputWidth }, () => random.normal()),
    new Float64Array(2),
  ];
  await session.run(input, output);
  for (const simd of [true, false]) {
    const network = await Perceptron.create(policyLayers(cart.policy.onnx), simd);
    network.input.set(input);
    network.run();
    t.true(output.every((entry, k) => Math.abs(entry - network.output[k]) < 1e-4));
  }
});
