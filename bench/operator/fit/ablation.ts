// What each rule of the fit is worth: the same costs on free2, with one rule at a time switched off in the tuning table.
//
//     npx tsx bench/operator/fit/ablation.ts [PLACEMENTS = 2] [a pattern, to choose rules]
import { mean } from "../../../runtime/core/numerics/matrix.js";
import { builtIn, loadRuntime, seededRandom } from "../../../runtime/node.js";
import { TUNING } from "../../../runtime/operator/soft-min/fit/tuning.js";
import {
  drawCompositeCost,
  heldOutCosts,
  type Maker,
  place,
  type PlanarCost,
  planarCosts,
} from "../../../test/support/planar-costs.js";
import { planarOptimum } from "../../../test/support/quadrature.js";

const ablations: Record<string, Partial<Record<keyof typeof TUNING, unknown>>> = {
  nothing: {},
  "terms at minima": { descents: 0 },
  "repair of underestimates": { underestimate: Infinity, probeSprings: [] },
  "tempered draws": { temperedShare: 0 },
  "draws with no control": { idleShare: 0 },
  "weight on stray endings": { strayWeight: 0 },
  "choice among new terms": { pursuitTries: 1 },
  "rescaling a faint cost": { faintRange: 0 },
  "scaling down a steep cost": { steepRise: Infinity },
};

interface Case {
  readonly cost: PlanarCost;
  /** The optimal control at t = 0 from each start. */
  readonly controls: readonly (readonly number[])[];
}

const [placements, pattern] = [Number(process.argv[2] ?? 2), new RegExp(process.argv[3] ?? "")];
const random = seededRandom(1);
const starts = Array.from({ length: 32 }, () => [random.uniform(-2, 2), random.uniform(-2, 2)]);
const several = <Item>(count: number, make: () => Item): Item[] => Array.from({ length: count * placements }, make);
const placed = (kinds: Record<string, Maker>): PlanarCost[] =>
  Object.values(kinds).flatMap((make) => several(1, () => place(make, random)));

function byQuadrature(cost: PlanarCost): Case {
  const optimum = planarOptimum(cost, 0.1);
  return { cost, controls: starts.map((x) => optimum(x, 1).control) };
}

/** So steep a distance that the optimal control goes straight to the goal. */
function steep(factor: number): Case {
  const goal = [random.uniform(-1.5, 1.5), random.uniform(-1.5, 1.5)];
  const cone = planarCosts.distance(goal);
  return { cost: (x) => factor * cone(x), controls: starts.map((x) => goal.map((entry, k) => entry - x[k])) };
}

const suites: Record<string, Case[]> = {
  "tuned on": placed(planarCosts).map(byQuadrature),
  composite: several(10, () => drawCompositeCost(random).cost).map(byQuadrature),
  steep: [1e2, 1e4, 1e6, 1e9].flatMap((factor) => several(1, () => steep(factor))),
  "held out": placed(heldOutCosts).map(byQuadrature),
};

const runtime = await loadRuntime(new URL("../../../examples/bundles/free2.msgpack", import.meta.url), {
  engine: builtIn,
});

/** How many fits are "ok", and their mean control error. No plan, or a worse one than none, counts as 100 %. */
async function score(cases: readonly Case[]): Promise<string> {
  const [oks, errors]: number[][] = [[], []];
  for (const { cost, controls } of cases) {
    const { status, adopted } = await runtime.fit(cost);
    const misses = starts.flatMap((x, n) => Array.from(runtime.control(x, 0), (entry, k) => entry - controls[n][k]));
    oks.push(Number(status === "ok"));
    errors.push(adopted ? Math.min(1, Math.hypot(...misses) / Math.hypot(...controls.flat())) : 1);
  }
  return `${Math.round(oks.length * mean(oks))}/${oks.length} ok, ${(100 * mean(errors)).toFixed(1)} %`;
}

const usual = { ...TUNING };
console.log(`| Switched off | ${Object.keys(suites).join(" | ")} |\n${"| --- ".repeat(5)}|`);
for (const [name, change] of Object.entries(ablations).filter(([rule]) => pattern.test(rule))) {
  Object.assign(TUNING, usual, change);
  const cells = [name];
  for (const cases of Object.values(suites)) cells.push(await score(cases));
  console.log(`| ${cells.join(" | ")} |`);
}
