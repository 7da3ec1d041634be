import type { Matrix } from "../../../../formats/bundle.js";
import type { Sliced } from "../../../numerics/slices.js";
import { type Bowl, bowlAt, plus } from "../../../model/costs/bowl.js";
import { add, apply, inverse, scaled } from "../../../numerics/matrix.js";
import { eigen } from "../../../numerics/eigen.js";
import type { Evidence } from "./evidence.js";
import type { Sample } from "./survey.js";

import { propped, SLACK } from "./prop.js";

/** How far below a probe a term may be, in units of w. */
const FALSE_PROMISE = 2;

/** Where a term draws paths to: its centre, its bottom, and along the valley there. */
function probePoints({ P, r, centre }: Bowl, precision: Matrix): (readonly number[])[] {
  // A flat term has no bottom, so a weak spring holds it near the centre.
  const tethered = add(P, scaled(precision, 0.03));
  const downhill = apply(inverse(tethered), r);
  const bottom = plus(centre, downhill, -1);
  const { values, vectors } = eigen(tethered);
  const flattest = values.indexOf(Math.min(...values));
  const valley = [-2, -0.8, 0.8, 2].map((step) => plus(bottom, vectors[flattest], step / Math.sqrt(values[flattest])));
  return [centre, plus(centre, downhill, -0.5), bottom, ...valley].filter((y) => y.every(Number.isFinite));
}

/** Tries the cost where each term is lowest, and props up those that promise too much. It adds to the evidence's traps. */
export function* vetted(terms: readonly Bowl[], evidence: Evidence): Sliced<readonly Bowl[]> {
  const sound: Bowl[] = [];
  let suspects = terms;
  // Propping moves a term's bottom, so it is tried again. One that fails every time is dropped.
  for (let pass = 0; pass < 4 && suspects.length > 0; pass++) {
    const probes: (Sample & { readonly term: Bowl })[] = [];
    for (const term of suspects) {
      for (const y of probePoints(term, evidence.precision)) {
        probes.push({ y, value: (yield* evidence.tools.landscape.sample(y)).value, term });
      }
    }
    const targets = yield* evidence.targetsOf(probes);
    suspects = suspects.flatMap((term) => {
      const broken: Sample[] = [];
      probes.forEach(({ y, value, term: owner }, n) => {
        if (owner !== term || !(bowlAt(term, y) < targets[n].target - FALSE_PROMISE)) return;
        evidence.traps.push({ y, value });
        broken.push({ y, value: targets[n].target });
      });
      if (broken.length === 0) sound.push(term);
      const c = broken[0]?.y === term.centre ? broken[0].value - SLACK : term.c;
      return broken.length > 0 ? [propped({ ...term, c }, broken, evidence.precision, Infinity)] : [];
    });
  }
  return sound.length > 0 ? sound : suspects;
}
