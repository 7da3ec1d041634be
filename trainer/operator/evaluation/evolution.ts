import type { Bundle, EvolutionEquation } from "../../../formats/bundle.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import type { Report } from "../../../runtime/core/report.js";
import { loadRuntime } from "../../../runtime/index.js";
import { frameOf } from "../../../runtime/operator/linear/unit-problem.js";
import type { Plan } from "../../../runtime/operator/plan.js";
import { RANGE_DEVIATIONS } from "../../../runtime/operator/term-sum/periodic.js";
import { FIRST_STREAM } from "../../core/findings.js";
import type { Findings } from "../../core/findings.js";
import type { StartFamily } from "../problem/problem.js";
import { periodicStarts } from "../scenarios/periodic-starts.js";
import type { EvolutionEvaluation } from "./evaluation.js";
import { sampleTimes, spreadOver } from "./spread.js";

const RESIDUAL_POINTS = 64;
const PROFILE_POINTS = 129;

/** The initial values that a bundle was trained on, read back from its range: a fixed number of their deviations. */
export function trainedFamily({ range, equation }: Pick<Bundle, "range" | "equation">, terms: number): StartFamily {
  const { parameters } = periodicStarts(frameOf(equation.domain), { spread: 1, axes: 1 }, terms);
  const { a, b, c } = parameters(
    Float64Array.from(range.high, (edge) => (Number.isFinite(edge) ? edge / RANGE_DEVIATIONS : 1)),
  );
  return {
    spread: b[0],
    axes: Array.from(a).filter((deviation) => deviation > 0).length / terms,
    amplitude: c[0] === b[0] ? undefined : c[0] * Math.sqrt(terms),
  };
}

function profiles(plan: Plan, { domain, horizon }: EvolutionEquation): EvolutionEvaluation["scene"] {
  const { centre, halfWidth } = frameOf(domain);
  const places = Array.from(
    { length: PROFILE_POINTS },
    (_, n) => domain.low[0] + (2 * halfWidth[0] * n) / (PROFILE_POINTS - 1),
  );
  return [0, horizon / 2, horizon].map((time) => ({
    time,
    points: places.map((x) => ({ x, y: plan.value(centre.with(0, x), time) })),
  }));
}

export type EvolutionFindings = Omit<EvolutionEvaluation, keyof Findings> &
  Pick<Findings, "residual"> & { reports: Report[] };

export async function evaluateEvolution(
  bundle: Bundle,
  equation: EvolutionEquation,
  { seed, goals }: { readonly seed: number; readonly goals: number },
): Promise<EvolutionFindings> {
  const terms = "terms" in bundle.ansatz ? bundle.ansatz.terms : 0;
  const family = periodicStarts(frameOf(equation.domain), trainedFamily(bundle, terms), terms);
  const [random, times] = [seededRandom(seed, FIRST_STREAM), sampleTimes(equation.horizon)];
  const runtime = await loadRuntime(bundle);
  try {
    const outcomes = await runtime.startAll(
      Array.from({ length: goals }, () => family.parameters(family.typical(random))),
    );
    const plans = outcomes.flatMap(({ plan }) => plan ?? []);
    const residuals: number[][] = [];
    for (const plan of plans) {
      residuals.push((await plan.residual({ times, points: RESIDUAL_POINTS, seed })).map(({ relative }) => relative));
    }
    return {
      kind: "evolution",
      residual: spreadOver(times, residuals),
      scene: plans.length > 0 ? profiles(plans[0], equation) : [],
      reports: outcomes.map(({ report }) => report),
    };
  } finally {
    await runtime.dispose();
  }
}
