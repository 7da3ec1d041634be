import { builtIn } from "../operator/engines/built-in.js";
import type { ArmFitOptions, ArmLoadOptions, ArmRuntime } from "./api.js";
import type { ArmSpec } from "../../formats/arm.js";
import type { ArmBundle } from "../../formats/kinds.js";
import { ThetaflowError } from "../../formats/errors.js";
import { badInput, checkOptions, outputOf, readVector } from "../core/guards.js";
import { count, finite } from "../../formats/rules.js";
import { type Posture, postureOf } from "./kinematics/posture.js";
import { type Cost, requireCost } from "../core/costs/cost.js";
import type { Path } from "../core/path.js";
import type { PathOptions } from "../core/path.js";
import type { Progress, Report } from "../core/report.js";
import { ArmFilter } from "./filter.js";
import { Limiter } from "../operator/linear/limiter.js";
import type { Limits } from "../core/limits.js";
import { disposedError } from "../core/runtime.js";
import { ArmController } from "./controller.js";
import type { Guidance } from "./guidance.js";
import { ArmJob } from "./job.js";
import { Operator } from "./operator.js";
import { tracePath } from "./path.js";

/** What the forks of a runtime share. */
interface Loaded {
  readonly arm: ArmSpec;
  readonly bundle: ArmBundle;
  readonly operator: Operator;
}

/** Finds the poses at which a cost is least, and lets the solution operator lead to the best of them. */
export class ArmPlanner implements ArmRuntime {
  readonly bundle: ArmBundle;
  readonly dimension: number;
  readonly controls: number;

  readonly #loaded: Loaded;
  readonly #limiter: Limiter;
  readonly #filter: ArmFilter;
  readonly #controller: ArmController;
  /** The pose of any query but `control`. */
  readonly #angles: Float64Array;
  #plan?: Guidance;
  /** The one job whose plan may still be adopted. */
  #latest?: ArmJob;
  #disposed = false;

  constructor(loaded: Loaded, limiter: Limiter) {
    loaded.operator.hold();
    this.bundle = loaded.bundle;
    this.dimension = this.controls = loaded.arm.joints.length;
    this.#loaded = loaded;
    this.#limiter = limiter;
    this.#filter = new ArmFilter(loaded.arm, limiter);
    this.#controller = new ArmController(loaded.arm, this.#filter);
    this.#angles = new Float64Array(this.dimension);
  }

  async fit(cost: Cost, options: ArmFitOptions = {}): Promise<Report> {
    requireCost("the cost", cost);
    this.#checkAlive();
    const job: ArmJob = new ArmJob(this.#loaded.arm, cost, options, () => {
      if (this.#disposed) return "aborted";
      return this.#latest === job ? undefined : "superseded";
    });
    // A call that is aborted before it begins does not displace the one in progress.
    if (!options.signal?.aborted) this.#latest = job;
    await job.run(this.#loaded.operator);
    const { report, plan } = job.outcome();
    this.#plan = plan ?? this.#plan;
    return report;
  }

  /** Small enough to be inlined into its caller, who would otherwise have to box t. */
  control(x: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    if (!Number.isFinite(t)) throw badInput("t", finite.wants, t);
    this.#controller.time = t;
    return this.#tick(x, out);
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

  fork(): this {
    this.#checkAlive();
    return new ArmPlanner(this.#loaded, this.#limiter.copy()) as this;
  }

  async dispose(): Promise<void> {
    if (this.#disposed) return;
    this.#disposed = true;
    this.#plan = this.#latest = undefined;
    await this.#loaded.operator.release();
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

export async function createPlanner(bundle: ArmBundle, options: ArmLoadOptions): Promise<ArmPlanner> {
  const stored = bundle.arm;
  const arm = { ...stored, period: options.period ?? stored.period };
  const limiter = new Limiter(bundle.equation, options.limits);
  const operator = await Operator.load(bundle, { engine: builtIn, simd: options.simd ?? true });
  return new ArmPlanner({ arm, bundle, operator }, limiter);
}
