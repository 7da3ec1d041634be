import Ajv from "ajv";
import test from "ava";
import fc from "fast-check";
import { readFileSync, readdirSync } from "node:fs";
import { parse } from "yaml";
import { builtInEquations } from "../../../trainer/operator/problem/equations.js";
import { loadProblem } from "../../../trainer/load.js";
import { publishedSchema, schemaFor } from "../../../trainer/schema.js";
import { checkSettings } from "../../../trainer/core/training/check-settings.js";
import { faults } from "../../../trainer/core/files/validate.js";
import { paperPreset } from "../../../trainer/core/training/settings.js";
import { assertRefuses } from "../../support/assertions.js";
import { folderWith } from "../../support/folder.js";

const floor = {
  dynamics: "single-integrator",
  domain: { low: [0, -1], high: [8, 1] },
  horizon: 4,
  epsilon: 0.1,
} as const;
const heat = { equation: "heat", dimension: 3, horizon: 0.1 } as const;
const disc = { kind: "disc", centre: [1, 0], radius: 0.5, cost: 3 } as const;

test("a double integrator gets its matrices and a velocity domain", async (t) => {
  const { equation, ansatz } = await loadProblem({ ...floor, dynamics: "double-integrator", R: [2, 3], Q: 5 });
  t.is(ansatz.kind, "soft-min");
  t.like(equation, { positions: 2, domain: { low: [0, -1, -3, -0.75], high: [8, 1, 3, 0.75] } });
  t.deepEqual(
    [equation.A, equation.B, equation.R, equation.Q[3]].map((entry) => JSON.stringify(entry)),
    ["[[0,0,1,0],[0,0,0,1],[0,0,0,0],[0,0,0,0]]", "[[0,0],[0,0],[1,0],[0,1]]", "[[2,0],[0,3]]", "[0,0,0,5]"],
  );
});

test("one's own A and B size the domain, and a singular Q is allowed", async (t) => {
  const dynamics = {
    A: [
      [0, 1],
      [-2, 0],
    ],
    B: [[0], [1]],
    positions: 1,
  };
  const Q = [
    [1, 1],
    [1, 1],
  ];
  const { equation } = await loadProblem({ ...floor, dynamics, domain: { low: -1, high: 2 }, Q });
  t.like(equation, { ...dynamics, Q, R: [[1]], domain: { low: [-1, -1], high: [2, 2] } });
});

test("an evolution problem takes a built-in equation or a module's", async (t) => {
  const problem = await loadProblem({ ...heat, starts: { axes: 1 } });
  t.like(problem, { rate: builtInEquations.heat, ansatz: { kind: "periodic" }, starts: { spread: 1, axes: 1 } });
  const at = folderWith(t, {
    "own.json": JSON.stringify({ ...heat, equation: { module: "f.mjs" } }),
    "f.mjs": "export default (ops, { second }) => ops.sum(second, 1);",
  });
  t.deepEqual((await loadProblem(at("own.json"))).equation, problem.equation);
});

test("a preset is spelled out beneath the settings beside it", (t) => {
  t.deepEqual(checkSettings({ preset: "paper", steps: 5, rate: undefined }), { ...paperPreset, steps: 5 });
  t.throws(() => checkSettings({ rate: NaN }), { code: "bad-option", message: "rate must be a number, not NaN" });
});

const mistakes: [object, RegExp][] = [
  [{ ...floor, horzion: 1 }, /^horzion is not a known key \(did you mean "horizon"\?\)/],
  [{ ...floor, epsilon: undefined, noise: 1 }, /did you mean "epsilon".*\n {2}epsilon is missing/],
  [{ ...floor, constructor: 1 }, /^constructor is not a known key/],
  [{ ...floor, horizon: "2" }, /^horizon must be a number, not "2"/],
  [{ ...floor, epsilon: 0 }, /^epsilon must be above 0, not 0/],
  [{ ...floor, dynamics: "double_integrator" }, /^dynamics must be .*did you mean "double-integrator"/],
  [{ ...floor, domain: undefined }, /^domain is missing/],
  [{ ...floor, domain: { low: -1, high: 1 } }, /^dimension is missing/],
  [{ ...floor, domain: { low: [0, 2], high: [1, 1] } }, /^domain.low\[1\] must be below domain.high\[1\] = 1, not 2/],
  [{ ...floor, dimension: 3 }, /^domain.low must have 3 entries/],
  [{ ...floor, velocities: { low: -1, high: 1 } }, /^velocities applies only/],
  [{ ...floor, dynamics: { A: [[0, 1], [0]], B: [[1], [1]] } }, /^dynamics.A\[1\] must have 2 entries/],
  [{ ...floor, dynamics: { A: [[0]], B: [[0]] } }, /^dynamics.B must not be all zeros/],
  [
    {
      ...floor,
      R: [
        [1, 2],
        [0, 1],
      ],
    },
    /^R must be symmetric, but R\[0\]\[1\] is 2/,
  ],
  [{ ...floor, R: [1, 0] }, /^R must be positive definite/],
  [
    {
      ...floor,
      Q: [
        [1e9, 0],
        [0, -1e-3],
      ],
    },
    /^Q must be positive semidefinite/,
  ],
  [
    {
      ...floor,
      Q: [
        [0, 1e-6],
        [1e-6, 0],
      ],
    },
    /^Q must be positive semidefinite/,
  ],
  [{ ...floor, obstacles: [disc, { ...disc, kind: "disk" }] }, /^obstacles\[1\].kind .*did you mean "disc"/],
  [{ ...floor, obstacles: [{ ...disc, center: [0, 0] }] }, /^obstacles\[0\].center .*did you mean "centre"/],
  [{ ...floor, obstacles: [{ ...disc, centre: [0] }] }, /^obstacles\[0\].centre must have 2 entries/],
  [{ ...floor, obstacles: [disc], ansatz: "gaussians" }, /^obstacles does not apply to the gaussians ansatz/],
  [{ ...floor, ansatz: { terms: 9 } }, /^ansatz.terms does not apply/],
  [{ ...floor, training: { steps: 1.5 } }, /^training.steps must be a whole number, not 1.5/],
  [{ ...heat, ansatz: "soft-min" }, /^ansatz must be "periodic"/],
  [{ ...heat, starts: { axes: 4 } }, /^starts.axes must be at most 3/],
  [{ ...heat, equation: (ops) => ops.laplacian() }, /^equation could not be recorded/],
  [{ ...heat, equation: (_, { second }) => second }, /^equation must give one column, not 3/],
];

