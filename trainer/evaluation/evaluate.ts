import type { Bundle } from "../../formats/bundle.js";
import { decodeBundle } from "../../formats/codec.js";
import { ThetaflowError } from "../../formats/errors.js";
import { type AnyBundle, type BundleKind, kindOf } from "../../formats/kinds.js";
import type { RobotBundle } from "../../formats/robot.js";
import { checkedBundle } from "../../formats/schema/bundle.js";
import type { Grid } from "../../runtime/maps/grid.js";
import type { Report } from "../../runtime/report.js";
import { readBundle } from "../files/read-bundle.js";
import { localPath } from "../files/documents.js";
import type { ProblemInput } from "../problems/input.js";
import { loadProblem } from "../problems/load.js";
import type { Problem } from "../problems/problem.js";
import { estimateSolidCells } from "../problems/solid-cells.js";
import { faults, isRecord, summary, type Schema } from "../files/validate.js";
import { type ArmEvaluation, evaluateArm } from "./arm/evaluate.js";
import type { ArmBundle } from "./arm/moves.js";
import { safetyWarnings } from "./closed-loop.js";
import { evaluateControl, type ControlFindings } from "./control.js";
import type { Evaluation } from "./evaluation.js";
import { evaluateEvolution, type EvolutionFindings } from "./evolution.js";
import { evaluateFloor, type FloorEvaluation } from "./floor/evaluate.js";
import { overall } from "./spread.js";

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

async function problemOf(bundle: Bundle, source: string | URL | ProblemInput): Promise<Problem> {
  const problem = await loadProblem(source);
  const stored = new Map(Object.entries(bundle.equation));
  const flat = (value: unknown): string => JSON.stringify(value, ["low", "high"]);
  const [key] =
    Object.entries(problem.equation).find(
      ([key, value]) => key !== "obstacles" && flat(value) !== flat(stored.get(key)),
    ) ?? [];
  if (key) throw new ThetaflowError("bad-option", `The bundle was made from another problem: they differ in ${key}`);
  return problem;
}

function warningsOf(
  findings: Omit<ControlFindings, "reports"> | Omit<EvolutionFindings, "reports">,
  reports: readonly Report[],
): string[] {
  const doubtful = reports.filter(({ status }) => status !== "ok");
  const warnings = doubtful
    .slice(0, 1)
    .map(({ message }) => `${doubtful.length} of ${reports.length} plans were not "ok". The first: ${message}`);
  if (findings.kind === "evolution") {
    if (!(overall(findings.residual) < 1))
      warnings.push("The residual is no better than that of a solution that never moves.");
  } else if (!(findings.closedLoop.cost < findings.closedLoop.baselineCost)) {
    warnings.push(`The cost is no better than that of ${findings.baseline}.`);
  }
  return warnings;
}

type Request = EvaluateOptions & Required<Pick<EvaluateOptions, "seed" | "goals" | "starts">>;

async function evaluateOperator(bundle: Bundle, request: Request): Promise<Evaluation> {
  const { problem, seed, goals, starts, runs = 64 } = request;
  const { name, equation, training } = bundle;
  const given = problem === undefined ? undefined : await problemOf(bundle, problem);
  const obstacles = equation.kind === "control" ? equation.obstacles : [];
  const { running, crossesSolid }: Partial<Problem> = given ?? { crossesSolid: estimateSolidCells(obstacles) };

  const { reports, ...findings } =
    equation.kind === "control"
      ? await evaluateControl(bundle, equation, { running, crossesSolid, seed, goals, starts, runs })
      : await evaluateEvolution(bundle, equation, { seed, goals });
  const statuses: Record<string, number> = {};
  for (const { status } of reports) statuses[status] = (statuses[status] ?? 0) + 1;
  const warnings = warningsOf(findings, reports);
  if (findings.kind === "control" && obstacles.length > 0)
    warnings.push(...safetyWarnings(findings.closedLoop, !given));
  return { name, seed, goals, statuses, warnings, ...findings, curve: training.curve };
}

interface Evaluator {
  /** The options that suit it, beside `seed`, `goals` and `starts`. */
  readonly options: readonly (keyof EvaluateOptions)[];
  run(bundle: AnyBundle, request: Request): Promise<AnyEvaluation>;
}

const evaluators: Record<BundleKind, Evaluator> = {
  operator: { options: ["problem", "runs"], run: evaluateOperator },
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
  const misfit = Object.values(evaluators)
    .flatMap((other) => other.options)
    .find((name) => options[name] !== undefined && !evaluator.options.includes(name));
  if (misfit) {
    const suitable = ["seed", "goals", "starts", ...evaluator.options].join(", ");
    throw new ThetaflowError("bad-option", `${misfit} does not suit this bundle, whose evaluation takes ${suitable}`);
  }
  const { seed = 1, goals = 12, starts = 6 } = options;
  return evaluator.run(bundle, { ...options, seed, goals, starts });
}
