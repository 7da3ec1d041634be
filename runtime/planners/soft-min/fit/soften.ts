// A cost that is steep beyond all need (a million times a distance, say) sends every path to its floor, and so does a
// far gentler multiple of it, which terms can follow. But scaling also weakens any preference along the floor.
import type { Sliced } from "../../../numerics/slices.js";
import { bowlAt } from "../../../model/costs/bowl.js";
import { scaled } from "../../../numerics/matrix.js";
import type { Origin } from "./reach.js";
import { descend, leadFrom, spreadsOf } from "./scout.js";
import { lowest, type Sample, type Sampler } from "./survey.js";

export interface Softening {
  /** The lowest point found. */
  readonly bottom: Sample;
  /** What to multiply the cost by: at most 1. */
  readonly factor: number;
}

/** A softened cost rises by RISE, in units of w, within STEP of the noise's spread from its floor. */
const [RISE, STEP] = [6, 0.1];

export function* softeningOf(
  { survey, sample }: { readonly survey: readonly Sample[]; readonly sample: Sampler },
  drawOrigins: (count: number) => Origin[],
): Sliced<Softening> {
  const drawn = drawOrigins(32);
  const origins = drawn.filter(({ leg }) => leg === drawn[0].leg);
  const bottom = yield* descend(leadFrom(lowest(survey), origins[0].leg), sample);
  const unchanged = { bottom, factor: 1 };

  // The lesser of the two sides, so that a wall beside the floor does not count.
  let rise = 0;
  for (const [k, spread] of spreadsOf(origins[0]).entries()) {
    const ahead = yield* sample(bottom.y.with(k, bottom.y[k] + STEP * spread));
    const behind = yield* sample(bottom.y.with(k, bottom.y[k] - STEP * spread));
    rise = Math.max(rise, Math.min(ahead.value, behind.value) - bottom.value);
  }
  if (rise < 2 * RISE) return unchanged;
  // Most places must still be too poor to stop at, however far the floor is.
  const travel = Math.max(...origins.map((origin) => bowlAt(origin, bottom.y)));
  const usual = Float64Array.from(survey, ({ value }) => value).sort()[survey.length >> 2] - bottom.value;
  const factor = Math.max(RISE / rise, (2 * travel) / usual);
  if (!(factor > 0 && factor < 0.5)) return unchanged;

  // Follow the softened cost to its floor from each origin. Nothing is lost if the true cost is level along that floor.
  const softened: Sampler = function* (y) {
    return { y, value: factor * (yield* sample(y)).value };
  };
  for (const origin of origins) {
    const { y } = yield* descend({ from: yield* softened(origin.centre), origin }, softened);
    const tether = { ...origin, centre: y, P: scaled(origin.P, 100) };
    const gap = (yield* descend({ from: yield* sample(y), origin: tether }, sample)).value - bottom.value;
    // The second term is what the searches leave; a hollow that is too high even when softened is of no concern.
    if (Math.abs(gap) > 0.5 + 1e-6 * rise && factor * gap < travel) return unchanged;
  }
  return { bottom, factor };
}
