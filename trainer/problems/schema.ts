// The one statement of what a problem file may hold. The published JSON Schema is generated from it.
import { limits } from "../../formats/limits.js";
import { armSchema } from "./arm/schema.js";
import { about, anyOf, kind, number, positive, record, text, word } from "./schema-parts.js";
import { builtInEquations } from "./equations.js";
import { robotSchema } from "./robot.js";
import type { Settings } from "./training-settings.js";
import { isRecord, type Schema } from "../files/validate.js";

/** The most coordinates that a state may have. */
export const MAX_AXES = 64;

const nonNegative: Schema = { type: "number", minimum: 0 };
const count: Schema = { type: "integer", minimum: 1 };
const code: Schema = { type: "function" };

const perAxis = (items: Schema): Schema => ({ type: "array", items, minItems: 1, maxItems: MAX_AXES });

const vector = perAxis(number);
const matrix = perAxis(vector);
const weight = anyOf(number, perAxis(anyOf(number, vector)));
const box = record({ low: anyOf(number, vector), high: anyOf(number, vector) }, ["low", "high"]);

const settings: Record<keyof Settings | "preset", Schema> = {
  preset: about("The optimiser settings and stopping rule of Gaby and Ye. Other keys override it.", word("paper")),
  seed: about("The same seed gives the same weights.", { type: "integer", minimum: 0 }),
  steps: about("The number of training steps.", count),
  batch: about("Values of θ in one step.", count),
  points: about("Values of x at which one step takes the residual.", count),
  rate: about("The peak learning rate.", positive),
  optimiser: word("adam", "soap"),
  schedule: word("cosine", "constant"),
  clip: about("The longest gradient, or 0 for no limit.", nonNegative),
  plateau: about("Stop once the loss falls by less than this share a step, or 0 to take every step.", nonNegative),
  method: word("residual", "adjoint", "least-squares"),
  augment: about("For the adjoint method: how many starts get a target.", { type: "integer", minimum: 0 }),
  validations: about("How many times in a run the held-out error is measured.", count),
};

export const settingsSchema = record({
  ...settings,
  steps: about("The number of training steps. With 0, a robot drives by pursuit.", { type: "integer", minimum: 0 }),
});

const step = about(
  "For discrete matrices: the time that x ← Ax + Bα takes. By default 0, for continuous ones.",
  nonNegative,
);
const cost = about("Paid per unit of time at the obstacle's heart.", positive);
const edge = about("The width of the soft rim. By default, 1/12 of the domain's shortest side.", positive);
const path = about("Relative to the problem file.", text);

const obstacle = anyOf(
  kind("bump", { centre: vector, width: positive, cost }, ["centre", "width", "cost"]),
  kind("disc", { centre: vector, radius: positive, edge, cost }, ["centre", "radius", "cost"]),
  kind("box", { low: vector, high: vector, edge, cost }, ["low", "high", "cost"]),
  kind(
    "map",
    {
      path,
      cost,
      edge,
      inflate: about("How far from an occupied cell the full cost reaches: the robot's radius.", nonNegative),
      unknown: about("What unknown cells count as. By default, occupied.", word("occupied", "free")),
    },
    ["path", "cost"],
  ),
  kind("module", { path }, ["path"]),
  kind("graph-model", { path, scale: about("Multiplies the model's output.", positive) }, ["path"]),
  code,
);

function shared(...ansatzKinds: string[]): Record<string, Schema> {
  const ansatz = word(...ansatzKinds);
  return {
    $schema: text,
    name: about("By default, the file's name.", text),
    horizon: about("The longest time that a plan covers.", positive),
    dimension: about("The number of axes of `domain`, where its bounds are single numbers.", {
      ...count,
      maximum: MAX_AXES,
    }),
    ansatz: anyOf(ansatz, record({ kind: ansatz, terms: count, features: count, branches: count })),
    field: about(
      "The network behind a learned field.",
      record({ kind: word("shared", "gated"), width: count, depth: { ...count, maximum: limits.nodes } }),
    ),
    training: record(settings),
  };
}

export const controlSchema = record(
  {
    ...shared("soft-min", "gaussians"),
    dynamics: about(
      "dx = Ax dt + B(α dt + noise). `positions` is how many leading coordinates the obstacles depend on.",
      anyOf(
        word("single-integrator", "double-integrator"),
        record({ A: matrix, B: matrix, step, positions: count }, ["A", "B"]),
      ),
    ),
    domain: about("The positions to cover; with your own A and B, the states. By default, the map's extent.", box),
    velocities: about("For a double integrator: the velocities to cover. By default, ±1.5·width/horizon.", box),
    epsilon: about("The noise: each control is disturbed by √(2ε) R^(−½) dW.", positive),
    R: about("The weight in ½αᵀRα: a number, a diagonal or a matrix. By default, 1.", weight),
    Q: about("The weight in ½xᵀQx: a number, a diagonal or a matrix. By default, 0.", weight),
    obstacles: about("Running costs, which add up.", { type: "array", items: obstacle }),
  },
  ["dynamics", "epsilon", "horizon"],
);

export const evolutionSchema = record(
  {
    ...shared("periodic"),
    equation: about(
      "F in ∂u/∂t = F[u]: a built-in one, or the default export of a JS module.",
      anyOf(word(...Object.keys(builtInEquations)), record({ module: path }, ["module"]), code),
    ),
    domain: about("One period of each axis. By default, −1 to 1.", box),
    starts: about("The initial values to train on.", record({ spread: positive, axes: count, amplitude: positive })),
  },
  ["equation", "horizon"],
);

const { $schema, name, ansatz, field, training } = shared("soft-min");

const armProblemSchema = record({ $schema, name, arm: armSchema, ansatz, field, training }, ["arm"]);

const robotProblemSchema = record(
  {
    $schema,
    name,
    robot: robotSchema,
    policy: about(
      "The network's hidden layers.",
      record({ width: { ...count, maximum: 512 }, depth: { ...count, maximum: 8 } }),
    ),
    training: settingsSchema,
  },
  ["robot"],
);

/** The key that marks each kind of problem file. One with none of them is a control problem. */
const markedSchemas: Readonly<Record<string, Schema>> = {
  equation: evolutionSchema,
  arm: armProblemSchema,
  robot: robotProblemSchema,
};

export const schemaFor = (document: unknown): Schema =>
  Object.entries(markedSchemas).find(([key]) => isRecord(document) && document[key] !== undefined)?.[1] ??
  controlSchema;

/** The JSON Schema for editors and other tools: all of the above but functions. */
export function publishedSchema(): string {
  const schema = {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "thetaflow problem file",
    ...Object.entries(markedSchemas).reduceRight<object>(
      (otherwise, [key, then]) => ({ if: { type: "object", required: [key] }, then, else: otherwise }),
      controlSchema,
    ),
  };
  const withoutCode = (key: string, value: unknown): unknown =>
    key === "anyOf" ? (value as Schema[]).filter((option) => option !== code) : value;
  return JSON.stringify(schema, withoutCode);
}
