import type { Bundle, ControlEquation } from "../../formats/bundle.js";
import { controlProblem } from "../../runtime/model/dynamics.js";
import { loadRuntime } from "../../runtime/index.js";
import { mean } from "../../runtime/numerics/matrix.js";
import type { Plan } from "../../runtime/planners/operator/plan.js";
import type { Report } from "../../runtime/report.js";
import { exactModel } from "../nn/fields/exact.js";
import { drawCourse, type Course, type CourseOptions, type Errand } from "../scenarios/course.js";
import { drive, failedTrip, type Trip } from "../scenarios/drive.js";

/** Means over goals, starts and runs. */
export interface ClosedLoop {
  readonly cost: number;
  /** The path-integral estimate from the bundle's own runs. */
  readonly optimum: number;
  /** How far `cost` is above `optimum`, as a share of it. */
  readonly gap: number;
  readonly baselineCost: number;
  readonly baselineGap: number;
  /** The share of runs between two free places that entered an obstacle: where q is above half its peak. */
  readonly entryRate: number;
  readonly baselineEntryRate: number;
}

export interface ClosedLoopOptions extends CourseOptions {
  /** An earlier result with the same options, whose baseline is reused; or false, which leaves its figures NaN. */
  readonly baseline?: Pick<ClosedLoop, "baselineCost" | "baselineEntryRate"> | false;
}

/** A bundle's attempt at one errand. There is no plan where the fit or the solver failed. */
export interface Attempt {
  readonly errand: Errand;
  readonly report: Report;
  readonly plan?: Plan;
  readonly trips: readonly Trip[];
}

/** The exact controller for the same problem without its obstacles. */
export const ignoringObstacles = (bundle: Bundle, equation: ControlEquation): Bundle => ({
  ...bundle,
  equation: { ...equation, obstacles: [] },
  ...exactModel(equation),
});

/** Plans and drives each errand in turn. A plan can be queried until the iteration ends. */
export async function* attempts(bundle: Bundle, course: Course): AsyncGenerator<Attempt> {
  const runtime = await loadRuntime(bundle);
  try {
    for (const errand of course.errands) {
      const report = await runtime.fit(errand.cost, { seed: course.seed });
      const plan = report.adopted ? runtime.plan : undefined;
      yield { errand, report, plan, trips: plan ? drive(plan, course, errand) : errand.starts.map(() => failedTrip) };
    }
  } finally {
    await runtime.dispose();
  }
}

async function tripsOf(bundle: Bundle, course: Course): Promise<Trip[]> {
  const trips: Trip[] = [];
  for await (const attempt of attempts(bundle, course)) trips.push(...attempt.trips);
  return trips;
}

export const gapOf = (cost: number, optimum: number): number =>
  Number.isFinite(optimum) ? (cost - optimum) / Math.abs(optimum) : Infinity;

function entryRateOf(trips: readonly Trip[]): number {
  const rates = trips.flatMap(({ entryRate }) => entryRate ?? []);
  return rates.length > 0 ? mean(rates) : 0;
}

export const baselineOf = (trips: readonly Trip[]): Pick<ClosedLoop, "baselineCost" | "baselineEntryRate"> => ({
  baselineCost: mean(trips.map((trip) => trip.cost)),
  baselineEntryRate: entryRateOf(trips),
});

export function figuresOf(trips: readonly Trip[], baseline: ReturnType<typeof baselineOf>): ClosedLoop {
  const { baselineCost, baselineEntryRate } = baseline;
  const [cost, optimum] = [mean(trips.map((trip) => trip.cost)), mean(trips.map((trip) => trip.optimum))];
  const [gap, baselineGap] = [gapOf(cost, optimum), gapOf(baselineCost, optimum)];
  return { cost, optimum, gap, baselineCost, baselineGap, entryRate: entryRateOf(trips), baselineEntryRate };
}

/**
 * Drives a bundle to some goals, beside the controller that ignores the obstacles. A seed fixes the goals, the starts
 * and the noise, so two bundles' costs can be compared directly.
 */
export async function measureClosedLoop(bundle: Bundle, options: ClosedLoopOptions): Promise<ClosedLoop> {
  const equation = controlProblem(bundle.equation, "measureClosedLoop");
  const course = drawCourse(equation, options);
  const baseline = options.baseline ?? baselineOf(await tripsOf(ignoringObstacles(bundle, equation), course));
  return figuresOf(await tripsOf(bundle, course), baseline || { baselineCost: NaN, baselineEntryRate: NaN });
}
