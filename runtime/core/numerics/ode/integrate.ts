import { ThetaflowError } from "../../../../formats/errors.js";
import { Stepper, type Field, type Tolerance } from "./stepper.js";
import { dormandPrince, type Tableau } from "./tableaus.js";
import { DEGREE, type Trajectory } from "./trajectory.js";

export interface Integration {
  readonly field: Field;
  /** θ(0). */
  readonly start: Float64Array;
  readonly until: number;
  /** By default `dormandPrince`. */
  readonly method?: Tableau;
  /** The error allowed in one step, relative to each coordinate. By default 1e-6. */
  readonly tolerance?: number;
  /** The error allowed on top of that, for all coordinates or for each. By default the same number. */
  readonly absolute?: number | Float64Array;
  /** Take this many equal steps. A method with no error estimate takes 32 unless told. */
  readonly steps?: number;
  /** The cap on steps, rejected ones included. By default 5,000. */
  readonly maxSteps?: number;
  /** Called before each step. What it throws passes through. */
  readonly pause?: () => void | Promise<void>;
}

export interface Solution {
  readonly status: "ok" | "step-cap" | "diverged";
  /** Ends at `reached`. If no step was taken it holds θ(0) throughout. */
  readonly trajectory: Trajectory;
  /** The time that was reached, which is `until` if the status is "ok". */
  readonly reached: number;
  /** Accepted steps. */
  readonly steps: number;
  readonly evaluations: number;
}

/** Aim a little under the tolerance, and change the step by a bounded factor. */
const SAFETY = 0.9;
const MOST_SHRINK = 0.2;
const MOST_GROWTH = 10;
/** After this many rejections in a row the step has shrunk by up to 20 orders of magnitude, to no avail. */
const MOST_REJECTIONS = 30;

function checkPositive(name: string, value: number, kind: "number" | "integer" = "number"): number {
  if (value > 0 && (kind === "integer" ? Number.isInteger(value) : Number.isFinite(value))) return value;
  throw new ThetaflowError("bad-option", `${name} must be a positive ${kind}, not ${value}`);
}

function toleranceOf({ start, tolerance = 1e-6, absolute = tolerance }: Integration): Tolerance {
  const relative = checkPositive("tolerance", tolerance);
  if (typeof absolute === "number") {
    return { relative, absolute: new Float64Array(start.length).fill(checkPositive("absolute", absolute)) };
  }
  if (absolute.length !== start.length) {
    throw new ThetaflowError("bad-option", `absolute must have ${start.length} entries, not ${absolute.length}`);
  }
  for (const entry of absolute) checkPositive("absolute", entry);
  return { relative, absolute };
}

function constantTrajectory({ start, until }: Integration): Trajectory {
  const segment = new Float64Array((DEGREE + 1) * start.length);
  segment.set(start);
  return { size: start.length, times: Float64Array.of(0, until), segments: [segment] };
}

/** Solves θ' = field(θ) from 0 to `until`. It awaits only promises, so a synchronous field runs at full speed. */
export async function integrate(problem: Integration): Promise<Solution> {
  const { field, start, method = dormandPrince, pause } = problem;
  const until = checkPositive("until", problem.until);
  const maxSteps = checkPositive("maxSteps", problem.maxSteps ?? 5000, "integer");
  const fixed = problem.steps ?? (method.error ? undefined : 32);
  if (fixed !== undefined) checkPositive("steps", fixed, "integer");
  const tolerance = toleranceOf(problem);

  const stepper = new Stepper(field, method, start);
  const times = [0];
  const segments: Float64Array[] = [];
  let s = 0;
  const finish = (status: Solution["status"]): Solution => ({
    status,
    trajectory: s > 0 ? { size: start.length, times: Float64Array.from(times), segments } : constantTrajectory(problem),
    reached: s,
    steps: segments.length,
    evaluations: stepper.evaluations,
  });

  await stepper.begin();
  let h = fixed ? until / fixed : await stepper.firstStep(until, tolerance);
  for (let attempts = 0, rejections = 0; s < until; attempts++) {
    // Stretch a step that would leave only a sliver.
    const end = s + 1.05 * h >= until ? until : s + h;
    if (!(end > s) || rejections > MOST_REJECTIONS) return finish("diverged");
    if (attempts >= maxSteps) return finish("step-cap");
    const paused = pause?.();
    if (paused) await paused;
    const length = end - s;
    const pending = stepper.attempt(length);
    if (pending) await pending;

    const error = stepper.error(length, tolerance);
    if (fixed && Number.isNaN(error)) return finish("diverged");
    if (!fixed) {
      const factor = Math.min(SAFETY * error ** (-1 / method.order), rejections > 0 ? 1 : MOST_GROWTH);
      h = length * (factor > MOST_SHRINK ? factor : MOST_SHRINK);
    }
    rejections = fixed || error <= 1 ? 0 : rejections + 1;
    if (rejections > 0) continue;
    segments.push(stepper.accept(length));
    times.push((s = end));
  }
  return finish("ok");
}
