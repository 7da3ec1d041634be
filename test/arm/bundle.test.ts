// From a problem file to a bundle, its evaluation, and the guide's program.
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import test from "ava";
import { parse } from "yaml";
import { unseal } from "../../formats/container.js";
import { decodeBundle, encodeBundle } from "../../formats/index.js";
import { goal, loadRuntime, reach } from "../../runtime/index.js";
import { type ArmEvaluation, evaluate, loadProblem, renderReport, train } from "../../trainer/index.js";
import { assertClose, assertRefuses } from "../support/assertions.js";
import { folderWith } from "../support/folder.js";
import { apart, move, shipped } from "./support.js";

const guide = readFileSync("docs/arm/guide.md", "utf8");
const blockOf = (language) => new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "s").exec(guide)[1];

test("the guide's problem is arm6's, and its program brings the tool to its point", async (t) => {
  t.deepEqual(parse(blockOf("yaml")), parse(readFileSync("examples/bundles/arm6.yaml", "utf8")));
  const program = ["--input-type=module", "--eval", blockOf("js")];
  const { stdout } = await promisify(execFile)(process.execPath, program, { cwd: "examples/bundles" });
  t.true(Number(/^arrived, and ended (\S+) m/.exec(stdout)?.[1]) < 0.001, stdout);
});

for (const name of ["arm6", "arm7"]) {
  test(`${name} is what train makes of its problem file, in version 3`, async (t) => {
    const { bytes, warnings } = await train(`examples/bundles/${name}.yaml`);
    t.deepEqual([decodeBundle(bytes), warnings], [shipped(name), []]);
    await assertRefuses(t, () => unseal("bundle", 2, bytes), "newer-file", /3/);
  });
}

test("an arm's problem has every key that the type `Problem` promises", async (t) => {
  const { ansatz, field, training, equation } = await loadProblem("examples/bundles/arm6.yaml");
  t.deepEqual([ansatz.kind, field, training, equation.kind], ["soft-min", {}, {}, "control"]);
});

test("settings of training and a checkpoint are ignored with a notice, and the checkpoint is kept", async (t) => {
  const arm = { ...parse(blockOf("yaml")).arm, urdf: "examples/bundles/arm6.urdf" };
  const saved = readFileSync("test/core/training/fixtures/version-1.checkpoint");
  const path = folderWith(t, { "a.msgpack.checkpoint": saved });
  const problem = { arm, ansatz: { features: 7 }, field: { width: 16 }, training: { steps: 40 } };
  const { warnings, bundle } = await train(problem, { out: path("a.msgpack"), resume: true, batch: 16 });
  t.regex(warnings.join(), /ignored: ansatz, field, training.*ignored: batch, the checkpoint/);
  t.deepEqual([bundle.arm, readFileSync(path("a.msgpack.checkpoint"))], [shipped("arm6").arm, saved]);
});

test("evaluate reports arrivals, touches and paths, and its page keeps names as text", async (t) => {
  const evaluation = await evaluate<ArmEvaluation>({ ...shipped("arm6"), name: "<b>" }, { goals: 2, starts: 2 });
  t.like(evaluation, { kind: "arm", statuses: { ok: 12 } });
  for (const { figures, baseline } of [evaluation.joints, evaluation.tool, evaluation.cells]) {
    t.like(figures, { moves: 4, solved: 4, arrived: 4, touched: 0 });
    t.true(figures.detour > 0.99 && figures.length < baseline.length && figures.seconds < baseline.seconds);
  }
  const page = renderReport(evaluation);
  t.true(page.includes("4 of 4") && !page.includes("<b>") && !page.includes("NaN"));
});

