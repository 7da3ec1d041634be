import type { Bundle } from "../../formats/bundle.js";
import { ThetaflowError } from "../../formats/errors.js";
import { badInput, isRecord, readVector } from "../core/guards.js";
import type { Cost } from "../core/costs/cost.js";
import { controlProblem } from "./linear/dynamics.js";
import type { Path } from "../core/path.js";
import { seededRandom } from "../core/numerics/random.js";
import type { FitOptions, PathOptions, PlanOptions } from "../core/options.js";
import type { Failure, Report } from "../core/report.js";
import { Limiter } from "./linear/limiter.js";
import type { Limits } from "../core/limits.js";
import type { Parameters, Start } from "./ansatz.js";
import { disposedError, type Planner, type PlannerOptions } from "../core/planner.js";
import { Job, type Solution } from "./job.js";
import { holding, loadBundle, type LoadedBundle } from "./loaded-bundle.js";
import { checkFitOptions, checkPlanOptions } from "./options.js";
import { Plan } from "./plan.js";
import type { Queries } from "./queries.js";
import type { Residual, ResidualOptions } from "./residual.js";
import { fitAbout, type SetPoint, setPointOf } from "./set-point.js";

/** One result of `startAll`. There is a plan wherever `report.adopted` is true. */
export interface Outcome {
  readonly report: Report;
  readonly plan?: Plan;
}

/** The method of Gaby and Ye: fit θ(0) to the cost, integrate θ′ = V(θ), and read the control from u_θ. */
export class OperatorPlanner implements Planner, Queries {
  readonly subject: string;
  readonly bundle: Bundle;
  readonly engine: string;
  readonly dimension: number;
  readonly controls: number;

  readonly #loaded: LoadedBundle;
  readonly #limiter: Limiter;
  readonly #state: Float64Array;
  #plan?: Plan;
  /** θ(0) of the plan in force, for a warm start. */
  #start?: Start;
  /** The one job whose plan may still be adopted. */
  #latest?: Job;
  #disposed = false;

  constructor(loaded: LoadedBundle, limiter: Limiter) {
    const { equation } = loaded.bundle;
    loaded.hold();
    this.subject = equation.kind === "control" ? "a linear system" : "an initial value problem";
    this.bundle = loaded.bundle;
    this.engine = loaded.engine;
    this.dimension = equation.domain.low.length;
    this.controls = equation.kind === "control" ? equation.R.length : 0;
    this.#loaded = loaded;
    this.#limiter = limiter;
    this.#state = new Float64Array(this.dimension);
  }

  get plan(): Plan | undefined {
    return this.#plan;
  }

  async fit(cost: Cost, options: FitOptions): Promise<Report> {
    this.#checkAlive();
    const checked = checkFitOptions(options, this.bundle.equation);
    const { seed = 0, region = this.bundle.equation.domain, tolerance, terms, timeBudgetMs = Infinity } = checked;
    const setPoint = setPointOf(this.bundle, checked.setPoint);
    return this.#replan(checked, setPoint, async (job) => {
      const warm = checked.warmStart ? this.#start : undefined;
      const outOfTime = (): boolean => job.elapsedMs >= timeBudgetMs;
      const request = { random: seededRandom(seed), region, span: job.span, tolerance, terms, warm, outOfTime };
      return job.search(await fitAbout(this.#loaded, setPoint, cost, request));
    });
  }

  async start(parameters: Parameters, options: PlanOptions = {}): Promise<Report> {
    this.#checkAlive();
    const start = this.#read(parameters);
    return this.#replan(checkPlanOptions("start", options, this.bundle.equation), undefined, async () => start);
  }

  async startAll(batch: readonly Parameters[], options: PlanOptions = {}): Promise<Outcome[]> {
    this.#checkAlive();
    if (!Array.isArray(batch)) throw badInput("the batch", "an array of parameters", batch);
    const starts = Array.from(batch, (parameters: Parameters, index) => this.#read(parameters, `start ${index}: `));
    const checked = checkPlanOptions("startAll", options, this.bundle.equation);
    if (starts.length === 0) return [];
    const job = this.#job(checked, undefined, () => false);
    const solutions = await holding(this.#loaded, () => job.run(starts.length, () => job.solve(starts)));
    return solutions.map((solution) => this.#outcome(job, job.confirm(solution)));
  }

  control(x: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    return this.#steering("control").control(x, t, out);
  }

  value(x: ArrayLike<number>, t: number): number {
    return this.#current().value(x, t);
  }

  gradient(x: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    return this.#current().gradient(x, t, out);
  }

  controlAll(states: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    return this.#steering("controlAll").controlAll(states, t, out);
  }

  valueAll(states: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    return this.#current().valueAll(states, t, out);
  }

  path(x: ArrayLike<number>, t?: number, options?: PathOptions): Path {
    return this.#steering("path").path(x, t, options);
  }

  async residual(options?: ResidualOptions): Promise<Residual[]> {
    return this.#current().residual(options);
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

  fork(): OperatorPlanner {
    this.#checkAlive();
    return new OperatorPlanner(this.#loaded, this.#limiter.copy());
  }

  async dispose(): Promise<void> {
    if (this.#disposed) return;
    this.#disposed = true;
    this.#plan = this.#start = undefined;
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
  #steering(caller: string): Plan {
    controlProblem(this.bundle.equation, caller);
    return this.#current();
  }

  #read(parameters: Parameters, label = ""): Start {
    try {
      if (!isRecord(parameters)) throw badInput("the parameters", "an object of named blocks", parameters);
      return this.#loaded.ansatz.start(parameters);
    } catch (error) {
      throw label && error instanceof ThetaflowError ? new ThetaflowError(error.code, label + error.message) : error;
    }
  }

  #job(options: PlanOptions, setPoint: SetPoint | undefined, superseded: () => boolean): Job {
    const unwanted = (): Failure | undefined => (this.#disposed ? "aborted" : superseded() ? "superseded" : undefined);
    return new Job(this.#loaded, options, unwanted, { limiter: this.#limiter, setPoint });
  }

  async #replan(
    options: PlanOptions,
    setPoint: SetPoint | undefined,
    find: (job: Job) => Promise<Start>,
  ): Promise<Report> {
    const job: Job = this.#job(options, setPoint, () => this.#latest !== job);
    // A call that is aborted before it begins does not displace the one in progress.
    if (!options.signal?.aborted) this.#latest = job;
    const [found] = await holding(this.#loaded, () => job.run(1, async () => job.solve([await find(job)])));
    const solution = job.confirm(found);
    // An error of 1 is that of no control at all, which is no reason to give up a plan.
    const { status, error } = solution.report;
    if (this.#plan && status === "out-of-time" && error >= 1) return { ...solution.report, adopted: false };
    const { report, plan } = this.#outcome(job, solution);
    if (plan) [this.#plan, this.#start] = [plan, solution.start];
    return report;
  }

  #outcome({ options, steering }: Job, { report, evaluator, feedback }: Solution): Outcome {
    if (!evaluator) return { report };
    const { horizon = this.bundle.equation.horizon, receding = false } = options;
    const parts = { loaded: this.#loaded, limiter: this.#limiter, setPoint: steering?.setPoint };
    return { report, plan: new Plan({ ...parts, evaluator, feedback, report, horizon, receding }) };
  }
}

export async function createPlanner(
  bundle: Bundle,
  { engine, simd, limits, period }: PlannerOptions,
): Promise<OperatorPlanner> {
  const limiter = new Limiter(bundle.equation, limits);
  return new OperatorPlanner(await loadBundle(bundle, engine, simd, period), limiter);
}
