// One call of an arm's `fit`, from a cost to a plan. It pauses for the event loop, and can be stopped at any pause.
import type { ArmSpec } from "../../formats/arm.js";
import { abortSignal, checkOptions } from "../core/guards.js";
import { bound, count, finite, flag, integer, listRule, share } from "../../formats/rules.js";
import { Contacts } from "./kinematics/contacts.js";
import type { Cost } from "../core/costs/cost.js";
import { inSlices, pace } from "../core/numerics/pacing.js";
import { seededRandom } from "../core/numerics/random.js";
import type { ArmFitOptions } from "./api.js";
import { type Failure, failures, type Report, type Status } from "../core/report.js";
import { checkSize, type Fit, fitEnds, type FitSetting } from "./fit.js";
import { Guidance } from "./guidance.js";
import type { Operator } from "./operator.js";

/** Unwinds a job from wherever it paused. It never reaches the caller. */
class Stopped extends Error {}

export class ArmJob {
  readonly #began = performance.now();
  readonly #setting: FitSetting;
  readonly #options: ArmFitOptions;
  #fit?: Fit;
  #fitMs?: number;
  #steps = 0;
  #failure?: Failure;
  #plan?: Guidance;

  /** Throws on a cost or an option that does not suit the arm. */
  constructor(
    arm: ArmSpec,
    private readonly cost: Cost,
    options: ArmFitOptions,
    /** Why the runtime no longer wants the result, if it does not. */
    private readonly unwanted: () => Failure | undefined,
  ) {
    checkOptions("an arm's fit", options, {
      seed: integer,
      terms: count,
      tolerance: share,
      from: listRule(arm.joints.length, finite),
      timeBudgetMs: bound,
      requireOk: flag,
      signal: abortSignal,
    });
    checkSize(cost, arm.joints.length);
    const { seed = 0, terms = 16, tolerance = 1e-4, timeBudgetMs = Infinity, from } = options;
    this.#options = { ...options };
    this.#setting = {
      arm,
      contacts: new Contacts(arm),
      random: seededRandom(seed),
      terms,
      tolerance,
      from: from && Float64Array.from(from),
      outOfTime: () => performance.now() - this.#began >= timeBudgetMs,
    };
  }

  async run(operator: Operator): Promise<void> {
    operator.hold();
    try {
      const { ends, status } = await this.#search();
      if (ends.length === 0 || (this.#options.requireOk && status !== "ok")) return;
      const solution = await operator.solve(ends, () => this.#pause());
      this.#steps = solution.steps;
      if (solution.status === "ok") this.#plan = new Guidance(ends, solution.read, operator);
      else this.#failure = solution.status;
    } catch (thrown) {
      if (!(thrown instanceof Stopped)) throw thrown;
    } finally {
      await operator.release();
    }
  }

  /** Call it after `run`, in the turn that adopts the plan. There is a plan if it is to be adopted. */
  outcome(): { report: Report; plan?: Guidance } {
    const failure = this.#stop() ?? this.#failure;
    const plan = failure ? undefined : this.#plan;
    const { ends = [], evaluations = 0 } = this.#fit ?? {};
    const verdict: { status: Status; message: string } = failure
      ? { status: failure, message: failures[failure] }
      : (this.#fit as Fit);
    const totalMs = performance.now() - this.#began;
    const fitMs = this.#fitMs ?? totalMs;
    const report = {
      status: verdict.status,
      message: verdict.message,
      adopted: plan !== undefined,
      error: ends.length > 0 ? 0 : Infinity,
      terms: ends.length,
      evaluations,
      steps: this.#steps,
      timings: { fitMs, integrateMs: totalMs - fitMs, totalMs },
    };
    return { report, plan };
  }

  async #search(): Promise<Fit> {
    await this.#pause();
    const fit = await inSlices(fitEnds(this.cost, this.#setting), () => !this.#stop());
    if (!fit) throw new Stopped();
    this.#fitMs = performance.now() - this.#began;
    return (this.#fit = fit);
  }

  #stop(): Failure | undefined {
    return this.#options.signal?.aborted ? "aborted" : this.unwanted();
  }

  async #pause(): Promise<void> {
    await pace();
    if (this.#stop()) throw new Stopped();
  }
}
