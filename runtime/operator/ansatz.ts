import type { AnsatzSpec, Box, Equation } from "../../formats/bundle.js";
import type { Cost } from "../core/costs/cost.js";
import type { Trajectory } from "../core/numerics/ode/trajectory.js";
import type { Random } from "../core/numerics/random.js";
import type { Sliced } from "../core/numerics/slices.js";
import type { FitStatus } from "../core/report.js";

/** The family u_θ: how to find θ(0), and how to read u from θ(s). It knows nothing of the field or the solver. */
export interface Ansatz {
  /** The length of one row of θ. */
  readonly width: number;
  fit(cost: Cost, request: FitRequest): Sliced<Start>;
  /** θ(0) from named blocks in the user's units. Throws "bad-input" on a wrong block. */
  start(parameters: Parameters): Start;
  /** Checks a solved plan against the equation, and lowers its status if the field has not followed it. */
  audit?(start: Start, trajectory: Trajectory): Sliced<Start>;
  evaluator(trajectory: Trajectory, offset: number): Evaluator;
}

export interface AnsatzSetting<Spec extends AnsatzSpec> {
  readonly spec: Spec;
  readonly equation: Equation;
  readonly range: Box;
  /** Whether to try the WebAssembly kernels before their plain twins. */
  readonly simd: boolean;
}

/** Named flat blocks, each [term][axis]. */
export type Parameters = Readonly<Record<string, ArrayLike<number>>>;

/** The options of a fit, already checked. What is undefined is the ansatz's to choose. */
export interface FitRequest {
  readonly random: Random;
  /** Where the robot may start, in the user's units. */
  readonly region: Box;
  /** The plan's horizon as a share of the trained one, in (0, 1]. */
  readonly span: number;
  readonly tolerance?: number;
  /** The most terms to use. */
  readonly terms?: number;
  /** The last plan's start, to begin from. */
  readonly warm?: Start;
  /** Once true, the fit returns the best that it has. */
  outOfTime(): boolean;
}

/** θ(0), and how far it can be trusted. */
export interface Start {
  /** [row][width]. */
  readonly theta: Float64Array;
  /** A constant added to u, kept out of θ so that it costs no precision. */
  readonly offset: number;
  readonly status: FitStatus;
  /** The cause and a remedy; empty when the status is "ok". */
  readonly message: string;
  /** The relative error on points that the fit never saw, not squared. Zero where nothing was fitted. */
  readonly error: number;
  readonly terms: number;
  /** How many times the cost was called. */
  readonly evaluations: number;
}

/** One query and its answer. Numbers pass through this record, since V8 would box them as arguments or results. */
export interface Probe {
  /** In: the state in the user's units, all finite. */
  readonly x: Float64Array;
  /** In: τ / trained horizon, within the trajectory. */
  s: number;
  /** Out: u, in the user's units. */
  value: number;
  /** Out: ∇u, in the user's units. */
  readonly gradient: Float64Array;
}

/** Reads one plan. It allocates nothing. */
export interface Evaluator {
  evaluate(probe: Probe): void;
}

/** How closely to follow a field when the caller does not say. */
export interface Accuracy {
  /** The relative error allowed in one step. */
  readonly tolerance: number;
  /** For a column of θ, the size below which its error is held to tolerance·scale instead. */
  scale(column: number): number;
  readonly maxSteps: number;
}
