import type { ArmSpec } from "../../../formats/arm.js";
import type { Bundle } from "../../../formats/bundle.js";
import { ThetaflowError } from "../../../formats/errors.js";
import { abortSignal, badInput, checkOptions, count, finite, flag, integer, listRule } from "../../guards.js";
import { numberRule, outputOf, readVector, type Rules } from "../../guards.js";
import { Contacts } from "../../model/arm/contacts.js";
import { type Posture, postureOf } from "../../model/arm/posture.js";
import type { Cost } from "../../model/costs/cost.js";
import type { Path } from "../../model/simulate.js";
import { pace } from "../../numerics/pacing.js";
import { seededRandom } from "../../numerics/random.js";
import type { FitOptions, PathOptions } from "../../options.js";
import { type Failure, failures, type Progress, type Report } from "../../report.js";
import { ArmFilter } from "../../safety/arm-filter.js";
import { Limiter, type Limits } from "../../safety/limits.js";
import { disposedError, type Planner, type PlannerOptions } from "../planner.js";
import { ArmController } from "./controller.js";
import { checkSize, type Fit, fitEnds } from "./fit.js";
import { Guidance } from "./guidance.js";
import { Operator } from "./operator.js";
import { tracePath } from "./path.js";

type ArmFitOptions = Pick<
  FitOptions,
  "seed" | "terms" | "tolerance" | "from" | "timeBudgetMs" | "requireOk" | "signal"
>;

const fitRules = (joints: number): Rules<ArmFitOptions> => ({
  seed: integer,
  terms: count,
  tolerance: numberRule("in (0, 1)", (value) => value > 0 && value < 1),
  from: listRule(joints, finite),
  timeBudgetMs: numberRule("zero or more", (value) => value >= 0),
  requireOk: flag,
  signal: abortSignal,
});

/** Unwinds a fit from wherever it paused. It never reaches the caller. */
class Stopped extends Error {
  constructor(readonly status: Failure) {
    super(status);
  }
}

/** What the forks of a runtime share. */
interface Loaded {
  readonly bundle: Bundle;
  readonly arm: ArmSpec;
  readonly engine: string;
  readonly operator: Operator;
}

/** Finds the poses at which a cost is least, and lets the solution operator lead to the best of them. */
export class ArmPlanner implements Planner {
  readonly subject = "an arm";
  readonly engine: string;
  readonly dimension: number;
  readonly controls: number;

  readonly #loaded: Loaded;
  readonly #limiter: Limiter;
  readonly #filter: ArmFilter;
  readonly #controller: ArmController;
  /** The pose of any query but `control`. */
  readonly #angles: Float64Array;
  /** V8 never inlines through a proxy, which keeps `control` small enough to be inlined, and t unboxed. */
  readonly #outOfLine = new Proxy(this.#tick, {});
  #plan?: Guidance;
  /** Counts the calls of `fit`. Only the latest may adopt its plan. */
  #fits = 0;
  #disposed = false;

  constructor(loaded: Loaded, limiter: Limiter) {
    loaded.operator.hold();
    this.engine = loaded.engine;
    this.dimension = this.controls = loaded.arm.joints.length;
    this.#loaded = loaded;
    this.#limiter = limiter;
    this.#filter = new ArmFilter(loaded.arm, limiter);
    this.#controller = new ArmController(loaded.arm, this.#filter);
    this.#angles = new Float64Array(this.dimension);
  }

