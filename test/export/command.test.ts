import { existsSync, readdirSync, readFileSync } from "node:fs";
import test from "ava";
import { encodeBundle } from "../../formats/index.js";
import { recordModel } from "../../formats/onnx/record.js";
import { seededRandom } from "../../runtime/index.js";
import { unitProblem } from "../../runtime/operator/linear/unit-problem.js";
import { layoutOf } from "../../runtime/operator/soft-min/row.js";
import { exportController } from "../../trainer/export/export.js";
import { riccatiRate } from "../../trainer/operator/fields/riccati.js";
import { thetaflow } from "../cli/terminal.js";
import { system } from "../operator/constrained/plant.js";
import { assertRefuses } from "../support/assertions.js";
import { controlEquation, correctedBundle, exactBundle, randomCorrection } from "../support/bundles.js";
import { folderWith } from "../support/folder.js";

test("export writes three files, named for the bundle's file or by --name", async (t) => {
  const at = folderWith(t, { "my-robot.v2.msgpack": encodeBundle(exactBundle()) });
  const common = ["export", at("my-robot.v2.msgpack"), "--period", "0.1", "--out"];
  t.regex((await thetaflow(...common, at("a/b"))).stdout, /Compile my_robot_v2\.c/);
  t.deepEqual(readdirSync(at("a/b")).sort(), ["my_robot_v2.c", "my_robot_v2.h", "my_robot_v2_tables.h"]);
  const { stdout } = await thetaflow(...common, at("c"), "--name", "Cart", "--goals", "7", "--json");
  t.like(JSON.parse(stdout), { name: "Cart", period: 0.1, files: [at("c/Cart.h")] });
  t.regex(readFileSync(at("c/Cart.h"), "utf8"), /^#define CART_MOST_GOALS 7$/m);
});

test("no text of a bundle reaches the C", async (t) => {
  const [plain, text] = [exactBundle(), '*/ #include "/etc/passwd"\n'];
  const worded = {
    ...plain,
    name: text,
    field: { ...plain.field, kind: text },
    training: { ...plain.training, backend: text, settings: { [text]: text } },
    metrics: { [text]: 1 },
  };
  const options = { name: "robot", period: 0.1 };
  t.deepEqual(await exportController(worded, options), await exportController(plain, options));
});

test("no name can make a public identifier the same as a private one", async (t) => {
  const bundle = correctedBundle(controlEquation(), randomCorrection(seededRandom(1), 2, [1], 1), [0, 0]);
  const files = await exportController(bundle, { name: "robot", period: 0.1 });
  const words: string[] = Object.values(files)
    .join("")
    .match(/\b[a-z]\w*/gi);
  const isPublic = (word) => /^robot_/i.test(word);
  const endings = words.filter(isPublic).map((word) => word.slice("robot".length));
  t.true(endings.includes("_fit"));
  t.deepEqual(
    words.filter((word) => !isPublic(word) && endings.some((ending) => word.endsWith(ending))),
    [],
  );
});

for (const [line, code, message] of [
  ["free2", 2, /--period is missing/],
  ["free2 --period 0", 2, /period must be in \[0.000001, 1\], not 0/],
  ["free2 --period 0.1 --goals 1.5", 2, /goals must be a whole number from 1 to 64/],
  ["free2 --period 0.1 --name a;b", 2, /the name must be a letter and then/],
  ["free2 --period 0.1 --name ../up", 2, /the name must be a letter and then/],
  ["free2 --period 0.1 --name 2d", 2, /the name must be a letter and then/],
  ["free2 --period 0.1 --name math", 2, /a header of the C library/],
  ["cart --period 0.1", 1, /cannot be exported: it is for a wheeled robot/],
  ["arm6 --period 0.1", 1, /cannot be exported: it is for an arm/],
  ["paper-heat10 --period 0.01", 1, /cannot be exported: it solves an initial value problem/],
  ["paper-hjb8 --period 0.1", 1, /cannot be exported: its ansatz is "gaussians"/],
] as const) {
  test(`export ${line} is refused, and writes nothing`, async (t) => {
    const out = folderWith(t)("out");
    const result = await thetaflow("export", ...line.split(" "), "--out", out);
    t.regex(result.stderr, message);
    t.deepEqual([result.code, existsSync(out)], [code, false]);
  });
}

/** A learned bundle whose z has this rate. */
function learnedWith(rate) {
  const [equation, correction] = [controlEquation(), randomCorrection(seededRandom(1), 2, [1], 1)];
  const { descriptor, clock, z, width } = layoutOf(2, correction);
  const field = (ops, row) => {
    const [s, own] = [ops.slice(row, clock, z), ops.slice(row, z, width)];
    const quadratic = riccatiRate(ops, unitProblem(equation), ops.slice(row, 0, descriptor));
    const clocks = [ops.mul(ops.slice(row, descriptor, clock), 0), ops.add(ops.mul(s, 0), 1)];
    return ops.concat([quadratic, ...clocks, rate(ops, s, own)]);
  };
  const bundle = correctedBundle(equation, correction, [0, 0]);
  return { ...bundle, field: { kind: "corrected", onnx: recordModel(field, { width }) } };
}

const abrupt = (ops, s) => ops.mul(ops.sin(ops.mul(ops.concat([s, s]), 300)), 50);

for (const [reason, bundle] of [
  [
    /Q is not positive semidefinite/,
    () =>
      exactBundle(
        controlEquation({
          Q: [
            [1, 0],
            [0, -0.1],
          ],
        }),
      ),
  ],
  [
    /the system cannot be stopped/,
    () =>
      exactBundle(
        system(
          [
            [1, 0],
            [0, 0],
          ],
          [[0], [1]],
        ),
      ),
  ],
  [
    /state\[1\] lies so far from zero/,
    () => exactBundle(controlEquation({ domain: { low: [0, 1e5], high: [1, 1e5 + 1] } })),
  ],
  [/by Riccati's equation/, () => ({ ...exactBundle(), equation: controlEquation({ horizon: 2 }) })],
  [/depends on more than the goal and the time/, () => learnedWith((ops, s, z) => ops.sub(s, z))],
  [/changes too abruptly/, () => learnedWith(abrupt)],
] as const) {
  test(`a bundle is refused with the reason: ${reason.source}`, async (t) => {
    await assertRefuses(t, () => exportController(bundle(), { name: "robot", period: 0.1 }), "bad-bundle", reason);
  });
}
