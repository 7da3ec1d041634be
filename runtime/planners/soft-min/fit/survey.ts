// The first look at a cost: its values at points spread over wherever a path might end.
import type { Box } from "../../../../formats/bundle.js";
import type { Sliced } from "../../../numerics/slices.js";
import type { CheckedCost } from "../../../model/costs/cost.js";
import { dot } from "../../../numerics/matrix.js";
import type { Random } from "../../../numerics/random.js";
import type { Frame } from "../../../model/unit-problem.js";
import { pacer } from "../../../numerics/slices.js";
import { evenPoints } from "./even-points.js";
import type { Leg } from "./reach.js";

/** A point in unit coordinates, and the cost there. */
export interface Sample {
  readonly y: readonly number[];
  readonly value: number;
}

/** Evaluates a cost. It pauses when a millisecond has passed, however slow the cost is. */
export type Sampler = (y: readonly number[]) => Sliced<Sample>;

/** Samples in the user's cost, not yet in units of w. */
export interface Survey {
  /** All that `sample` has taken. */
  readonly samples: readonly Sample[];
  /** The next point of an even spread. */
  next(): number[];
  readonly sample: Sampler;
  /** The cost alone: not recorded, and with no pause. */
  at(y: readonly number[]): number;
}

/** The region and a little more; all that the domain and the drift suggest; and twice that, for goals past the edge. */
function surveyBoxes(region: Box, { drift, covariance }: Leg): Box[] {
  const middle = [...region.low.map((edge, k) => (edge + region.high[k]) / 2), 1];
  const half = region.low.map((edge, k) => (region.high[k] - edge) / 2);
  const spread = covariance.map((row, k) => Math.sqrt(row[k]));
  const boxes = [0, 1, 2].map(() => ({ low: half.slice(), high: half.slice() }));
  drift.forEach((row, k) => {
    const reach = dot(half, row.map(Math.abs)) + 3 * spread[k];
    const low = Math.min(-1.15, region.low[k], dot(row, middle) - reach);
    const high = Math.max(1.15, region.high[k], dot(row, middle) + reach);
    const margin = [Math.min(spread[k], 0.15), 0, (high - low) / 2];
    boxes.forEach((box, n) => {
      box.low[k] = (n ? low : region.low[k]) - margin[n];
      box.high[k] = (n ? high : region.high[k]) + margin[n];
    });
  });
  return boxes;
}

/** The box that each point in turn comes from. */
const BOX_CYCLE = [0, 0, 1, 0, 0, 1, 0, 2];

export function startSurvey(cost: CheckedCost, frame: Frame, region: Box, longest: Leg, random: Random): Survey {
  const sequences = surveyBoxes(region, longest).map((box) => evenPoints(box, random));
  const [centre, halfWidth, x] = [frame.centre, frame.halfWidth, frame.centre].map((list) => Float64Array.from(list));
  const samples: Sample[] = [];
  const due = pacer();
  let taken = 0;
  const at = (y: readonly number[]): number => {
    for (let k = 0; k < x.length; k++) x[k] = centre[k] + halfWidth[k] * y[k];
    return cost.at(x);
  };
  return {
    samples,
    at,
    next: () => sequences[BOX_CYCLE[taken++ % BOX_CYCLE.length]](),
    *sample(y) {
      const sample = { y, value: at(y) };
      samples.push(sample);
      if (due()) yield;
      return sample;
    },
  };
}

export const lowest = (samples: readonly Sample[]): Sample =>
  samples.reduce((best, sample) => (sample.value < best.value ? sample : best));
