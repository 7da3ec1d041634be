import { pace } from "../../numerics/pacing.js";
import type { Sliced } from "../../numerics/slices.js";

/** Runs sliced work with turns for the event loop. It is dropped, for undefined, as soon as it is not `wanted`. */
export async function inSlices<Result>(work: Sliced<Result>, wanted: () => boolean): Promise<Result | undefined> {
  while (wanted()) {
    const slice = work.next();
    if (slice.done) return slice.value;
    await pace();
  }
  return undefined;
}

/** Runs sliced work to its end with no pause. */
export function atOnce<Result>(work: Sliced<Result>): Result {
  for (;;) {
    const slice = work.next();
    if (slice.done) return slice.value;
  }
}