for (const [input, message] of mistakes) {
  test(`refuses with ${message.source}, in case ${mistakes.findIndex(([other]) => other === input)}`, async (t) => {
    await assertRefuses(t, () => loadProblem(input as never), "bad-problem", message);
  });
}

const encodings: Record<string, (text: string) => Uint8Array> = {
  "a byte-order mark": (text) => Buffer.from(`\uFEFF${text}`),
  "Windows line ends": (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
  "UTF-16": (text) => Buffer.from(`\uFEFF${text}`, "utf16le"),
  "unmarked big-endian UTF-16": (text) => Buffer.from(text, "utf16le").swap16(),
};

for (const [name, encode] of Object.entries(encodings)) {
  test(`${name} makes no difference`, async (t) => {
    const input = { name: "Halle Süd", ...floor };
    const yaml = Object.entries(input).map(([key, value]) => `${key}: ${JSON.stringify(value)}\n`);
    const at = folderWith(t, { "a.json": encode(JSON.stringify(input, undefined, 1)), "a.YML": encode(yaml.join("")) });
    for (const file of ["a.json", "a.YML"]) t.deepEqual(await loadProblem(at(file)), await loadProblem(input));
  });
}

test("a broken file is named, with the line or the cause", async (t) => {
  const at = folderWith(t, {
    "a.json": '{\n"horizon": 1,\n}',
    "b.yaml": "horizon: 1\nhorizon: 2",
    "c.yaml": "",
    "d.mjs": "export const problem = {};",
    "e.json": Buffer.from(JSON.stringify({ ...floor, name: "Süd" }), "latin1"),
    "f.txt": "",
  });
  const messages = [
    /a.json: .*JSON.*line 3/,
    /b.yaml: .*unique at line 2/,
    /not empty/,
    /no default export/,
    /name .*UTF-8/,
    /must end in/,
  ];
  for (const [i, file] of readdirSync(at()).sort().entries()) {
    await assertRefuses(t, () => loadProblem(at(file)), "bad-problem", messages[i]);
  }
  await assertRefuses(t, () => loadProblem(at("none.yaml")), "unreadable-file", /none.yaml: there is no such file/);
});

const published = JSON.parse(readFileSync("examples/bundles/problem.schema.json", "utf8"));
const examples = readdirSync("examples/bundles").filter((file) => file.endsWith(".yaml"));

test("the published schema is current: scripts/write-schema.ts regenerates it", (t) => {
  t.deepEqual(published, JSON.parse(publishedSchema()));
});

test("every shipped problem loads", async (t) => {
  for (const file of examples) t.is(`${(await loadProblem(`examples/bundles/${file}`)).name}.yaml`, file);
});

test("Ajv, given the published schema, agrees with the loader on damaged problems", (t) => {
  const accepts = new Ajv().compile(published);
  const originals = examples.map((file) => parse(readFileSync(`examples/bundles/${file}`, "utf8")));
  const slots = (node) =>
    Object.entries(node).flatMap(([key, value]) => [{ node, key }, ...(typeof value === "object" ? slots(value) : [])]);
  const junk = fc.oneof(
    fc.jsonValue({ maxDepth: 1, noUnicodeString: true }),
    fc.constantFrom(0, 1, -1, 0.5, 65, [1, 2], "disc", undefined),
  );
  const verdicts = new Set();
  fc.assert(
    fc.property(fc.constantFrom(...originals), fc.nat(), junk, (original, place, value) => {
      const copy = structuredClone(original);
      const { node, key } = slots(copy)[place % slots(copy).length];
      node[key] = value;
      const damaged = JSON.parse(JSON.stringify(copy));
      const ours = faults(schemaFor(damaged), damaged).length === 0;
      verdicts.add(ours);
      // A whole number past 2⁵³ is an integer to Ajv alone.
      return ours === accepts(damaged) || Math.abs(value) > 2 ** 53;
    }),
    { seed: 1, numRuns: 1500 },
  );
  t.is(verdicts.size, 2);
});
