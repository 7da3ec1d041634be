// From a problem file to a bundle, its evaluation, and the guide's program.
import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import test from "ava";
import { parse } from "yaml";
import { unseal } from "../../formats/container.js";
import { decodeBundle, encodeBundle } from "../../formats/index.js";
import { goal, loadRuntime, reach } from "../../runtime/index.js";
import { type ArmEvaluation, evaluate, renderReport, train } from "../../trainer/index.js";
import { assertClose, assertRefuses } from "../support/assertions.js";
import { apart, move, shipped } from "./support.js";

const guide = readFileSync("docs/arm/guide.md", "utf8");
const blockOf = (language) => new RegExp(`\`\`\`${language}\n(.*?)\`\`\``, "s").exec(guide)[1];

test("the guide's problem is arm6's, and its program brings the tool to its point", async (t) => {
  t.deepEqual(parse(blockOf("yaml")), parse(readFileSync("examples/bundles/arm6.yaml", "utf8")));
  const program = ["--input-type=module", "--eval", blockOf("js")];
  const { stdout } = await promisify(execFile)(process.execPath, program, { cwd: "examples/bundles" });
  t.true(Number(/^arrived, and ended (\S+) m/.exec(stdout)?.[1]) < 0.001, stdout);
});

test("a trained bundle holds its arm, and is written as version 2", async (t) => {
  const arm = { ...parse(blockOf("yaml")).arm, urdf: "examples/bundles/arm6.urdf", period: 0.1 };
  const small = { ansatz: { features: 7, branches: 1 }, field: { width: 16, depth: 1 } };
  const { bytes } = await train(
    { arm, ...small },
    { backend: "wasm", steps: 40, batch: 16, points: 16, validations: 1 },
  );
  const bundle = decodeBundle(bytes);
  t.deepEqual(bundle.arm, { ...shipped("arm6").arm, period: 0.1 });
  t.like(bundle.metrics, { moves: 512, touched: 0 });
  t.true(bundle.metrics.arrived > 400);
  await assertRefuses(t, () => unseal("bundle", 1, bytes), "newer-file", /2/);
});

test("evaluate reports arrivals, touches and paths, and its page keeps names as text", async (t) => {
  const evaluation = await evaluate<ArmEvaluation>({ ...shipped("arm6"), name: "<b>" }, { goals: 2, starts: 2 });
  t.like(evaluation, { kind: "arm", statuses: { ok: 4 } });
  for (const { figures } of [evaluation.joints, evaluation.tool]) {
    t.like(figures, { moves: 4, arrived: 4, touched: 0 });
    t.true(figures.detour > 0.99 && figures.detour < 1.3);
  }
  const page = renderReport(evaluation);
  t.true(page.includes("4 of 4") && !page.includes("<b>") && !page.includes("NaN"));
});

test("an unsound arm is refused, by the name of its fault", async (t) => {
  const bundle = shipped("arm6");
  const { joints, spheres, cell } = bundle.arm;
  const faults = [
    [{ joints: joints.slice(1) }, /arm\.joints must be a list of 6/],
    [{ joints: joints.with(2, { ...joints[2], axis: [0, 0, 2] }) }, /joints\[2\]\.axis must be of length 1/],
    [{ spheres: spheres.with(0, { ...spheres[0], link: 7 }) }, /spheres\[0\]\.link/],
    [{ cellPairs: [[0, cell.length]] }, /cellPairs\[0\]\[1\]/],
    [{ selfPairs: [[7, 0]] }, /on a later link/],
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
