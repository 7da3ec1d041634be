import { ThetaflowError } from "../../formats/errors.js";
import { isShaped, type Robot, type RobotBundle } from "../../formats/robot.js";
import { bound, count, finite, flag, isList, positive, type Rule, show } from "../../formats/rules.js";
import { type Cost, requireCost } from "../core/costs/cost.js";
import { structureOf } from "../core/costs/structure.js";
import { abortSignal, badInput, checkOptions, outputOf, readVector } from "../core/guards.js";
import type { Grid, Patch } from "../core/maps/grid.js";
import type { Sliced } from "../core/numerics/slices.js";
import type { Path, PathOptions } from "../core/path.js";
import type { Progress, Report } from "../core/report.js";
import { disposedError } from "../core/runtime.js";
import { type FloorFitOptions, type FloorLimits, type FloorLoadOptions, type FloorRuntime, someOf } from "./api.js";
import { flatMovers, type Mover, MOVER_WIDTH, X, Y } from "./avoidance/movers.js";
import { type Base, Controller } from "./controller.js";
import { MOST_DELAY } from "./driving/timing.js";
import type { MapOptions } from "./maps/occupancy.js";
import { predictPath } from "./path.js";
import { type LoadedRobot, Place } from "./pilot.js";
import { CostSolver, type CostToGo } from "./planning/cost-to-go.js";
import type { Floor } from "./planning/floor.js";
import { Replanner } from "./planning/replanner.js";
import { SharedMap } from "./planning/shared-map.js";
import { targetsOf } from "./planning/targets.js";
import { loadRound } from "./round.js";
import type { Scan } from "./sensing/scan.js";
import type { Track } from "./sensing/tracker.js";
import { Surveyor } from "./surveyor.js";
import { failed, type Finding, type Verdict, verdictOn } from "./verdict.js";

/** A mover may be about to come onto the map. One that is farther off than this, in metres, is in the wrong frame. */
const FARTHEST_OFF_MAP = 20;

const place: Rule = {
  wants: "[x, y], or a state",
  holds: (value) => isList(value) && value.length >= 2 && Array.from(value).every(finite.holds),
};

const fitRules = {
  from: place,
  within: someOf(["distance", "heading"], positive),
  requireOk: flag,
  signal: abortSignal,
};

/** A wheeled robot on a floor: a map that its forks share, a plan for its goal, and a controller. */
export class FloorPlanner implements FloorRuntime {
  readonly dimension: number;
  readonly controls = 2;

  readonly #robot: LoadedRobot;
  readonly #base: Base;
  /** Undefined once disposed of. */
  #map?: SharedMap;
  readonly #replanner: Replanner;
  readonly #controller: Controller;
  readonly #surveyor: Surveyor;
  readonly #place = new Place();

  constructor(
    readonly bundle: RobotBundle,
    robot: LoadedRobot,
    base: Base,
    map: SharedMap,
    limits: FloorLimits = {},
  ) {
    this.dimension = robot.drive.dimension;
    this.#robot = robot;
    this.#base = base;
    this.#map = map;
    this.#replanner = new Replanner(map, () => this.#map && this.#surveyor.body());
    this.#controller = new Controller(robot, this.#replanner, base);
    this.#surveyor = new Surveyor(this.#controller, map, this.#replanner, robot);
    this.setLimits(limits);
  }

  async setMap(grid: Grid, options?: MapOptions): Promise<void> {
    return this.#shared().set(grid, options);
  }

  async updateMap(patch: Patch): Promise<void> {
    return this.#shared().patch(patch);
  }

  async addScan(scan: Scan): Promise<void> {
    this.#checkAlive();
    return this.#surveyor.addScan(scan);
  }

  tracks(): Track[] {
    this.#checkAlive();
    return this.#surveyor.perception.tracks();
  }

  async clearMarks(): Promise<void> {
    return this.#shared().clearMarks();
  }

