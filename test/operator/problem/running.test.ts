import * as tf from "@tensorflow/tfjs";
import test from "ava";
import { obstacleCost } from "../../../runtime/operator/linear/obstacles.js";
import { loadProblem } from "../../../trainer/load.js";
import { GRID_NODES } from "../../../trainer/operator/problem/tabulate.js";
import { assertClose, assertRefuses } from "../../support/assertions.js";
import { folderWith } from "../../support/folder.js";

const problemWith = (obstacles, dimension = 2) =>
  loadProblem({
    dynamics: "double-integrator",
    dimension,
    domain: { low: 1, high: 5 },
    horizon: 1,
    epsilon: 0.1,
    obstacles,
  });

test("a function is given positions, adds to the shapes, and is tabulated for the bundle", async (t) => {
  const bump = { kind: "bump", centre: [2, 3], width: 1, cost: 7 };
  const { running, equation } = await problemWith([(p) => (p.length === 2 ? p.fill(p[0] ** 2 + p[1])[0] : NaN), bump]);
  const states = Float64Array.of(2, 3, 9, 9, 4, 3, 9, 9);
  const want = [14, 19 + 7 * Math.exp(-2)];
  assertClose(t, running(states), want, 1e-12);
  t.is(states[0], 2, "the function may change its argument");
  t.true(equation.obstacles[1].values.length <= GRID_NODES);
  // Linear interpolation of x² between nodes 0.037 apart.
  assertClose(
    t,
    [
      [2, 3],
      [4, 3],
    ].map(obstacleCost(equation.obstacles)),
    want,
    1e-4,
  );
});

test("past three axes a function stays outside the bundle", async (t) => {
  const { running, equation } = await problemWith([(p) => p[3]], 4);
  t.deepEqual(equation.obstacles, [{ kind: "external" }]);
  t.deepEqual([...running(Float64Array.of(1, 2, 3, 4, 0, 0, 0, 0))], [4]);
});

test("a function's faults name the obstacle and the point", async (t) => {
  const refuses = (cost, message, axes = 2) =>
    assertRefuses(t, () => problemWith([cost], axes), "bad-problem", message);
  await refuses(() => NaN, /^obstacles\[0\] must give a finite cost, not NaN, at \[1, 1\]/);
  await refuses(() => 1e300, /finite cost/, 4);
  await refuses(() => "1", /must return a number, not "1"/);
  await refuses(async () => 1, /not a promise/);
  await refuses(() => JSON.parse("{"), /threw at \[1, 1\]/);
  const { running } = await problemWith([([x]) => Math.log(x)]);
  await assertRefuses(t, () => running(Float64Array.of(0, 2, 0, 0)), "bad-problem", /-Infinity, at \[0, 2\]/);
});

test("a module beside the problem file is a running cost", async (t) => {
  const problem = { dynamics: "single-integrator", domain: { low: [0], high: [1] }, horizon: 1, epsilon: 1 };
  const at = folderWith(t, {
    "a.mjs": `export default ${JSON.stringify({ ...problem, obstacles: [{ kind: "module", path: ".\\q.mjs" }] })}`,
    "q.mjs": "export default ([x]) => 3 * x;",
  });
  t.deepEqual([...(await loadProblem(at("a.mjs"))).running(Float64Array.of(0.5, 2))], [1.5, 6]);
});

/** (position·weights)², as the converter would write it, with its weights in two shards. */
function graphModel(weights: number[], shape: number[]) {
  const type = { type: "DT_FLOAT" };
  const node = [
    {
      name: "position",
      op: "Placeholder",
      attr: { dtype: type, shape: { shape: { dim: [{ size: "-1" }, { size: `${shape[0]}` }] } } },
    },
    { name: "weights", op: "Const", attr: { dtype: type } },
    { name: "product", op: "MatMul", input: ["position", "weights"], attr: { T: type } },
    { name: "cost", op: "Square", input: ["product"], attr: { T: type } },
  ];
  const weightsManifest = [{ paths: ["a.bin", "b.bin"], weights: [{ name: "weights", shape, dtype: "float32" }] }];
  const bytes = new Uint8Array(Float32Array.from(weights).buffer);
  const json = JSON.stringify({ format: "graph-model", modelTopology: { node, versions: {} }, weightsManifest });
  return { "model.json": json, "a.bin": bytes.subarray(0, 3), "b.bin": bytes.subarray(3) };
}

const modelProblem = (t, files) =>
  problemWith([{ kind: "graph-model", path: folderWith(t, files)("model.json"), scale: 2 }]);

test.serial("a graph model is a running cost, and leaks no tensors", async (t) => {
  const { running, equation } = await modelProblem(t, graphModel([1, -2], [2, 1]));
  const { numTensors } = tf.memory();
  t.deepEqual([...running(Float64Array.of(1, 2, 0, 0, 5, 1, 0, 0))], [18, 18]);
  t.is(tf.memory().numTensors, numTensors);
  assertClose(t, obstacleCost(equation.obstacles)([1, 5]), 162, 1e-6);
});

test.serial("a graph model of the wrong kind or shape is refused", async (t) => {
  const refuses = (files, message) => assertRefuses(t, () => modelProblem(t, files), "bad-problem", message);
  await refuses(graphModel([1, 2, 3], [3, 1]), /failed to run on positions of shape \[\d+, 2\]/);
  await refuses(graphModel([1, 2, 3, 4], [2, 2]), /one number for each/);
  await refuses(graphModel([NaN, 1], [2, 1]), /finite cost, not NaN/);
  await refuses({ "model.json": '{"format": "layers-model", "modelTopology": {}}' }, /tfjs_graph_model/);
});
