import { Job, LatestWins } from "../../core/job.js";
import { beginSlice } from "../../core/numerics/pacing.js";
import type { Sliced } from "../../core/numerics/slices.js";
import type { Failure } from "../../core/report.js";
import type { Body } from "../body.js";
import { Point } from "../drives/motion.js";
import { Descent } from "../driving/descent.js";
import type { Clearance } from "../maps/clearance.js";
import type { Finding } from "../verdict.js";
import type { CostSolver, CostToGo } from "./cost-to-go.js";
import type { Floor } from "./floor.js";
import type { Graph } from "./graph.js";
import { type MapListener, type SharedMap } from "./shared-map.js";
import { Spares } from "./spares.js";

/** Each scan earns the time to plan for this many nodes, about 0.3 ms. So many can be saved, or one plan's if that is more. */
const [NODES_PER_SCAN, NODES_SAVED] = [3000, 400_000];

/** The costs of a plan that was replaced, for the next plan of any fork to use. */
const spares = new Spares<Graph, Float64Array>();

export interface Request {
  readonly solver: CostSolver;
  readonly signal?: AbortSignal;
  /** Brings the floor up to date for the goal. It is called just before the plan is begun. */
  prepare(floor: Floor): void;
  /** Finishes the planning. */
  assess(plan: CostToGo): Sliced<Finding>;
  /** Whether to put the plan in force. It is called in the turn that does so. */
  accepts(finding: Finding): boolean;
}

/**
 * Keeps one robot's plan up with its goal and its map. Plans are made one at a time, and one that has begun is finished
 * even if the map changes meanwhile. So however fast patches come, each is in a plan within two plans' time.
 */
export class Replanner implements MapListener {
  /** The plan in force. */
  plan?: CostToGo;
  #solver?: CostSolver;
  readonly #requests = new LatestWins();
  #queue: Promise<unknown> = Promise.resolve();
  /** A refresh that has not begun, and so will see any change made now. */
  #waiting?: Promise<void>;

  /** The nodes that may be planned for, for scans that leave the route as it is. */
  #credit = NODES_SAVED;
  readonly #descent = new Descent();

  constructor(
    private readonly map: SharedMap,
    readonly body: () => Body | undefined,
  ) {
    map.listen(this);
  }

  get walls(): Clearance {
    return this.map.floorFor("control").walls;
  }

  /** Plans for a new goal. Of overlapping calls, the latest wins. */
  async request(request: Request): Promise<Failure | undefined> {
    const { solver, signal, prepare } = request;
    if (signal?.aborted) return "aborted";
    const job = this.#requests.begin(signal);
    beginSlice();
    return this.#inTurn(async () => {
      await this.map.settled();
      if (!job.unwanted()) prepare(this.map.floorFor("fit"));
      return this.#solve(job, solver, request);
    });
  }

  refresh(): Promise<void> {
    return (this.#waiting ??= this.#inTurn(async () => {
      this.#waiting = undefined;
      const [solver, graph] = [this.#solver, this.map.floor?.graph];
      if (!solver || (this.plan?.graph === graph && this.plan?.version === graph?.version)) return;
      await this.#solve(new Job(() => (this.#solver === solver ? undefined : "aborted")), solver);
    }));
  }

  /** A scan that touches the robot's route is planned for at once. Others share a budget, so a large map costs no more. */
  refreshAfterScan(): Promise<void> | undefined {
    const { plan } = this;
    if (!plan) return undefined;
    const nodes = plan.costs.length;
    this.#credit = Math.min(this.#credit + NODES_PER_SCAN, Math.max(NODES_SAVED, nodes));
    if (plan.version === plan.graph.version) return undefined;
    const body = this.body();
    if (this.#credit >= nodes) this.#credit -= nodes;
    else if (body && this.#descent.isAsPlanned(plan, Object.assign(new Point(), { x: body.x, y: body.y })))
      return undefined;
    return this.refresh();
  }

  /** Drops the goal, and any work toward another. */
  cancel(): void {
    this.plan = this.#solver = undefined;
    this.#requests.cancel();
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => undefined);
    return result;
  }

  #solve(job: Job, solver: CostSolver, request?: Request): Promise<Failure | undefined> {
    const work = async (): Promise<Failure | undefined> => {
      const { graph } = this.map.floorFor("fit");
      const plan = await job.run(solver.solve(graph, spares.take(graph) ?? new Float64Array(graph.slowness.length)));
      const finding = request && (await job.run(request.assess(plan)));
      const failure = job.unwanted();
      if (!failure && (!finding || request.accepts(finding))) this.#adopt(plan, solver);
      return failure;
    };
    return job.attempt(work, (failure) => failure);
  }

  #adopt(plan: CostToGo, solver: CostSolver): void {
    if (this.plan?.readers === 0) spares.giveBack(this.plan.graph, this.plan.costs);
    [this.plan, this.#solver] = [plan, solver];
  }
}
