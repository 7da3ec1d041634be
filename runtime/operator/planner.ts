import type { Bundle } from "../../formats/bundle.js";
import { ThetaflowError } from "../../formats/errors.js";
import { isRecord } from "../../formats/rules.js";
import { withConstraints } from "../../formats/schema/constraints.js";
import { type Cost, requireCost } from "../core/costs/cost.js";
import { badInput, readVector } from "../core/guards.js";
import { Job, LatestWins } from "../core/job.js";
import type { Limits } from "../core/limits.js";
import { seededRandom } from "../core/numerics/random.js";
import type { Path } from "../core/path.js";
import type { PathOptions } from "../core/path.js";
import type { Progress, Report } from "../core/report.js";
import { disposedError } from "../core/runtime.js";
import type { Parameters, Start } from "./ansatz.js";
import type { OperatorFitOptions, OperatorLoadOptions, OperatorRuntime, Outcome } from "./api.js";
import { operatorPart } from "./api.js";
import type { PlanOptions } from "./api.js";
import type { ControlLoop, Violation } from "./constrained/constrained.js";
import { builtIn } from "./engines/built-in.js";
import { controlProblem } from "./linear/dynamics.js";
import { Limiter } from "./linear/limiter.js";
import { holding, loadBundle, type LoadedBundle } from "./loaded-bundle.js";
import { checkFitOptions, checkPlanOptions } from "./options.js";
import { Plan } from "./plan.js";
import type { Residual, ResidualOptions } from "./residual.js";
import { fitAbout, type SetPoint, setPointOf } from "./set-point.js";
import { type Solution, Solver } from "./solver.js";

/** The method of Gaby and Ye: fit θ(0) to the cost, integrate θ′ = V(θ), and read the control from u_θ. */
export class OperatorPlanner implements OperatorRuntime {
  readonly bundle: Bundle;
  readonly engine: string;
  readonly dimension: number;
  readonly controls: number;
  readonly requiredPeriod?: number;

  readonly #loaded: LoadedBundle;
  readonly #limiter: Limiter;
  readonly #state: Float64Array;
  /** Where there are constraints. It outlasts each plan, as the robot's motion does. */
  #loop?: ControlLoop;
  #plan?: Plan;
  /** θ(0) of the plan in force, for a warm start. */
  #start?: Start;
  readonly #jobs = new LatestWins();
  #disposed = false;

  constructor(loaded: LoadedBundle, limiter: Limiter) {
    const { equation } = loaded.bundle;
    loaded.hold();
    this.bundle = loaded.bundle;
    this.engine = loaded.engine;
    this.dimension = equation.domain.low.length;
    this.controls = equation.kind === "control" ? equation.R.length : 0;
    this.#loaded = loaded;
    this.#limiter = limiter;
    this.#loop = loaded.constrained?.loop(limiter);
    this.requiredPeriod = loaded.constrained?.tables.period;
    this.#state = new Float64Array(this.dimension);
  }

  get plan(): Plan | undefined {
    return this.#plan;
  }

