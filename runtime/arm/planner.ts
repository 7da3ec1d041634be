import type { ArmSpec, LinkSphere, ShapeInput } from "../../formats/arm.js";
import { ThetaflowError } from "../../formats/errors.js";
import type { ArmBundle } from "../../formats/kinds.js";
import { count, finite } from "../../formats/rules.js";
import type { Cost } from "../core/costs/cost.js";
import { badInput, checkOptions, outputOf, readVector } from "../core/guards.js";
import { LatestWins } from "../core/job.js";
import type { Limits } from "../core/limits.js";
import type { PathOptions } from "../core/path.js";
import type { Progress, Report } from "../core/report.js";
import { disposedError } from "../core/runtime.js";
import type { ArmFitOptions, ArmLoadOptions, ArmRuntime } from "./api.js";
import { coverPayload, withCell, withPayload, worldOf } from "./collision/changes.js";
import { SimdChecker } from "./collision/simd.js";
import type { World } from "./collision/world.js";
import { ArmController } from "./controller.js";
import { checkFit, fitCost, reportOf } from "./fit.js";
import type { BoundedShape } from "./geometry/primitives.js";
import { resolveShapes } from "./geometry/shapes.js";
import { Guide, NEARBY } from "./motion/guide.js";
import { MotionLimits } from "./motion/limits.js";
import { type ArmPath, tracePath } from "./path.js";
import { type Posture, postureOf } from "./posture.js";
import { isStraight } from "./reach.js";
import type { Destination } from "./search/destination.js";
import { Search } from "./search/search.js";

/** How often a fit begins again because the world changed under it. After that the ticks take over. */
const MOST_RESTARTS = 2;

/** What the forks of a runtime share. */
interface Shared {
  readonly bundle: ArmBundle;
  /** With the period in use, and no payload. */
  readonly arm: ArmSpec;
  /** Working memory that no fit is using. */
  spare?: Search;
  /** The last payload that was covered, as JSON. A cover takes a tenth of a second, and most arms pick up one part again and again. */
  covered?: { readonly shapes: string; readonly spheres: readonly LinkSphere[] };
}

export class ArmPlanner implements ArmRuntime {
  readonly bundle: ArmBundle;
  readonly dimension: number;
  readonly controls: number;

  readonly #shared: Shared;
  readonly #controller: ArmController;
  readonly #fits = new LatestWins();
  readonly #payloads = new LatestWins();
  /** The pose of any query but `control` and `progress`. */
  readonly #angles: Float64Array;
  #loading?: Promise<void>;
  #tracer?: Guide;
  /** Whether `control` has an answer, as it does after the first plan or `cancel`. */
  #isActive = false;
  #disposed = false;

  constructor(shared: Shared, world: World, limits?: Limits) {
    this.bundle = shared.bundle;
    this.dimension = this.controls = shared.arm.joints.length;
    this.#shared = shared;
    this.#controller = new ArmController(world, new MotionLimits(shared.arm, limits));
    this.#angles = new Float64Array(this.dimension);
  }

