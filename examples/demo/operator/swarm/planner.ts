import type { OperatorRuntime, Plan, Report } from "thetaflow";
import { LatestJob } from "../../latest-job.js";
import type { World } from "../world.js";
import { builtCost, plainCost } from "./cost.js";
import type { Task } from "./task.js";

/** A plan and what it is for. */
export interface Planned {
  readonly plan: Plan;
  readonly task: Task;
}

/** A draft is made while the pointer is still down. */
export type Quality = "draft" | "final";

export interface PlannerEvents {
  onPlan(planned: Planned): void;
  /** Called for each plan that is not a draft, whether or not it was adopted. */
  onReport(report: Report): void;
}

const DRAFT_BUDGET_MS = 120;

/** Keeps a runtime planning for the latest task. */
export class Planner {
  readonly #jobs = new LatestJob();
  /** Stops the final search in progress, which may be long. */
  #search?: AbortController;

  constructor(
    readonly runtime: OperatorRuntime,
    readonly world: World,
    readonly events: PlannerEvents,
  ) {}

  get busy(): boolean {
    return this.#jobs.busy;
  }

  request(task: Task, quality: Quality): void {
    this.#search?.abort();
    this.#jobs.run(() => this.#plan(task, quality));
  }

  dispose(): Promise<void> {
    this.#jobs.cancel();
    return this.runtime.dispose();
  }

  async #plan(task: Task, quality: Quality): Promise<void> {
    const built = builtCost(this.world, task);
    this.#search = !built && quality === "final" ? new AbortController() : undefined;
    const draft = !built && quality === "draft" ? { warmStart: true, timeBudgetMs: DRAFT_BUDGET_MS } : {};
    const cost = built ?? plainCost(this.world, task);
    const report = await this.runtime.fit(cost, { ...draft, signal: this.#search?.signal });
    if (report.status === "aborted") return;
    if (report.adopted && this.runtime.plan) this.events.onPlan({ plan: this.runtime.plan, task });
    if (quality === "final") this.events.onReport(report);
  }
}