  setMovers(movers: readonly Mover[]): void {
    const [flat, floor] = [flatMovers(movers), this.#floor("setMovers")];
    for (let at = 0; at < flat.length; at += MOVER_WIDTH) {
      if (floor.isWithin(flat[at + X], flat[at + Y], FARTHEST_OFF_MAP)) continue;
      const where = `${show([flat[at + X], flat[at + Y]])} is over ${FARTHEST_OFF_MAP} m off the map`;
      throw new ThetaflowError("bad-input", `mover ${at / MOVER_WIDTH}: its position ${where}`);
    }
    const known = this.#controller.movers;
    known.replace(known.given, flat);
  }

  async fit(cost: Cost, options: FloorFitOptions = {}): Promise<Report> {
    requireCost("the cost", cost);
    const began = performance.now();
    this.#checkAlive();
    checkOptions("fit, for a robot,", options, fitRules);
    const { requireOk, signal } = options;
    const within = { ...options.within };
    const from = options.from && Array.from(options.from);
    const { drive } = this.#robot;
    const { pilot } = this.#controller;
    const solver = new CostSolver(targetsOf(cost, drive), drive.robot.speed);
    const course = pilot.courseFor({ targets: solver.targets, line: structureOf(cost).line, within });
    const prepare = (floor: Floor): void => this.#surveyor.beginGoal(floor, from);
    let verdict: Verdict = failed("aborted");
    const accepts = (finding: Finding): boolean => {
      verdict = verdictOn(finding, requireOk);
      if (verdict.adopted) pilot.begin(course);
      return verdict.adopted;
    };
    const assess = (plan: CostToGo): Sliced<Finding> => course.assess(plan, from);
    const failure = await this.#replanner.request({ solver, signal, prepare, assess, accepts });
    const totalMs = performance.now() - began;
    const evaluations = solver.targets.other?.calls ?? 0;
    const timings = { fitMs: totalMs, integrateMs: 0, totalMs };
    return Object.assign(failure ? failed(failure) : verdict, { error: 0, terms: 0, steps: 0, evaluations, timings });
  }

  cancel(): void {
    this.#checkAlive();
    this.#replanner.cancel();
  }

  /** Small enough to be inlined into the caller, so that t is not boxed on its way here. */
  control(x: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    if (!Number.isFinite(t)) throw badInput("t", finite.wants, t);
    this.#controller.clock.now = t;
    return this.#tick(x, out);
  }

  value(x: ArrayLike<number>): number {
    this.#readForPlan("value", x);
    return this.#controller.costToGo() / this.#robot.drive.robot.speed;
  }

  route(x: ArrayLike<number>): number[][] {
    this.#read(x);
    this.#checkAlive();
    return this.#controller.outline();
  }

  path(x: ArrayLike<number>, t = 0, options: PathOptions = {}): Path {
    checkOptions("path", options, { steps: count });
    if (!Number.isFinite(t)) throw badInput("t", finite.wants, t);
    this.#readForPlan("path", x);
    return predictPath(this.#robot, this.#replanner, { of: this.#controller, t, ...options });
  }

  progress(x: ArrayLike<number>): Progress {
    this.#checkAlive();
    readVector("x", x, this.#controller.state);
    return this.#controller.progress();
  }

  covers(x: ArrayLike<number>): boolean {
    const [floor, place] = [this.#floor("covers"), this.#read(x)];
    return floor.isWithin(place.x, place.y, 0);
  }

  clearance(x: ArrayLike<number>): number {
    const place = this.#read(x);
    this.#robot.measure(this.#floor("clearance").walls, place);
    return place.gap;
  }

  get limits(): FloorLimits {
    const { speed, reverse, turnRate } = this.#controller.limits;
    return Object.fromEntries(Object.entries({ speed, reverse, turnRate }).filter(([, limit]) => limit < Infinity));
  }

  setLimits(limits: FloorLimits): void {
    this.#checkAlive();
    checkOptions<FloorLimits>("a robot's limits", limits, { speed: bound, reverse: bound, turnRate: positive });
    const { speed = Infinity, reverse = Infinity, turnRate = Infinity } = limits;
    if (!this.#robot.drive.hasHeading && Math.min(reverse, turnRate) < Infinity) {
      throw new ThetaflowError(
        "bad-option",
        "a robot with no heading has no limit on reverse or turnRate: limit its speed",
      );
    }
    Object.assign(this.#controller.limits, { speed, reverse, turnRate });
  }

  fork(): this {
    return new FloorPlanner(this.bundle, this.#robot, this.#base, this.#shared(), this.limits) as this;
  }

  async dispose(): Promise<void> {
    this.#map = undefined;
    this.#replanner.cancel();
  }

  #tick(x: ArrayLike<number>, out: Float64Array | undefined): Float64Array {
    const controller = this.#controller;
    this.#floor("control");
    const result = outputOf(out, 2);
    readVector("x", x, controller.state);
    controller.tick();
    if (controller.standsOnSolid) this.#surveyor.vacate();
    result[0] = controller.command.first;
    result[1] = controller.command.second;
    return result;
  }

  #checkAlive(): void {
    this.#shared();
  }

  #shared(): SharedMap {
    if (!this.#map) throw disposedError();
    return this.#map;
  }

  #floor(caller: string): Floor {
    return this.#shared().floorFor(caller);
  }

  /** Reads a state into the controller, and returns its place. A position or a pose stands for a robot at rest there. */
  #read(x: ArrayLike<number>): Place {
    const { state } = this.#controller;
    const isShort = x?.length === 2 || (x?.length === 3 && this.#robot.drive.hasHeading);
    readVector("x", x, isShort ? state.fill(0).subarray(0, x.length) : state);
    this.#place.x = state[0];
    this.#place.y = state[1];
    this.#place.heading = x.length > 2 ? state[2] : NaN;
    return this.#place;
  }

  #readForPlan(caller: string, x: ArrayLike<number>): void {
    this.#floor(caller);
    this.#read(x);
    if (this.#replanner.plan) return;
    throw new ThetaflowError("no-plan", `${caller} needs a goal: await fit, and check that it was adopted`);
  }
}

/** A radius or a footprint that is given takes the place of whichever the bundle has. */
async function loadRobot({ robot: described, policy }: RobotBundle, options: FloorLoadOptions): Promise<LoadedRobot> {
  const { radius, footprint } = options;
  if (radius !== undefined && footprint !== undefined) {
    throw new ThetaflowError("bad-option", "give a robot a radius or a footprint, not both");
  }
  const robot: Robot = radius === undefined ? described : { ...described, radius, footprint: undefined };
  if (footprint === undefined && !isShaped(robot)) return loadRound(robot, policy, options);
  return (await import("./shapes/load.js")).loadShaped(robot, options);
}

export async function createPlanner(bundle: RobotBundle, options: FloorLoadOptions): Promise<FloorPlanner> {
  const { robot } = bundle;
  const { delay = 0, simd = true, limits, deadBand = {} } = options;
  if (delay > MOST_DELAY * robot.period) {
    const most = `${MOST_DELAY} periods, which is ${MOST_DELAY * robot.period} s`;
    throw new ThetaflowError("bad-option", `delay must be at most ${most}, not ${delay}`);
  }
  for (const key of ["speed", "turnRate"] as const) {
    const [band, top] = [deadBand[key] ?? 0, robot[key] ?? Infinity];
    if (band >= top)
      throw new ThetaflowError("bad-option", `deadBand.${key} must be below the robot's ${top}, not ${band}`);
  }
  const loaded = await loadRobot(bundle, options);
  return new FloorPlanner(
    bundle,
    loaded,
    { delay, deadBand: { ...deadBand } },
    new SharedMap(loaded.scales, simd),
    limits,
  );
}