test("an unsound arm is refused, by the name of its fault", async (t) => {
  const bundle = shipped("arm6");
  const { joints, spheres, cell } = bundle.arm;
  const faults = [
    [{ joints: joints.slice(1) }, /arm\.spheres\[7\]\.link must be an integer from 0 to 5/],
    [{ joints: joints.with(2, { ...joints[2], axis: [0, 0, 2] }) }, /joints\[2\]\.axis must be of length 1/],
    [{ spheres: spheres.with(0, { ...spheres[0], link: 7 }) }, /spheres\[0\]\.link/],
    [{ cellPairs: [[0, cell.length]] }, /cellPairs\[0\]\[1\]/],
    [{ selfPairs: [[7, 0]] }, /on a later link/],
    [{ spheres: spheres.with(0, { ...spheres[0], detail: new Float32Array(4) }) }, /detail must be spheres/],
    [{ joints: joints.with(0, { ...joints[0], jerk: 0 }) }, /joints\[0\]\.jerk/],
    [{ margin: 0 }, /arm\.margin must be a positive finite number/],
  ] as const;
  for (const [change, message] of faults) {
    await assertRefuses(t, () => encodeBundle({ ...bundle, arm: { ...bundle.arm, ...change } }), "bad-bundle", message);
  }
});

// This file is never regenerated: every later release must open it and agree with it.
test("the frozen version 2 arm opens whole, and moves", async (t) => {
  const bytes = readFileSync(new URL("fixtures/version-2.msgpack", import.meta.url));
  const { arm } = decodeBundle(bytes);
  t.deepEqual(arm, unseal("bundle", 2, bytes).payload["arm"]);
  t.deepEqual(
    arm.cell.map(({ kind }) => kind),
    ["plane", "box", "sphere", "cylinder", "capsule"],
  );
  const runtime = await loadRuntime(bytes);
  // A lift, and two links of 0.4 m and 0.3 m that turn about z.
  assertClose(t, runtime.posture([0.1, Math.PI / 2, -Math.PI / 2]).tool.position, [0.3, 0.4, 0.3], 1e-12);
  t.is((await runtime.fit(goal([0.2, 1, 1]))).status, "ok");
  t.true(apart(move(runtime, [0, 0, 0]).angles, [0.2, 1, 1]) < 1e-3);
  t.is((await runtime.fit(reach([0.5, 0, 2]))).status, "unreachable");
});

test("an arm's equation is the one that version 2 held, and a version 2 file is written again as it was", (t) => {
  const bytes = readFileSync(new URL("fixtures/version-2.msgpack", import.meta.url));
  const { name, arm, training, metrics, equation } = decodeBundle(bytes);
  t.deepEqual(decodeBundle(encodeBundle({ name, arm, training, metrics } as never)).equation, equation);
  t.deepEqual(unseal("bundle", 2, encodeBundle(decodeBundle(bytes))).payload, unseal("bundle", 2, bytes).payload);
});

// Nor is this one.
test("the frozen version 3 arm opens whole, and moves", async (t) => {
  const bytes = readFileSync(new URL("fixtures/version-3.msgpack", import.meta.url));
  const { arm } = decodeBundle(bytes);
  t.deepEqual(unseal("bundle", 3, encodeBundle(decodeBundle(bytes))).payload, unseal("bundle", 3, bytes).payload);
  t.like(arm, { selfMargin: 0.004, mayTouch: [["payload", "table"]], cell: [{ name: "table" }] });
  t.like(arm.joints, [
    { continuous: true, acceleration: 3, jerk: 90 },
    { high: 1.9, stops: { high: 2 }, acceleration: 5 },
  ]);
  const runtime = await loadRuntime(bytes);
  // A capsule of radius 0.02, 0.1 m over the table.
  t.deepEqual(runtime.posture([0, 0]).nearest, ["tip", "table"]);
  assertClose(t, runtime.posture([0, 0]).clearance, 0.079, 1.1e-3);
  await runtime.fit(goal([7, -1]));
  t.true(apart(move(runtime, [0, 0]).angles, [7 - 2 * Math.PI, -1]) < 1e-3);
});

test("a shipped arm has every key of a Bundle, though its file holds no model", (t) => {
  const bytes = readFileSync("examples/bundles/arm6.msgpack");
  const bundle = decodeBundle(bytes);
  t.like(bundle, { equation: { kind: "control" }, ansatz: { kind: "soft-min" }, field: { kind: "none" } });
  t.deepEqual(bundle.range, { low: [], high: [] });
  t.true(bytes.equals(encodeBundle(bundle)));
});
