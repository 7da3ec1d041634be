import { type ArmSpec, type Progress, reach, type Report, type Runtime, seededRandom } from "thetaflow";
import { LatestJob } from "../latest-job.js";
import type { Vector } from "./camera.js";

/** The seconds for which the arm rests before it picks another target. */
const DWELL = 1;
/** Its own targets are the best of this many clear poses: those nearest to a ring round the base, in reaches. */
const [POSES, RING] = [40, { radius: 0.55, height: 0.22 }];
const MOST_DRAWS = 5000;

/** An arm whose joints follow their rates, and its target. */
export class ArmSimulation {
  readonly arm: ArmSpec;
  /** The length of the whole chain, in metres. */
  readonly reach: number;
  readonly angles: Float64Array;
  target: Vector = [0, 0, 0];
  /** The tool's path under the plan in force. */
  path: readonly Vector[] = [];
  report?: Report;
  controlMs = 0;
  calls = 0;
  /** The least gap to the cell or to itself so far, in metres. */
  leastClearance = Infinity;
  readonly #jobs = new LatestJob();
  readonly #rates: Float64Array;
  #random = seededRandom(0);
  #time = 0;
  #restedFor = 0;
  /** Until the user moves the target, the arm picks its own. */
  #isCommanded = false;

  constructor(public runtime: Runtime) {
    const arm = (this.arm = runtime.bundle.arm as ArmSpec);
    const lengths = [...arm.joints.map(({ origin }) => origin), arm.tool].map(({ position }) =>
      Math.hypot(...position),
    );
    const slides = arm.joints.map(({ kind, low, high }) => (kind === "prismatic" ? Math.max(-low, high) : 0));
    this.reach = [...lengths, ...slides].reduce((a, b) => a + b);
    [this.angles, this.#rates] = [new Float64Array(runtime.dimension), new Float64Array(runtime.dimension)];
    this.reset();
  }

  get planning(): boolean {
    return this.#jobs.busy;
  }

  get progress(): Progress {
    return this.runtime.progress(this.angles);
  }

  tick(): void {
    const { runtime, angles, progress } = this;
    const { period } = this.arm;
    this.#restedFor = progress === "moving" || this.planning ? 0 : this.#restedFor + period;
    if (!this.#isCommanded && this.#restedFor > DWELL) this.#aimAt(this.#nextTarget());
    // A move starts from rest as t does, and t runs on while the target is dragged.
    if (progress === "idle" || progress === "arrived") return void (this.#time = 0);
    const began = performance.now();
    runtime.control(angles, this.#time, this.#rates);
    this.controlMs += performance.now() - began;
    this.calls++;
    this.#time += period;
    this.#rates.forEach((rate, j) => (angles[j] += rate * period));
    this.leastClearance = Math.min(this.leastClearance, runtime.posture(angles).clearance);
  }

  command(target: Vector): void {
    this.#isCommanded = true;
    this.#aimAt(target);
  }

  reset(): void {
    [this.#random, this.#isCommanded, this.#time, this.leastClearance] = [seededRandom(0), false, 0, Infinity];
    this.angles.set(this.#drawPose());
    this.#aimAt(this.#nextTarget());
  }

  switchTo(runtime: Runtime): void {
    void this.dispose();
    this.runtime = runtime;
    this.#aimAt(this.target);
  }

  dispose(): Promise<void> {
    this.#jobs.cancel();
    return this.runtime.dispose();
  }

  #aimAt(target: Vector): void {
    const { runtime, angles } = this;
    this.target = target;
    this.#jobs.run(async () => {
      const report = await runtime.fit(reach(target), { from: angles });
      if (report.status === "aborted") return;
      this.report = report;
      if (report.adopted) this.path = runtime.path(angles, this.#time).states.map((pose) => this.#toolAt(pose));
    });
  }

  #toolAt(angles: ArrayLike<number>): Vector {
    return this.runtime.posture(angles).tool.position;
  }

  /** The farther of two, so that the arm has some way to go. */
  #nextTarget(): Vector {
    const here = this.#toolAt(this.angles);
    const distanceTo = (point: Vector): number => Math.hypot(...point.map((entry, k) => entry - here[k]));
    const [a, b] = [this.#toolAt(this.#drawPose()), this.#toolAt(this.#drawPose())];
    return distanceTo(a) > distanceTo(b) ? a : b;
  }

  #drawPose(): number[] {
    let best: { pose?: number[]; miss: number } = { miss: Infinity };
    for (let draws = 0, found = 0; draws < MOST_DRAWS && found < POSES; draws++) {
      const pose = this.arm.joints.map(({ low, high }) => this.#random.uniform(low, high));
      const { clearance, tool } = this.runtime.posture(pose);
      if (clearance < 2 * this.arm.margin) continue;
      found++;
      const [x, y, z] = tool.position.map((entry) => entry / this.reach);
      const miss = Math.hypot(Math.hypot(x, y) - RING.radius, z - RING.height);
      if (miss < best.miss) best = { pose, miss };
    }
    if (!best.pose) throw new Error(`None of ${MOST_DRAWS} random poses of this arm is clear of its cell.`);
    return best.pose;
  }
}
