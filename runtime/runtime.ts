import type { Bundle } from "../formats/bundle.js";
import { ThetaflowError } from "../formats/errors.js";
import type { AnyBundle } from "../formats/kinds.js";
import { show } from "./core/guards.js";
import type { Posture } from "./arm/kinematics/posture.js";
import type { Grid, Patch } from "./core/maps/grid.js";
import type { MapOptions } from "./floor/maps/occupancy.js";
import type { Scan } from "./floor/maps/scan.js";
import type { Cost } from "./core/costs/cost.js";
import type { Path } from "./core/path.js";
import type { FitOptions, PathOptions, PlanOptions } from "./core/options.js";
import type { Parameters } from "./operator/ansatz.js";
import type { ArmPlanner } from "./arm/planner.js";
import type { FloorPlanner } from "./floor/planner.js";
import type { Plan } from "./operator/plan.js";
import type { OperatorPlanner, Outcome } from "./operator/planner.js";
import type { Queries } from "./operator/queries.js";
import type { Residual, ResidualOptions } from "./operator/residual.js";
import type { Planner } from "./core/planner.js";
import type { Progress, Report } from "./core/report.js";
import type { Limits } from "./core/limits.js";
import type { Mover } from "./floor/avoidance/movers.js";

/** The calls that only some kinds of planner answer. */
type Calls = Pick<
  OperatorPlanner,
  "plan" | "start" | "startAll" | "gradient" | "controlAll" | "valueAll" | "residual"
> &
  Pick<FloorPlanner, "setMap" | "updateMap" | "addScan" | "setMovers" | "cancel" | "clearance" | "progress"> &
  Pick<ArmPlanner, "posture">;

/** A loaded bundle and one plan in force. Queries answer from that plan until a new one is wholly ready. */
export class Runtime<Kind extends AnyBundle = Bundle> implements Queries {
  readonly bundle: Kind;
  /** The name of the ONNX engine. */
  readonly engine: string;
  /** The length of a state. */
  readonly dimension: number;
  /** The length of a control; 0 for an initial value problem. */
  readonly controls: number;

  readonly #planner: Planner & Partial<Calls>;

  /** Runtimes come from `loadRuntime` and `fork`. */
  constructor(bundle: Kind, planner: Planner) {
    this.bundle = bundle;
    this.engine = planner.engine;
    this.dimension = planner.dimension;
    this.controls = planner.controls;
    this.#planner = planner;
  }

  /** The operator's plan in force, if there is one. It keeps its answers after the runtime has moved on. */
  get plan(): Plan | undefined {
    return this.#planner.plan;
  }

  /** Plans for a terminal cost, or solves from an initial value. Of overlapping calls, the latest wins. */
  async fit(cost: Cost, options: FitOptions = {}): Promise<Report> {
    if (typeof cost === "function") return this.#planner.fit(cost, options);
    throw new ThetaflowError("bad-cost", `the cost must be a function of the state, not ${show(cost)}`);
  }

  /** Like `fit`, but from θ(0) as named flat blocks. */
  async start(parameters: Parameters, options?: PlanOptions): Promise<Report> {
    return this.#answering("start").start(parameters, options);
  }

  /** Solves from many starts at once, each to a plan of its own. The plan in force is left alone. */
  async startAll(batch: readonly Parameters[], options?: PlanOptions): Promise<Outcome[]> {
    return this.#answering("startAll").startAll(batch, options);
  }

  control(x: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    return this.#planner.control(x, t, out);
  }

  value(x: ArrayLike<number>, t: number): number {
    return this.#planner.value(x, t);
  }

  gradient(x: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    return this.#answering("gradient").gradient(x, t, out);
  }

  controlAll(states: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    return this.#answering("controlAll").controlAll(states, t, out);
  }

  valueAll(states: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    return this.#answering("valueAll").valueAll(states, t, out);
  }

  path(x: ArrayLike<number>, t?: number, options?: PathOptions): Path {
    return this.#planner.path(x, t, options);
  }

  async residual(options?: ResidualOptions): Promise<Residual[]> {
    return this.#answering("residual").residual(options);
  }

  /** Gives a robot, and its forks, a copy of a map. It resolves once every goal in force has been planned for again. */
  async setMap(grid: Grid, options?: MapOptions): Promise<void> {
    return this.#answering("setMap").setMap(grid, options);
  }

  /** Replaces a rectangle of cells. The next tick brakes for them, and it resolves once the routes allow for them. */
  async updateMap(patch: Patch): Promise<void> {
    return this.#answering("updateMap").updateMap(patch);
  }

  /** Like `updateMap`, but marks and clears cells by a laser scan. */
  async addScan(scan: Scan): Promise<void> {
    return this.#answering("addScan").addScan(scan);
  }

  /** Replaces the list of people and other robots. They are taken to be as given at the next tick's t. */
  setMovers(movers: readonly Mover[]): void {
    this.#answering("setMovers").setMovers(movers);
  }

  /**
   * The gap in metres between the nearest solid cell and the edge of a robot at [x, y], as the braking check reads it.
   * It is never too large, and levels off a few radii from the walls.
   */
  clearance(x: ArrayLike<number>): number {
    return this.#answering("clearance").clearance(x);
  }

  /** Drops a robot's goal. From now on `control` brings it to rest. */
  cancel(): void {
    this.#answering("cancel").cancel();
  }

  /** How a robot or an arm in this state is getting on. */
  progress(x: ArrayLike<number>): Progress {
    return this.#answering("progress").progress(x);
  }

  /** Where an arm's tool, links and spheres are at these angles, and how clear they are. */
  posture(x: ArrayLike<number>): Posture {
    return this.#answering("posture").posture(x);
  }

  /** Whether x lies in the domain that the bundle was made for. A periodic problem covers every x. */
  covers(x: ArrayLike<number>): boolean {
    return this.#planner.covers(x);
  }

  /** Replaces the limits on the control, at once and for later plans. `{}` removes them. */
  setLimits(limits: Limits): void {
    this.#planner.setLimits(limits);
  }

  /** Another runtime on the same loaded bundle, with a copy of the limits and no plan yet. */
  fork(): Runtime<Kind> {
    return new Runtime(this.bundle, this.#planner.fork());
  }

  /** Drops the plan and aborts work in progress. The engine's sessions are freed with the last fork. */
  dispose(): Promise<void> {
    return this.#planner.dispose();
  }

  #answering<Call extends keyof Calls>(call: Call): Pick<Calls, Call> {
    if (call in this.#planner) return this.#planner as Pick<Calls, Call>;
    throw new ThetaflowError("wrong-kind", `${call} does not suit this bundle, which is for ${this.#planner.subject}`);
  }
}
