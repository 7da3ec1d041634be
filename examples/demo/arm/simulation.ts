import { type ArmRuntime, type ArmSpec, type Progress, reach, type Report, seededRandom, type Shape } from "thetaflow";
import { LatestJob } from "../latest-job.js";
import { Stopwatch } from "../stopwatch.js";
import { movedTo, sampleCell, type Vector } from "./cell.js";

/** The seconds for which the arm rests before it picks another target. */
const DWELL = 1;
/** Its own targets are the best of this many clear poses: those nearest to a ring round the base, in reaches. */
const [POSES, RING] = [40, { radius: 0.55, height: 0.22 }];
const MOST_DRAWS = 5000;

/** The length of the whole chain, in metres. */
export function reachOf({ joints, tool }: ArmSpec): number {
  const lengths = [...joints.map(({ origin }) => origin), tool].map(({ position }) => Math.hypot(...position));
  const slides = joints.map(({ kind, low, high }) => (kind === "prismatic" ? Math.max(-low, high) : 0));
  return [...lengths, ...slides].reduce((a, b) => a + b);
}

/** An arm whose joints follow their rates, its target and its cell. */
export class ArmSimulation {
  readonly arm: ArmSpec;
  readonly angles: Float64Array;
  target: Vector;
  /** The tool's path under the last plan. */
  path: readonly Vector[] = [];
  report?: Report;
  readonly stopwatch = new Stopwatch();
  readonly plans = new LatestJob();
  readonly #random = seededRandom(0);
  readonly #rates: Float64Array;
  #time = 0;
  #restedFor = 0;
  /** Until the user moves the target, the arm picks its own. */
  #isCommanded = false;

  private constructor(
    readonly runtime: ArmRuntime,
    public cell: readonly Shape[],
  ) {
    this.arm = runtime.bundle.arm;
    const start = this.#drawPose();
    if (!start) throw new Error(`None of ${MOST_DRAWS} random poses of this arm is clear of its cell.`);
    [this.angles, this.#rates] = [Float64Array.from(start), new Float64Array(start.length)];
    this.target = this.#nextTarget();
    this.#plan();
  }

  /** An arm with an empty cell is given some things to avoid. */
  static async create(runtime: ArmRuntime): Promise<ArmSimulation> {
    const { arm } = runtime.bundle;
    if (arm.cell.length > 0) return new ArmSimulation(runtime, arm.cell);
    const cell = sampleCell(reachOf(arm));
    await runtime.setCell(cell);
    return new ArmSimulation(runtime, cell);
  }

  get progress(): Progress {
    return this.runtime.progress(this.angles);
  }

  tick(): void {
    const { runtime, angles, progress } = this;
    const { period } = this.arm;
    this.#restedFor = progress === "moving" || this.plans.busy ? 0 : this.#restedFor + period;
    if (!this.#isCommanded && this.#restedFor > DWELL) {
      this.target = this.#nextTarget();
      this.#plan();
    }
    if (progress === "idle") return;
    this.stopwatch.time(() => runtime.control(angles, this.#time, this.#rates));
    this.#time += period;
    this.#rates.forEach((rate, j) => (angles[j] += rate * period));
  }

  command(target: Vector): void {
    this.#isCommanded = true;
    // To the millimetre, since a refusal quotes it.
    this.target = target.map((entry) => Number(entry.toFixed(3)));
    this.#plan();
  }

  /** The arm would find a new route by itself. The new fit tells whether the target can still be reached, and how. */
  moveShape(index: number, centre: Vector): void {
    this.cell = this.cell.with(index, movedTo(this.cell[index], centre));
    void this.runtime.setCell(this.cell);
    this.#plan();
  }

  dispose(): Promise<void> {
    this.plans.cancel();
    return this.runtime.dispose();
  }

  #plan(): void {
    const { runtime, angles, target } = this;
    this.plans.run(async () => {
      const report = await runtime.fit(reach(target), { from: angles });
      if (report.status === "aborted") return;
      this.report = report;
      this.path = report.adopted ? runtime.path(angles, this.#time).states.map((pose) => this.#toolAt(pose)) : [];
    });
  }

  #toolAt(angles: ArrayLike<number>): Vector {
    return this.runtime.posture(angles).tool.position;
  }

  /** The farther of two, so that the arm has some way to go. */
  #nextTarget(): Vector {
    const here = this.#toolAt(this.angles);
    const distanceTo = (point: Vector): number => Math.hypot(...point.map((entry, k) => entry - here[k]));
    const [a, b] = [0, 1].map(() => this.#toolAt(this.#drawPose() ?? this.angles));
    return distanceTo(a) > distanceTo(b) ? a : b;
  }

  #drawPose(): number[] | undefined {
    const length = reachOf(this.arm);
    let best: { pose?: number[]; miss: number } = { miss: Infinity };
    for (let draws = 0, found = 0; draws < MOST_DRAWS && found < POSES; draws++) {
      const pose = this.arm.joints.map(({ low, high }) => this.#random.uniform(low, high));
      const { clearance, tool } = this.runtime.posture(pose);
      if (clearance < Math.min(this.arm.margin, this.arm.selfMargin ?? Infinity)) continue;
      found++;
      const [x, y, z] = tool.position.map((entry) => entry / length);
      const miss = Math.hypot(Math.hypot(x, y) - RING.radius, z - RING.height);
      if (miss < best.miss) best = { pose, miss };
    }
    return best.pose;
  }
}
