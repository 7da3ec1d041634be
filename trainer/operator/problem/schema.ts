// What the problem file of a linear system or a PDE may hold.
import { limits } from "../../../formats/limits.js";
import {
  about,
  anyOf,
  code,
  count,
  heading,
  kind,
  nonNegative,
  number,
  positive,
  record,
  text,
  word,
} from "../../core/files/schema-parts.js";
import type { Schema } from "../../core/files/validate.js";
import { settings } from "../../core/training/settings-schema.js";
import { builtInEquations } from "./equations.js";

/** The most coordinates that a state may have. */
export const MAX_AXES = 64;

const perAxis = (items: Schema): Schema => ({ type: "array", items, minItems: 1, maxItems: MAX_AXES });

const vector = perAxis(number);
const matrix = perAxis(vector);
const weight = anyOf(number, perAxis(anyOf(number, vector)));
const box = record({ low: anyOf(number, vector), high: anyOf(number, vector) }, ["low", "high"]);

// A bound has no type here, since a schema's numbers are finite. `withConstraints` checks it.
const bound = about("One number for every axis, or a list. For no bound, write null, or .inf or -.inf in YAML.", {});
const range = record({ low: bound, high: bound });
const constraints = record({
  control: range,
  state: range,
  margin: about("The least distance from every disc and box. Without it, obstacles are only costs.", nonNegative),
});

const step = about(
  "For discrete matrices: the time that x ← Ax + Bα takes. By default 0, for continuous ones.",
  nonNegative,
);
const cost = about("Paid per unit of time deep inside the obstacle.", positive);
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

export function shared(...ansatzKinds: string[]): Record<string, Schema> {
  const ansatz = word(...ansatzKinds);
  return {
    ...heading,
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
    constraints: about("What must hold at every tick. The runtime then needs a `period`.", constraints),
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