  async fit(cost: Cost, options: OperatorFitOptions = {}): Promise<Report> {
    requireCost("the cost", cost);
    this.#checkAlive();
    const checked = checkFitOptions(options, this.bundle.equation, this.#loaded.sampler?.period);
    const { seed = 0, region = this.bundle.equation.domain, tolerance, terms, timeBudgetMs = Infinity } = checked;
    const setPoint = setPointOf(this.bundle, checked.setPoint);
    return this.#replan(checked, setPoint, async ({ job, span }) => {
      const warm = checked.warmStart ? this.#start : undefined;
      const outOfTime = (): boolean => job.elapsedMs >= timeBudgetMs;
      const request = { random: seededRandom(seed), region, span, tolerance, terms, warm, outOfTime };
      return job.run(await fitAbout(this.#loaded, setPoint, cost, request));
    });
  }

  async start(parameters: Parameters, options: PlanOptions = {}): Promise<Report> {
    this.#checkAlive();
    const start = this.#read(parameters);
    return this.#replan(
      checkPlanOptions("start", options, this.bundle.equation, this.#loaded.sampler?.period),
      undefined,
      async () => start,
    );
  }

  async startAll(batch: readonly Parameters[], options: PlanOptions = {}): Promise<Outcome[]> {
    this.#checkAlive();
    if (!Array.isArray(batch)) throw badInput("the batch", "an array of parameters", batch);
    const starts = Array.from(batch, (parameters: Parameters, index) => this.#read(parameters, `start ${index}: `));
    const checked = checkPlanOptions("startAll", options, this.bundle.equation, this.#loaded.sampler?.period);
    if (starts.length === 0) return [];
    const job = new Job(() => (this.#disposed || checked.signal?.aborted ? "aborted" : undefined));
    const solver = new Solver(this.#loaded, checked, job, { limiter: this.#limiter });
    const solutions = await holding(this.#loaded, () => solver.run(starts.length, () => solver.solve(starts)));
    return solutions.map((solution) => this.#outcome(solver, solver.confirm(solution)));
  }

  control(x: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    return (this.#loop ?? this.#controlPlan("control")).control(x, t, out);
  }

  value(x: ArrayLike<number>, t: number): number {
    return this.#current().value(x, t);
  }

  gradient(x: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    return this.#current().gradient(x, t, out);
  }

  controlAll(states: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    return this.#controlPlan("controlAll").controlAll(states, t, out);
  }

  valueAll(states: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    return this.#current().valueAll(states, t, out);
  }

  path(x: ArrayLike<number>, t?: number, options?: PathOptions): Path {
    return (this.#loop ?? this.#controlPlan("path")).path(x, t, options);
  }

  async residual(options?: ResidualOptions): Promise<Residual[]> {
    return this.#current().residual(options);
  }

  progress(x: ArrayLike<number>): Progress {
    return this.#filtered("progress").progress(x);
  }

  violations(x: ArrayLike<number>): Violation[] {
    return this.#filtered("violations").violations(x);
  }

  cancel(): void {
    this.#filtered("cancel").follow(undefined);
    this.#jobs.cancel();
    this.#plan = this.#start = undefined;
  }

  covers(x: ArrayLike<number>): boolean {
    const { kind, domain } = this.bundle.equation;
    const state = readVector("x", x, this.#state);
    return kind === "evolution" || state.every((entry, k) => entry >= domain.low[k] && entry <= domain.high[k]);
  }

  setLimits(limits: Limits): void {
    this.#checkAlive();
    this.#limiter.set(limits);
  }

  fork(): this {
    this.#checkAlive();
    return new OperatorPlanner(this.#loaded, this.#limiter.copy()) as this;
  }

  async dispose(): Promise<void> {
    if (this.#disposed) return;
    this.#disposed = true;
    this.#jobs.cancel();
    this.#plan = this.#start = this.#loop = undefined;
    await this.#loaded.release();
  }

  #checkAlive(): void {
    if (this.#disposed) throw disposedError();
  }

  #current(): Plan {
    if (this.#plan) return this.#plan;
    this.#checkAlive();
    throw new ThetaflowError("no-plan", "there is no plan yet: await fit or start, and check that it was adopted");
  }

  /** The wrong kind of bundle is named before the lack of a plan, since no plan would cure it. */
  #controlPlan(caller: string): Plan {
    controlProblem(this.bundle.equation, caller);
    return this.#current();
  }

  #filtered(caller: string): ControlLoop {
    if (this.#loop) return this.#loop;
    this.#checkAlive();
    const subject = operatorPart.subject(this.bundle);
    const remedy = this.controls > 0 ? ", unless it is loaded with `constraints` and a `period`" : "";
    throw new ThetaflowError("wrong-kind", `${caller} does not suit this bundle, which is for ${subject}${remedy}`);
  }

  #read(parameters: Parameters, label = ""): Start {
    try {
      if (!isRecord(parameters)) throw badInput("the parameters", "an object of named blocks", parameters);
      return this.#loaded.ansatz.start(parameters);
    } catch (error) {
      throw label && error instanceof ThetaflowError ? new ThetaflowError(error.code, label + error.message) : error;
    }
  }

  async #replan(
    options: PlanOptions,
    setPoint: SetPoint | undefined,
    find: (solver: Solver) => Promise<Start>,
  ): Promise<Report> {
    const solver = new Solver(this.#loaded, options, this.#jobs.begin(options.signal), {
      limiter: this.#limiter,
      setPoint,
    });
    const [found] = await holding(this.#loaded, () => solver.run(1, async () => solver.solve([await find(solver)])));
    const solution = solver.confirm(found);
    // An error of 1 is that of no control at all, which is no reason to give up a plan.
    const { status, error } = solution.report;
    if (this.#plan && status === "out-of-time" && error >= 1) return { ...solution.report, adopted: false };
    const { report, plan } = this.#outcome(solver, solution);
    if (!plan) return report;
    [this.#plan, this.#start] = [plan, solution.start];
    this.#loop?.follow(solution.course);
    return report;
  }

  #outcome({ options, context }: Solver, { report, evaluator, feedback, course }: Solution): Outcome {
    if (!evaluator) return { report };
    const { horizon = this.bundle.equation.horizon, receding = false } = options;
    const parts = { loaded: this.#loaded, limiter: this.#limiter, setPoint: context?.setPoint };
    const loop = this.#loaded.constrained?.loop(this.#limiter, course);
    return { report, plan: new Plan({ ...parts, evaluator, feedback, loop, report, horizon, receding }) };
  }
}

export async function createPlanner(
  bundle: Bundle,
  { engine = builtIn, simd = true, limits, period, constraints }: OperatorLoadOptions,
): Promise<OperatorPlanner> {
  if (constraints) {
    const equation = withConstraints(controlProblem(bundle.equation, "constraints"), constraints, "bad-option");
    bundle = { ...bundle, equation };
  }
  const limiter = new Limiter(bundle.equation, limits);
  return new OperatorPlanner(await loadBundle(bundle, engine, simd, period), limiter);
}