  async fit(cost: Cost, options: FitOptions): Promise<Report> {
    this.#checkAlive();
    checkOptions<ArmFitOptions>("an arm's fit", options, fitRules(this.dimension));
    checkSize(cost, this.dimension);
    const { signal, requireOk } = options;
    const { bundle, operator } = this.#loaded;
    // A call that is aborted before it begins does not displace the one in progress.
    const turn = signal?.aborted ? NaN : ++this.#fits;
    const check = (): void => {
      if (signal?.aborted || this.#disposed) throw new Stopped("aborted");
      if (turn !== this.#fits) throw new Stopped("superseded");
    };
    const pause = async (): Promise<void> => (await pace(), check());
    const began = performance.now();
    let figures = { error: Infinity, terms: 0, evaluations: 0, steps: 0 };
    let fitMs: number | undefined;
    const report = (status: Report["status"], message: string, adopted = false): Report => {
      const totalMs = performance.now() - began;
      fitMs ??= totalMs;
      return { status, message, adopted, ...figures, timings: { fitMs, integrateMs: totalMs - fitMs, totalMs } };
    };
    operator.hold();
    try {
      const { ends, status, message, evaluations } = await this.#search(cost, options, pause);
      fitMs = performance.now() - began;
      figures = { ...figures, error: ends.length > 0 ? 0 : Infinity, terms: ends.length, evaluations };
      if (ends.length === 0 || (requireOk && status !== "ok")) return report(status, message);
      const { read, steps, status: solved } = await operator.solve(ends, pause);
      figures.steps = steps;
      check();
      if (!read) throw new Stopped(solved as Failure);
      this.#plan = new Guidance({ ends, read, problem: operator.problem, horizon: bundle.equation.horizon });
      return report(status, message, true);
    } catch (thrown) {
      if (thrown instanceof Stopped) return report(thrown.status, failures[thrown.status]);
      throw thrown;
    } finally {
      await operator.release();
    }
  }

  control(x: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    if (!Number.isFinite(t)) throw badInput("t", finite.wants, t);
    this.#controller.time = t;
    return this.#outOfLine(x, out);
  }

  /** The distance in joint space to the best end, straight but for any approach, plus the cost there. */
  value(x: ArrayLike<number>): number {
    const { tracks } = this.#current();
    tracks.locate(readVector("x", x, this.#angles));
    return tracks.best.distance + tracks.best.cost;
  }

  path(x: ArrayLike<number>, t = 0, options: PathOptions = {}): Path {
    const { arm } = this.#loaded;
    checkOptions("path", options, { steps: count });
    if (!Number.isFinite(t)) throw badInput("t", finite.wants, t);
    const controller = new ArmController(arm, this.#filter);
    readVector("x", x, controller.angles);
    controller.time = t;
    return tracePath(controller, this.#current(), arm.period, options.steps ?? 100);
  }

  progress(x: ArrayLike<number>): Progress {
    this.#checkAlive();
    const angles = readVector("x", x, this.#angles);
    return this.#plan ? this.#controller.progress(this.#plan, angles) : "idle";
  }

  posture(x: ArrayLike<number>): Posture {
    return postureOf(this.#loaded.arm, this.#filter.contacts, readVector("x", x, this.#angles));
  }

  covers(x: ArrayLike<number>): boolean {
    const angles = readVector("x", x, this.#angles);
    return this.#loaded.arm.joints.every(({ low, high }, j) => angles[j] >= low && angles[j] <= high);
  }

  setLimits(limits: Limits): void {
    this.#checkAlive();
    this.#limiter.set(limits);
  }

  fork(): ArmPlanner {
    this.#checkAlive();
    return new ArmPlanner(this.#loaded, this.#limiter.copy());
  }

  async dispose(): Promise<void> {
    if (this.#disposed) return;
    this.#disposed = true;
    this.#plan = undefined;
    await this.#loaded.operator.release();
  }

  async #search(cost: Cost, options: ArmFitOptions, pause: () => Promise<void>): Promise<Fit> {
    const { arm } = this.#loaded;
    const { seed = 0, terms = 24, tolerance = 1e-4, timeBudgetMs = Infinity, from } = options;
    const deadline = performance.now() + timeBudgetMs;
    const slices = fitEnds(cost, {
      arm,
      // Of its own, since the cost may call `posture`.
      contacts: new Contacts(arm),
      random: seededRandom(seed),
      terms,
      tolerance,
      hints: from ? [Array.from(from)] : [],
      outOfTime: () => performance.now() >= deadline,
    });
    for (;;) {
      await pause();
      const slice = slices.next();
      if (slice.done) return slice.value;
    }
  }

  #tick(x: ArrayLike<number>, out: Float64Array | undefined): Float64Array {
    const controller = this.#controller;
    const plan = this.#current();
    const result = outputOf(out, this.controls);
    readVector("x", x, controller.angles);
    controller.tick(plan);
    for (let j = 0; j < result.length; j++) result[j] = controller.rates[j];
    return result;
  }

  #checkAlive(): void {
    if (this.#disposed) throw disposedError();
  }

  #current(): Guidance {
    if (this.#plan) return this.#plan;
    this.#checkAlive();
    throw new ThetaflowError("no-plan", "there is no plan yet: await fit, and check that it was adopted");
  }
}

export async function createPlanner(bundle: Bundle, options: PlannerOptions): Promise<ArmPlanner> {
  const stored = bundle.arm as ArmSpec;
  const arm = { ...stored, period: options.period ?? stored.period };
  const limiter = new Limiter(bundle.equation, options.limits);
  const operator = await Operator.load(bundle, options);
  return new ArmPlanner({ bundle, arm, engine: options.engine.name, operator }, limiter);
}
