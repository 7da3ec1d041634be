import { show } from "../../formats/rules.js";
import type { Job } from "../core/job.js";
import { integrate } from "../core/numerics/ode/integrate.js";
import { DEGREE, type Trajectory } from "../core/numerics/ode/trajectory.js";
import { type Failure, failures, type Report } from "../core/report.js";
import type { Evaluator, Start } from "./ansatz.js";
import type { PlanOptions, SolverOptions } from "./api.js";
import type { PlannedCourse } from "./constrained/course.js";
import { accuracyOf } from "./families.js";
import type { Feedback } from "./feedback.js";
import type { Limiter } from "./linear/limiter.js";
import type { LoadedBundle } from "./loaded-bundle.js";
import { methods } from "./options.js";
import type { SampledRequest, Solved } from "./sampled/sampler.js";
import { type SetPoint, withSetPoint } from "./set-point.js";

/** Where one start led. There is an evaluator only if the plan is to be adopted. */
export interface Solution {
  readonly report: Report;
  readonly start?: Start;
  readonly evaluator?: Evaluator;
  /** The control law, where it is not the continuous one. */
  readonly feedback?: Feedback;
  /** In its place, where there are constraints. */
  readonly course?: PlannedCourse;
}

/** What a plan's control depends on, beside its cost. */
export interface ControlContext {
  readonly limiter: Limiter;
  readonly setPoint?: SetPoint;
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

function withMovedGoals(report: Report, { moved }: PlannedCourse): Report {
  if (moved.length === 0) return report;
  const [from, to] = [moved[0].from, moved[0].to].map((state) => show(state.map((entry) => Number(entry.toFixed(4)))));
  const notice = `rest at ${from} would break the constraints, so that goal is moved to ${to}`;
  return { ...report, moved, message: report.message ? `${report.message}. Also, ${notice}` : notice };
}

/** One call's work, from θ(0) to θ(s). */
export class Solver {
  /** The plan's horizon as a share of the trained one. */
  readonly span: number;
  #fitMs?: number;

  constructor(
    private readonly loaded: LoadedBundle,
    readonly options: PlanOptions,
    readonly job: Job,
    readonly context?: ControlContext,
  ) {
    const { horizon } = loaded.bundle.equation;
    this.span = (options.horizon ?? horizon) / horizon;
  }

  /** Runs `work`, which may pause. If it is stopped, each of its `count` solutions says why. */
  run(count: number, work: () => Promise<Solution[]>): Promise<Solution[]> {
    return this.job.attempt(work, (failure) => Array.from({ length: count }, () => this.#failed(failure)));
  }

  /** Integrates all the starts as one system. If that fails they go one by one, so a bad start fails alone. */
  async solve(starts: readonly Start[]): Promise<Solution[]> {
    this.#fitMs ??= this.job.elapsedMs;
    const { status, trajectory, steps } = await this.#integrate(starts, this.options.solver);
    if (status !== "ok" && starts.length === 1) return [this.#failed(status, starts[0], steps)];
    const solutions: Solution[] = [];
    let from = 0;
    for (const start of starts) {
      await this.job.pause();
      if (status === "ok")
        solutions.push(await this.#solved(start, portion(trajectory, from, start.theta.length), steps));
      else solutions.push(...(await this.solve([start])));
      from += start.theta.length;
    }
    return solutions;
  }

  /** The solution, unless the job has been stopped since its last pause. Call it in the turn that adopts the plan. */
  confirm(solution: Solution): Solution {
    const stop = this.job.unwanted();
    return stop ? this.#failed(stop, solution.start, solution.report.steps) : solution;
  }

  #integrate(starts: readonly Pick<Start, "theta">[], solver: SolverOptions = {}): ReturnType<typeof integrate> {
    const { bundle, ansatz, field } = this.loaded;
    const theta = new Float64Array(starts.reduce((size, start) => size + start.theta.length, 0));
    let [end, fewestRows] = [0, Infinity];
    for (const start of starts) {
      theta.set(start.theta, end);
      end += start.theta.length;
      fewestRows = Math.min(fewestRows, start.theta.length / ansatz.width);
    }
    const usual = accuracyOf(bundle, fewestRows);
    const { method = "dormand-prince", tolerance = usual.tolerance, steps, maxSteps } = solver;
    const setPoint = this.context?.setPoint;
    return integrate({
      field: setPoint ? withSetPoint(field, setPoint) : (state, out) => field.run(state, out),
      start: theta,
      until: this.span,
      method: methods[method],
      tolerance,
      absolute: theta.map((_, n) => tolerance * usual.scale(n % ansatz.width)),
      steps,
      maxSteps: maxSteps ?? Math.max(usual.maxSteps, steps ?? 0),
      pause: () => this.job.pause(),
    });
  }

  async #solved(found: Start, trajectory: Trajectory, steps: number): Promise<Solution> {
    const { ansatz, sampler, constrained } = this.loaded;
    const audited = ansatz.audit ? await this.job.run(ansatz.audit(found, trajectory)) : found;
    const start = this.#checkReceding(checkRounding(audited, trajectory));
    const adopted = start.status === "ok" || !this.options.requireOk;
    const evaluator = adopted ? ansatz.evaluator(trajectory, start.offset) : undefined;
    const request = evaluator && this.#request(start, { trajectory, evaluator });
    const course = request && (await constrained?.course(request));
    const feedback = request && !course ? await sampler?.feedback(request) : undefined;
    const { status, message } = start;
    const report = { status, message, adopted, ...this.#figures(start, steps) };
    return { report: course ? withMovedGoals(report, course) : report, start, evaluator, feedback, course };
  }

  #checkReceding(start: Start): Start {
    const { bundle, sampler } = this.loaded;
    const obstructed = bundle.equation.kind === "control" && bundle.equation.obstacles.length > 0;
    if (!(start.status === "ok" && this.options.receding && obstructed && !sampler)) return start;
    const message = "among obstacles a receding plan parks short of its goal, unless loadRuntime is given `period`";
    return { ...start, status: "out-of-range", message };
  }

  #request(start: Start, solved: Solved): SampledRequest | undefined {
    const { ansatz } = this.loaded;
    if (!this.context) return undefined;
    return {
      ...solved,
      ...this.context,
      start,
      span: this.span,
      receding: this.options.receding ?? false,
      run: (slices) => this.job.run(slices),
      solve: async (theta) => {
        const { status, trajectory } = await this.#integrate([{ theta }]);
        if (status !== "ok") return this.job.stop(status);
        return { trajectory, evaluator: ansatz.evaluator(trajectory, 0) };
      },
    };
  }

  #failed(status: Failure, start?: Start, steps = 0): Solution {
    // The solver often fails because of a fault that the fit had already found.
    const cause = steps > 0 && start?.message ? `. The start was "${start.status}": ${start.message}` : "";
    return { report: { status, message: failures[status] + cause, adopted: false, ...this.#figures(start, steps) } };
  }

  #figures(start: Start | undefined, steps: number): Omit<Report, "status" | "message" | "adopted"> {
    const { error = Infinity, terms = 0, evaluations = 0 } = start ?? {};
    const totalMs = this.job.elapsedMs;
    const fitMs = this.#fitMs ?? totalMs;
    return { error, terms, evaluations, steps, timings: { fitMs, integrateMs: totalMs - fitMs, totalMs } };
  }
}
