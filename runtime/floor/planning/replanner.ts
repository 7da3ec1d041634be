import { inSlices } from "../../core/numerics/pacing.js";
import type { Failure } from "../../core/report.js";
import type { CostSolver, CostToGo } from "./cost-to-go.js";
import { type MapListener, noMap, type SharedMap } from "./shared-map.js";

export interface Request {
  readonly solver: CostSolver;
  readonly signal?: AbortSignal;
  /** Whether to put the plan in force. It is called in the turn that does so. */
  accept(plan: CostToGo): boolean;
}

/**
 * Keeps one robot's plan up with its goal and its map. Plans are made one at a time, and one that has begun is finished
 * even if the map changes meanwhile. So however fast patches come, each is in a plan within two plans' time.
 */
export class Replanner implements MapListener {
  /** The plan in force. */
  plan?: CostToGo;
  #solver?: CostSolver;
  #latest?: Request;
  #queue: Promise<unknown> = Promise.resolve();
  /** A refresh that has not begun, and so will see any change made now. */
  #waiting?: Promise<void>;

  constructor(private readonly map: SharedMap) {
    map.listen(this);
  }

  /** Plans for a new goal. Of overlapping calls, the latest wins. */
  async request(request: Request): Promise<Failure | undefined> {
    if (request.signal?.aborted) return "aborted";
    this.#latest = request;
    const wanted = (): boolean => this.#latest === request && !request.signal?.aborted;
    try {
      return await this.#inTurn(async () => {
        await this.map.settled();
        if (!this.map.floor) throw noMap("fit");
        const plan = await this.#solve(request.solver, wanted);
        if (!plan || !wanted()) return request.signal?.aborted || !this.#latest ? "aborted" : "superseded";
        if (request.accept(plan)) this.#adopt(plan, request.solver);
        return undefined;
      });
    } finally {
      if (this.#latest === request) this.#latest = undefined;
    }
  }

  refresh(): Promise<void> {
    return (this.#waiting ??= this.#inTurn(async () => {
      this.#waiting = undefined;
      const [solver, graph] = [this.#solver, this.map.floor?.graph];
      if (!solver || (this.plan?.graph === graph && this.plan?.version === graph?.version)) return;
      const plan = await this.#solve(solver, () => this.#solver === solver);
      if (plan && this.#solver === solver) this.#adopt(plan, solver);
    }));
  }

  /** Drops the goal, and any work toward another. */
  cancel(): void {
    this.plan = this.#solver = this.#latest = undefined;
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => undefined);
    return result;
  }

  async #solve(solver: CostSolver, wanted: () => boolean): Promise<CostToGo | undefined> {
    const floor = this.map.floor;
    return floor && wanted() ? inSlices(solver.solve(floor.graph, floor.takeMemory()), wanted) : undefined;
  }

  #adopt(plan: CostToGo, solver: CostSolver): void {
    const { floor } = this.map;
    if (floor && this.plan?.graph === floor.graph) floor.spare = this.plan.costs;
    [this.plan, this.#solver] = [plan, solver];
  }
}
