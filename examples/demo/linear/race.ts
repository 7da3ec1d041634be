import { seededRandom } from "thetaflow";
import type { Request, Reply } from "./mppi-worker.js";
import type { Planned } from "./planner.js";
import { startsOf } from "./starts.js";
import { type Snapshot, rollOut } from "./rollout.js";
import { Trail } from "./trails.js";
import { TICKS, type World } from "./world.js";

export const RACERS = 16;
/** The pause between trials. */
const REST_TICKS = 70;

/** One side's robots, and its score since the goal last changed. */
export class Side {
  trails: Trail[] = [];
  /** The mean cost of a robot so far in this trial, and the final one of each trial before. */
  cost = 0;
  readonly results: number[] = [];
  controlMs = 0;
  calls = 0;
  #states: readonly Float64Array[] = [];

  /** `planMs` is spent once, before any trial. */
  constructor(readonly planMs = 0) {}

  place(starts: readonly Float64Array[]): void {
    this.#states = starts;
    this.trails = starts.map((start) => new Trail(start));
    this.cost = 0;
  }

  record({ states, cost, controlMs }: Snapshot): void {
    this.#states = states;
    this.cost = cost;
    this.controlMs += controlMs;
    this.calls += states.length;
  }

  extendTrails(): void {
    this.trails.forEach((trail, n) => trail.push(this.#states[n]));
  }
}

export interface RaceOptions {
  readonly samples: number;
  readonly onError: (error: unknown) => void;
}

/** Heats of thetaflow against MPPI. The two move in step, so the race slows down if MPPI cannot keep up. */
export class Race {
  ours = new Side();
  theirs = new Side();
  readonly #worker = new Worker(new URL("./mppi-worker.ts", import.meta.url), { type: "module" });
  #planned: Planned;
  #rollout?: Generator<Snapshot, void>;
  /** MPPI's snapshots in this trial, as far as the worker has got. */
  #snapshots: Snapshot[] = [];
  #id = 0;
  #tick = 0;

  constructor(
    readonly world: World,
    planned: Planned,
    readonly options: RaceOptions,
  ) {
    this.#planned = planned;
    this.#worker.onerror = (event) => options.onError(new Error(event.message ?? "MPPI's worker could not be loaded."));
    this.#worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if (data.id !== this.#id) return;
      if ("snapshot" in data) this.#snapshots.push(data.snapshot);
      else options.onError(new Error(`MPPI failed: ${data.failure}`));
    };
    this.follow(planned);
  }

  follow(planned: Planned): void {
    this.#planned = planned;
    this.ours = new Side(planned.plan.report.timings.totalMs);
    this.theirs = new Side();
    this.#beginTrial();
  }

  tick(): void {
    if (this.#tick === TICKS + REST_TICKS) this.#beginTrial();
    if (this.#tick < TICKS) {
      if (this.#tick === this.#snapshots.length) return;
      this.ours.record(this.#rollout?.next().value as Snapshot);
      this.theirs.record(this.#snapshots[this.#tick]);
    }
    this.#tick++;
    for (const side of [this.ours, this.theirs]) {
      side.extendTrails();
      if (this.#tick === TICKS) side.results.push(side.cost);
    }
  }

  dispose(): void {
    this.#worker.terminate();
  }

  #beginTrial(): void {
    const { plan, task } = this.#planned;
    const seed = this.ours.results.length;
    const [start, random] = [startsOf(this.world, task), seededRandom(seed)];
    const starts = Array.from({ length: RACERS }, () => start(random));
    const trial = { world: this.world, task, starts, seed };
    this.#rollout = rollOut(
      trial,
      starts.map(() => plan),
    );
    this.#snapshots = [];
    this.#tick = 0;
    for (const side of [this.ours, this.theirs]) side.place(starts);
    this.#worker.postMessage({ id: ++this.#id, trial, samples: this.options.samples } satisfies Request);
  }
}
