// One call of an arm's `fit`: from a cost to a destination and, given where the arm is, to a route.
import { bound, count, finite, flag, integer, listRule, share } from "../../formats/rules.js";
import { type Cost, requireCost } from "../core/costs/cost.js";
import { abortSignal, checkOptions } from "../core/guards.js";
import type { Job } from "../core/job.js";
import { seededRandom } from "../core/numerics/random.js";
import { type Failure, failures, type Report } from "../core/report.js";
import type { ArmFitOptions } from "./api.js";
import type { World } from "./collision/world.js";
import { checkCost, type Resolution, resolveCost, rounded } from "./search/ends.js";
import type { Search, SearchFault } from "./search/search.js";
import { settings } from "./search/settings.js";

/** The poses that are checked between two looks at the clock. */
const SLICE = 500;

export interface Fit extends Resolution {
  /** Whether there is a destination to adopt, and whether the search holds a route to it. */
  readonly isUsable: boolean;
  readonly hasRoute: boolean;
  /** When the ends were known. */
  readonly fitMs: number;
}

export function checkFit(cost: Cost, options: ArmFitOptions, joints: number): void {
  requireCost("the cost", cost);
  checkOptions("an arm's fit", options, {
    seed: integer,
    terms: count,
    tolerance: share,
    from: listRule(joints, finite),
    timeBudgetMs: bound,
    requireOk: flag,
    signal: abortSignal,
  });
  checkCost(cost, joints);
}

function explain(fault: SearchFault, world: World, { start, line }: Search): string {
  const onLine = (reason: string): string =>
    `the tool cannot move straight there: ${Math.round(100 * line.share)} % of the way along, ${reason}`;
  const reasons: Record<SearchFault, () => string> = {
    trapped: () =>
      `the arm cannot leave ${rounded(start)}: ${world.isClear(start) ? "it is outside its joints' ranges" : world.describeContact(start)}`,
    "no-end": () => "no pose that meets the cost is clear",
    "no-route": () =>
      `no route was found within the budget of ${settings.budget} checked poses: the goal may be walled in, or the margin too wide`,
    "out-of-reach": () => onLine("the line is out of reach, or past a joint's range"),
    singular: () => onLine("the arm would pass too near a singular pose"),
    obstructed: () => onLine(world.describeContact(line.pose)),
  };
  return reasons[fault]();
}

/** Within the job's `attempt`. */
export async function fitCost(
  cost: Cost,
  options: Omit<ArmFitOptions, "from"> & { readonly from?: Float64Array },
  { job, world, search }: { job: Job; world: World; search: Search },
): Promise<Fit> {
  const { seed = 0, terms = 16, tolerance = 1e-4, timeBudgetMs = Infinity, from } = options;
  const outOfTime = (): boolean => job.elapsedMs >= timeBudgetMs;
  const resolution = await job.run(
    resolveCost(cost, { world, random: seededRandom(seed), terms, tolerance, from, outOfTime }),
  );
  const fit = {
    ...resolution,
    isUsable: resolution.destination.ends.length > 0,
    hasRoute: false,
    fitMs: job.elapsedMs,
  };
  if (!from || !fit.isUsable) return fit;
  search.begin(world, fit.destination, from);
  while (!search.advance(world, SLICE) && !outOfTime()) await job.pause();
  if (search.hasRoute) return { ...fit, hasRoute: true };
  const verdict: Pick<Report, "status" | "message"> = search.fault
    ? { status: "unreachable", message: explain(search.fault, world, search) }
    : { status: "out-of-time", message: "the search for a route was cut short: raise timeBudgetMs" };
  return { ...fit, ...verdict, isUsable: !search.fault };
}

export function reportOf(job: Job, outcome: Fit | Failure, adopted: boolean, steps: number): Report {
  const fit = typeof outcome === "string" ? undefined : outcome;
  const [terms, totalMs] = [fit?.destination.ends.length ?? 0, job.elapsedMs];
  const fitMs = fit?.fitMs ?? totalMs;
  return {
    status: fit?.status ?? (outcome as Failure),
    message: fit?.message ?? failures[outcome as Failure],
    adopted,
    error: terms > 0 ? 0 : Infinity,
    terms,
    evaluations: fit?.evaluations ?? 0,
    steps,
    timings: { fitMs, integrateMs: totalMs - fitMs, totalMs },
  };
}
