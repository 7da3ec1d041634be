import type { Plan, Report, Runtime } from "thetaflow";
import { builtCost, plainCost } from "./cost.js";
import type { Task } from "./task.js";
import type { World } from "./world.js";

/** A plan and what it is for. */
export interface Planned {
  readonly plan: Plan;
  readonly task: Task;
}

/** A draft is made while the pointer is still down. */
export type Finish = "draft" | "final";

export interface PlannerEvents {
  onPlan(planned: Planned): void;
  /** Called for each plan that is not a draft, whether or not it was adopted. */
  onReport(report: Report): void;
  onError(error: unknown): void;
}

const DRAFT_BUDGET_MS = 120;

/** Keeps a runtime planning for the latest task. Drafts are awaited in turn, or a fast drag would never get a plan. */
export class Planner {
  #next?: { readonly task: Task; readonly finish: Finish };
  /** Stops the final search in progress, which may be long. */
  #search?: AbortController;
  #busy = false;

  constructor(
    readonly runtime: Runtime,
    readonly world: World,
    readonly events: PlannerEvents,
  ) {}

  get busy(): boolean {
    return this.#busy;
  }

  request(task: Task, finish: Finish): void {
    this.#next = { task, finish };
    this.#search?.abort();
    if (!this.#busy) void this.#work();
  }

  dispose(): Promise<void> {
    this.#next = undefined;
    return this.runtime.dispose();
  }

  async #work(): Promise<void> {
    this.#busy = true;
    for (let next = this.#next; next; next = this.#next) {
      this.#next = undefined;
      await this.#plan(next.task, next.finish).catch(this.events.onError);
    }
    this.#busy = false;
  }

  async #plan(task: Task, finish: Finish): Promise<void> {
    const built = builtCost(this.world, task);
    this.#search = !built && finish === "final" ? new AbortController() : undefined;
    const draft = !built && finish === "draft" ? { warmStart: true, timeBudgetMs: DRAFT_BUDGET_MS } : {};
    const cost = built ?? plainCost(this.world, task);
    const report = await this.runtime.fit(cost, { ...draft, signal: this.#search?.signal });
    if (report.status === "aborted") return;
    if (report.adopted && this.runtime.plan) this.events.onPlan({ plan: this.runtime.plan, task });
    if (finish === "final") this.events.onReport(report);
  }
}