  async fit(cost: Cost, options: ArmFitOptions = {}): Promise<Report> {
    this.#checkAlive();
    checkFit(cost, options, this.dimension);
    const { guide, observer } = this.#controller;
    // A line is short work, and only a known start lets the report say why there is none.
    const knowsStart = isStraight(cost) && observer.hasPose && guide.follower.motion.isResting;
    const from = options.from ?? (knowsStart ? observer.pose : undefined);
    const request = { ...options, from: from && Float64Array.from(from) };
    if (request.from && observer.hasPose) guide.world.body.ranges.unwrap(request.from, observer.pose);
    const [job, search] = [this.#fits.begin(options.signal), this.#shared.spare ?? new Search(guide.world)];
    this.#shared.spare = undefined;
    const work = async (): Promise<Report> => {
      for (let restarts = 0; ; restarts++) {
        while (this.#controller.isWaiting) await this.#loading;
        const { world } = guide;
        search.spent = 0;
        const fit = await fitCost(cost, request, { job, world, search });
        const failure = job.unwanted();
        if (failure) job.stop(failure);
        const holds =
          world === guide.world || (fit.hasRoute && !fit.destination.straight && guide.isClear(search.route));
        if (!holds && restarts < MOST_RESTARTS) continue;
        const adopted = fit.isUsable && (fit.status === "ok" || !request.requireOk);
        if (adopted) this.#aim(fit.destination, fit.hasRoute && holds ? search : undefined);
        return reportOf(job, fit, adopted, search.spent);
      }
    };
    try {
      return await job.attempt(work, (failure) => reportOf(job, failure, false, 0));
    } finally {
      this.#shared.spare = search;
    }
  }

  /** Small enough to be inlined into its caller, who would otherwise have to box t. */
  control(x: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    if (!Number.isFinite(t)) throw badInput("t", finite.wants, t);
    this.#controller.clock.now = t;
    return this.#tick(x, out);
  }

  /** The straight distance in joint space to the best end, plus the cost there. */
  value(x: ArrayLike<number>): number {
    const [destination, { arrival }] = [this.#destination(), this.#controller];
    arrival.measure(readVector("x", x, this.#angles), destination);
    return arrival.value;
  }

  /** From where the arm is, it goes on with the move in progress. From anywhere else, it begins at rest. */
  path(x: ArrayLike<number>, t = 0, options: PathOptions = {}): ArmPath {
    checkOptions("path", options, { steps: count });
    if (!Number.isFinite(t)) throw badInput("t", finite.wants, t);
    this.#destination();
    const { guide, limits, observer, command } = this.#controller;
    const pose = readVector("x", x, this.#angles);
    const offsets = pose.slice();
    if (observer.hasPose) guide.world.body.ranges.unwrap(pose, observer.pose);
    const isHere = observer.hasPose && pose.every((angle, j) => Math.abs(angle - observer.pose[j]) <= NEARBY);
    const tracer = (this.#tracer ??= new Guide(guide.world, limits));
    tracer.copy(guide);
    tracer.searchEffort = Infinity;
    const { motion } = tracer.follower;
    motion.seconds = this.#shared.arm.period;
    motion.advance();
    const isMoving = isHere && !motion.isResting;
    if (!isMoving) tracer.restAt(pose, !isHere);
    const rates = isMoving ? command : command.map(() => 0);
    const path = tracePath(tracer, { began: t, steps: options.steps ?? 100, rates, isPaused: limits.isPaused });
    // Continuous joints begin on the turn that the caller gave.
    for (const state of path.states) state.forEach((angle, j) => (state[j] = angle + (offsets[j] - pose[j])));
    return path;
  }

  progress(x: ArrayLike<number>): Progress {
    this.#checkAlive();
    readVector("x", x, this.#controller.state);
    return this.#controller.progress();
  }

  cancel(): void {
    this.#checkAlive();
    this.#fits.cancel();
    this.#aim(undefined);
  }

  async setCell(shapes: readonly ShapeInput[]): Promise<void> {
    this.#checkAlive();
    const { guide } = this.#controller;
    guide.setWorld(withCell(guide.world, resolveShapes("cell", shapes, "bad-input")));
  }

  async setPayload(shapes: readonly ShapeInput[]): Promise<void> {
    this.#checkAlive();
    const payload = resolveShapes("payload", shapes, "bad-input");
    const plane = payload.findIndex(({ kind }) => kind === "plane");
    if (plane >= 0) throw badInput(`payload[${plane}].kind`, "box, sphere, cylinder or capsule", "plane");
    const [controller, job, { arm }] = [this.#controller, this.#payloads.begin(), this.#shared];
    const work = async (): Promise<void> => {
      const [{ covered }, key] = [this.#shared, JSON.stringify(payload)];
      const spheres =
        covered?.shapes === key ? covered.spheres : await job.run(coverPayload(arm, payload as BoundedShape[]));
      if (spheres.length > 0) this.#shared.covered = { shapes: key, spheres };
      if (job.unwanted()) return;
      controller.guide.setWorld(withPayload(controller.guide.world, arm, spheres));
    };
    controller.isWaiting = true;
    this.#loading = job
      .attempt(work, () => undefined)
      .finally(() => {
        if (job.unwanted() !== "superseded") controller.isWaiting = false;
      });
    return this.#loading;
  }

  posture(x: ArrayLike<number>): Posture {
    return postureOf(this.#controller.guide.world, readVector("x", x, this.#angles));
  }

  covers(x: ArrayLike<number>): boolean {
    return this.#controller.guide.world.body.ranges.includes(readVector("x", x, this.#angles));
  }

  setLimits(limits: Limits): void {
    this.#checkAlive();
    this.#controller.limits.set(limits);
  }

  /** The fork begins with this runtime's cell and payload. */
  fork(): this {
    this.#checkAlive();
    const { guide, limits } = this.#controller;
    return new ArmPlanner(this.#shared, guide.world, limits.given) as this;
  }

  async dispose(): Promise<void> {
    if (this.#disposed) return;
    this.cancel();
    this.#payloads.cancel();
    this.#disposed = true;
  }

  #aim(destination: Destination | undefined, search?: Search): void {
    this.#controller.aim(destination, search?.route);
    this.#isActive = true;
  }

  #tick(x: ArrayLike<number>, out: Float64Array | undefined): Float64Array {
    const controller = this.#controller;
    if (this.#disposed || !this.#isActive) this.#destination();
    const result = outputOf(out, this.controls);
    readVector("x", x, controller.state);
    controller.tick();
    result.set(controller.command);
    return result;
  }

  #checkAlive(): void {
    if (this.#disposed) throw disposedError();
  }

  #destination(): Destination {
    this.#checkAlive();
    const { destination } = this.#controller.guide;
    if (destination) return destination;
    throw new ThetaflowError("no-plan", "there is no plan yet: await fit, and check that it was adopted");
  }
}

export async function createPlanner(bundle: ArmBundle, options: ArmLoadOptions): Promise<ArmPlanner> {
  const arm = { ...bundle.arm, period: options.period ?? bundle.arm.period };
  const simd = options.simd === false ? undefined : await SimdChecker.load();
  return new ArmPlanner({ bundle, arm }, worldOf(arm, simd), options.limits);
}
