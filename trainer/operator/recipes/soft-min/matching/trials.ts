// The terms and the starts that runs are simulated for.
import type { Quadratic } from "../../../../../runtime/core/costs/quadratic-form.js";
import type { Random } from "../../../../../runtime/core/numerics/random.js";
import { describeTerm } from "../../../../../runtime/operator/soft-min/row.js";
import type { UnitRunning } from "../../../scenarios/unit-running.js";
import type { Correction } from "../correction.js";
import { drawRoundGoal, drawTerm } from "../terms.js";
import { MATCHING } from "./tuning.js";

/** Some runs towards one term, which all begin with the same time left. */
export interface Trial {
  readonly term: Quadratic;
  readonly descriptor: readonly number[];
  readonly steps: number;
  readonly starts: readonly Float64Array[];
}

export function drawTrial({ problem, family }: Correction, running: UnitRunning, runs: number, random: Random): Trial {
  const drawState = (): number[] => {
    const [half, spread] = [random.uniform() < 0.3 ? 0.7 : 1, random.uniform(0, MATCHING.spread)];
    return problem.b.map((_, k) => (k < family.positions ? random.uniform(-half, half) : spread * random.normal()));
  };
  const drawPlace = (): Float64Array => {
    const pair = [drawState(), drawState()];
    if (random.uniform() > MATCHING.clearPlaces) return Float64Array.from(pair[0]);
    const [first, second] = running.values(Float64Array.from(pair.flat()));
    return Float64Array.from(pair[Number(first > second + 1)]);
  };
  const term =
    random.uniform() < MATCHING.roundGoals
      ? drawRoundGoal(family, problem.halfWidth, drawPlace(), random)
      : drawTerm(family, random);
  return {
    term,
    descriptor: describeTerm(term, family.reference),
    steps: random.uniform() < MATCHING.wholeRuns ? MATCHING.steps : 1 + random.index(MATCHING.steps),
    starts: Array.from({ length: runs }, drawPlace),
  };
}
