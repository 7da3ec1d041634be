import type { Sliced, Start } from "./ansatz/ansatz.js";
import { accuracyOf } from "./ansatz/table.js";
import type { LoadedBundle } from "./loaded-bundle.js";
import { methods, type PlanOptions } from "./options.js";
import { pace } from "./pacing.js";
import { type Failure, failures, type Report } from "./report.js";
import { integrate } from "./solvers/integrate.js";
import { DEGREE, type Trajectory } from "./solvers/trajectory.js";

/** Where one start led. There is a trajectory only if it is to be adopted. */
export interface Solution {
  readonly report: Report;
  readonly start?: Start;
  readonly trajectory?: Trajectory;
}

/** Unwinds a job from wherever it paused. It never reaches the caller. */
class Stopped extends Error {
  constructor(readonly status: Failure) {
    super(status);
  }
}

/** The part of a trajectory that covers `size` entries of θ, from index `from`. */
function portion(whole: Trajectory, from: number, size: number): Trajectory {
  if (size === whole.size) return whole;
  const segments = whole.segments.map((segment) => {
    const part = new Float64Array((DEGREE + 1) * size);
    for (let power = 0; power <= DEGREE; power++) {
      part.set(segment.subarray(power * whole.size + from, power * whole.size + from + size), power * size);
    }
    return part;
  });
  return { size, times: whole.times, segments };
}

const largest = (entries: Float64Array): number => entries.reduce((most, entry) => Math.max(most, Math.abs(entry)), 1);

/** A θ that shrinks by more than 13 of float64's 16 digits keeps errors from its start that no tolerance can see. */
function checkRounding(start: Start, { segments, size }: Trajectory): Start {
  const shrinkage = largest(start.theta) / largest(segments[segments.length - 1].subarray(0, size));
  if (start.status !== "ok" || shrinkage < 1e13) return start;
  return {
    ...start,
    status: "out-of-range",
    message: "the cost is so steep that rounding swamps its value: soften it",
  };
}

/** One call's work, from a search for θ(0) to θ(s). It pauses for the event loop, and can be stopped at any pause. */
export class Job {
  /** The plan's horizon as a share of the trained one. */
  readonly span: number;
  readonly #began = performance.now();
  #fitMs?: number;

  constructor(
    private readonly loaded: LoadedBundle,
    readonly options: PlanOptions,
    /** Why the runtime no longer wants the result, if it does not. */
    private readonly unwanted: () => Failure | undefined,
  ) {
    const { horizon } = loaded.bundle.equation;
    this.span = (options.horizon ?? horizon) / horizon;
  }

  get elapsedMs(): number {
    return performance.now() - this.#began;
  }

  /** Runs `work`, which may pause. If it is stopped, each of its `count` solutions says why. */
  async run(count: number, work: () => Promise<Solution[]>): Promise<Solution[]> {
    try {
      await this.#pause();
      return await work();
    } catch (thrown) {
      if (!(thrown instanceof Stopped)) throw thrown;
      return Array.from({ length: count }, () => this.#failed(thrown.status));
    }
  }

  async search(slices: Sliced<Start>): Promise<Start> {
    try {
      for (;;) {
        const slice = slices.next();
        if (slice.done) return slice.value;
        await this.#pause();
      }
    } finally {
      // Lets a search that was stopped part-way run its own `finally` blocks.
      slices.return(undefined as never);
    }
  }

  /** Integrates all the starts as one system. If that fails they go one by one, so a bad start sinks only itself. */
  async solve(starts: readonly Start[]): Promise<Solution[]> {
    this.#fitMs ??= this.elapsedMs;
    const { status, trajectory, steps } = await this.#integrate(starts);
    if (status === "ok") {
      let end = 0;
      return starts.map((start) => {
        const own = portion(trajectory, end, start.theta.length);
        end += start.theta.length;
        const report = this.#report(checkRounding(start, own), steps);
        return { report, start, trajectory: report.adopted ? own : undefined };
      });
    }
    if (starts.length === 1) return [this.#failed(status, starts[0], steps)];
    const solutions: Solution[] = [];
    for (const start of starts) solutions.push(...(await this.solve([start])));
    return solutions;
  }

  /** The solution, unless the job has been stopped since its last pause. Call it in the turn that adopts the plan. */
  confirm(solution: Solution): Solution {
    const stop = this.#stop();
    return stop ? this.#failed(stop, solution.start, solution.report.steps) : solution;
  }

  #stop(): Failure | undefined {
    return this.options.signal?.aborted ? "aborted" : this.unwanted();
  }

  async #pause(): Promise<void> {
    await pace();
    const stop = this.#stop();
    if (stop) throw new Stopped(stop);
  }

  #integrate(starts: readonly Start[]): ReturnType<typeof integrate> {
    const { bundle, ansatz, field } = this.loaded;
    const theta = new Float64Array(starts.reduce((size, start) => size + start.theta.length, 0));
    let [end, fewestRows] = [0, Infinity];
    for (const start of starts) {
      theta.set(start.theta, end);
      end += start.theta.length;
      fewestRows = Math.min(fewestRows, start.theta.length / ansatz.width);
    }
    const usual = accuracyOf(bundle, fewestRows);
    const { method = "dormand-prince", tolerance = usual.tolerance, steps, maxSteps } = this.options.solver ?? {};
    return integrate({
      field: (state, out) => field.run(state, out),
      start: theta,
      until: this.span,
      method: methods[method],
      tolerance,
      absolute: theta.map((_, n) => tolerance * usual.scale(n % ansatz.width)),
      steps,
      maxSteps: maxSteps ?? Math.max(usual.maxSteps, steps ?? 0),
      pause: () => this.#pause(),
    });
  }

  #report({ status, message, error, terms, evaluations }: Omit<Start, "theta" | "offset">, steps: number): Report {
    const totalMs = this.elapsedMs;
    const fitMs = this.#fitMs ?? totalMs;
    const adopted = status === "ok" || !this.options.requireOk;
    const timings = { fitMs, integrateMs: totalMs - fitMs, totalMs };
    return { status, message, adopted, error, terms, evaluations, steps, timings };
  }

  #failed(status: Failure, start?: Start, steps = 0): Solution {
    const report = this.#report(
      start ?? { status: "ok", message: "", error: Infinity, terms: 0, evaluations: 0 },
      steps,
    );
    return { report: { ...report, status, message: failures[status], adopted: false } };
  }
}
