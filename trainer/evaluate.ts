import type { Bundle } from "../formats/bundle.js";
import { decodeBundle } from "../formats/codec.js";
import { ThetaflowError } from "../formats/errors.js";
import { type BundleKind, kindOf, type AnyBundle } from "../formats/kinds.js";
import type { ArmBundle } from "../formats/kinds.js";
import type { RobotBundle } from "../formats/robot.js";
import { isRecord } from "../formats/rules.js";
import { checkedBundle } from "../formats/schema/bundle.js";
import { unsuitedOption } from "../runtime/core/guards.js";
import type { Grid } from "../runtime/core/maps/grid.js";
import { type ArmEvaluation, evaluateArm } from "./arm/evaluation/evaluate.js";
import { localPath } from "./core/files/documents.js";
import { readBundle } from "./core/files/read-bundle.js";
import { faults, summary, type Schema } from "./core/files/validate.js";
import { evaluateFloor, type FloorEvaluation } from "./floor/evaluation/evaluate.js";
import { loadProblem } from "./load.js";
import { evaluateOperator } from "./operator/evaluation/evaluate.js";
import type { Evaluation } from "./operator/evaluation/evaluation.js";
import type { ProblemInput } from "./operator/problem/input.js";
/** Whatever `evaluate` may find. It is generic over this, with `Evaluation` as the default, as `loadRuntime` is. */
export type AnyEvaluation = Evaluation | ArmEvaluation | FloorEvaluation;

type Source = string | URL | Uint8Array | ArrayBuffer | AnyBundle;

export interface EvaluateOptions {
  /** The problem that the bundle was made from. Its running cost and its maps are used in place of the bundle's grid. */
  readonly problem?: string | URL | ProblemInput;
  /** For a wheeled robot: a ROS map's YAML file, or a grid. By default, each goal has a random floor. */
  readonly map?: string | URL | Grid;
  /** Chooses the cases and the noise; 1 by default. */
  readonly seed?: number;
  /** Terminal costs, or initial values; 12 by default. */
  readonly goals?: number;
  /** Starting states for each goal; 6 by default. */
  readonly starts?: number;
  /** Noisy runs from each start; 64 by default. */
  readonly runs?: number;
}

const optionsSchema: Schema = {
  type: "object",
  properties: {
    problem: { anyOf: [{ type: "string" }, { type: "object" }] },
    map: { anyOf: [{ type: "string" }, { type: "object" }] },
    seed: { type: "integer", minimum: 0 },
    goals: { type: "integer", minimum: 1, maximum: 10_000 },
    starts: { type: "integer", minimum: 1, maximum: 10_000 },
    // From a single run, the estimate of the optimum is that run's own cost.
    runs: { type: "integer", minimum: 2, maximum: 1_000_000 },
  },
  additionalProperties: false,
};

async function bundleFrom(given: Source): Promise<AnyBundle> {
  const source = given instanceof ArrayBuffer ? new Uint8Array(given) : localPath(given);
  if (typeof source === "string") return (await readBundle(source)).bundle;
  return source instanceof Uint8Array ? decodeBundle(source) : checkedBundle(source);
}

type Request = EvaluateOptions & Required<Pick<EvaluateOptions, "seed" | "goals" | "starts">>;

interface Evaluator {
  /** The options that suit it, beside `seed`, `goals` and `starts`. */
  readonly options: readonly (keyof EvaluateOptions)[];
  run(bundle: AnyBundle, request: Request): Promise<AnyEvaluation>;
}

const evaluators: Record<BundleKind, Evaluator> = {
  operator: {
    options: ["problem", "runs"],
    run: async (bundle: Bundle, { problem, ...request }) =>
      evaluateOperator(bundle, { ...request, problem: problem === undefined ? undefined : await loadProblem(problem) }),
  },
  arm: {
    options: [],
    run: (bundle: ArmBundle, { seed, goals, starts }) => evaluateArm(bundle, { seed, goals, starts }),
  },
  floor: { options: ["map"], run: evaluateFloor },
};

/**
 * Measures a bundle, given as a path, as bytes or decoded, on cases that training never saw: a robot, an arm or a
 * control problem in closed loop beside a baseline, and an initial value problem by its residual.
 */
export function evaluate(source: RobotBundle, options?: EvaluateOptions): Promise<FloorEvaluation>;
export function evaluate<Result extends AnyEvaluation = Evaluation>(
  source: Source,
  options?: EvaluateOptions,
): Promise<Result>;
export async function evaluate(source: Source, options: EvaluateOptions = {}): Promise<AnyEvaluation> {
  const found = faults(optionsSchema, options, isRecord(options) ? "" : "options");
  if (found.length > 0) throw new ThetaflowError("bad-option", summary(found));
  const bundle = await bundleFrom(source);
  const evaluator = evaluators[kindOf(bundle)];
  const suitable = ["seed", "goals", "starts", ...evaluator.options];
  const unsuited = unsuitedOption(options, suitable);
  if (unsuited) {
    const message = `${unsuited} does not suit this bundle, whose evaluation takes ${suitable.join(", ")}`;
    throw new ThetaflowError("bad-option", message);
  }
  const { seed = 1, goals = 12, starts = 6 } = options;
  return evaluator.run(bundle, { ...options, seed, goals, starts });
}
