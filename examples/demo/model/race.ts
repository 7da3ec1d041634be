import { seededRandom } from "thetaflow";
import type { Order, Reply } from "./mppi-worker.js";
import type { Planned } from "./planner.js";
import { startsOf } from "./starts.js";
import { type Moment, runTeam } from "./team.js";
import { Trail } from "./trails.js";
import { TICKS, type World } from "./world.js";

export const RACERS = 16;
/** The pause between heats. */
const REST_TICKS = 70;

/** One side's robots, and its score since the goal last changed. */
export class Lane {
  trails: Trail[] = [];
  /** The mean cost of a robot so far in this heat, and the final one of each heat before. */
  cost = 0;
  readonly results: number[] = [];
  controlMs = 0;
  calls = 0;
  #states: readonly Float64Array[] = [];

  /** `planMs` is spent once, before any heat. */
  constructor(readonly planMs = 0) {}

  lineUp(starts: readonly Float64Array[]): void {
    this.#states = starts;
    this.trails = starts.map((start) => new Trail(start));
    this.cost = 0;
  }

  record({ states, cost, controlMs }: Moment): void {
    this.#states = states;
    this.cost = cost;
    this.controlMs += controlMs;
    this.calls += states.length;
  }

  drawOn(): void {
    this.trails.forEach((trail, n) => trail.push(this.#states[n]));
  }
}

export interface RaceOptions {
  readonly samples: number;
  readonly onError: (error: unknown) => void;
}

/** Heats of thetaflow against MPPI. The two move in step, so the race slows down if MPPI cannot keep up. */
export class Race {
  ours = new Lane();
  theirs = new Lane();
  readonly #worker = new Worker(new URL("./mppi-worker.ts", import.meta.url), { type: "module" });
  #planned: Planned;
  #team?: Generator<Moment, void>;
  /** MPPI's moments in this heat, as far as the worker has got. */
  #moments: Moment[] = [];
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
      if ("moment" in data) this.#moments.push(data.moment);
      else options.onError(new Error(`MPPI failed: ${data.failure}`));
    };
    this.follow(planned);
  }

  follow(planned: Planned): void {
    this.#planned = planned;
    this.ours = new Lane(planned.plan.report.timings.totalMs);
    this.theirs = new Lane();
    this.#beginHeat();
  }

  tick(): void {
    if (this.#tick === TICKS + REST_TICKS) this.#beginHeat();
    if (this.#tick < TICKS) {
      if (this.#tick === this.#moments.length) return;
      this.ours.record(this.#team?.next().value as Moment);
      this.theirs.record(this.#moments[this.#tick]);
    }
    this.#tick++;
    for (const lane of [this.ours, this.theirs]) {
      lane.drawOn();
      if (this.#tick === TICKS) lane.results.push(lane.cost);
    }
  }

  dispose(): void {
    this.#worker.terminate();
  }

  #beginHeat(): void {
    const { plan, task } = this.#planned;
    const seed = this.ours.results.length;
    const [start, random] = [startsOf(this.world, task), seededRandom(seed)];
    const starts = Array.from({ length: RACERS }, () => start(random));
    const heat = { world: this.world, task, starts, seed };
    this.#team = runTeam(
      heat,
      starts.map(() => plan),
    );
    this.#moments = [];
    this.#tick = 0;
    for (const lane of [this.ours, this.theirs]) lane.lineUp(starts);
    this.#worker.postMessage({ id: ++this.#id, heat, samples: this.options.samples } satisfies Order);
  }
}
