// The paper's bundles, on starts that neither training nor validation saw.
import { readFileSync } from "node:fs";
import test from "ava";
import { controlTable } from "../../../bench/operator/paper/control.js";
import { drawCases, errorCurve } from "../../../bench/operator/paper/curves.js";
import { decodeBundle } from "../../../formats/codec.js";
import { loadRuntime, seededRandom } from "../../../runtime/index.js";
import { setUp } from "./cases.js";

const pathOf = (file: string) => `examples/bundles/${file}`;
const shipped = (name: string) => decodeBundle(readFileSync(pathOf(`${name}.msgpack`)));

// Each limit is a few times the peak of the curve in docs/operator/paper.md, since this is a mean of only four starts.
for (const [name, limit] of Object.entries({
  "paper-heat10": 0.005,
  "paper-hyperbolic10": 0.005,
  "paper-hjb8": 0.001,
})) {
  test(`${name} stays close to its reference at every time`, async (t) => {
    const { problem } = await setUp(pathOf(`${name}.yaml`));
    for (const { mean } of await errorCurve(shipped(name), await drawCases(problem, 4))) t.true(mean < limit);
  });
}

test("paper-hjb8 steers far better through fit than g's own slope does", async (t) => {
  const { problem } = await setUp(pathOf("paper-hjb8.yaml"));
  const { scores, trusted } = await controlTable(shipped("paper-hjb8"), await drawCases(problem, 1));
  const [ours, frozen] = Object.values(scores);
  t.is(trusted, 1);
  t.true(ours.controlError < frozen.controlError / 2 && ours.cost < frozen.cost);
});

test("the audit passes the paper's wells, and refuses one deep narrow well whose every term is in range", async (t) => {
  const runtime = await loadRuntime(shipped("paper-hjb8"));
  const { family } = await setUp(pathOf("paper-hjb8.yaml"));
  t.is((await runtime.start(family.parameters(family.typical(seededRandom(1))))).status, "ok");
  const narrow = await runtime.start({
    w: new Array(50).fill(-0.1),
    a: new Array(400).fill(1),
    b: new Array(400).fill(0.5),
  });
  t.is(narrow.status, "out-of-range");
  t.regex(narrow.message, /residual along paths/);
});
