// A term that is right near its samples is a tangent, and elsewhere may promise a low cost that is not there. Paths
// would make for that false goal. These narrow a term until it keeps above the cost.
import type { Matrix } from "../../../../formats/bundle.js";
import { type Bowl, bowlAt } from "../../../model/costs/bowl.js";
import { add, scaled } from "../../../numerics/matrix.js";
import type { Sample } from "./survey.js";

/** How far below a sample a narrowed term may stay, in units of w. */
export const SLACK = 1;

/**
 * The term with enough of `metric` added to its curvature to clear the samples. With a `wall`, no sample counts as more
 * than that above the term's centre plus the effort of getting there, lest a jump beside the term squeeze it to nothing.
 */
export function propped(term: Bowl, samples: readonly Sample[], metric: Matrix, wall = 3): Bowl {
  const distance = { P: metric, r: term.r.map(() => 0), c: 0, centre: term.centre };
  let extra = 0;
  for (const { y, value } of samples) {
    const level = bowlAt(term, y) + SLACK;
    if (level >= value) continue;
    const travel = bowlAt(distance, y);
    if (travel > 1e-12) extra = Math.max(extra, (Math.min(value, term.c + wall + travel) - level) / travel);
  }
  return { ...term, P: add(term.P, scaled(metric, extra)) };
}
