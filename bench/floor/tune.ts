// A compass search for MPPI's settings, from those in mppi/mppi.ts. It takes minutes, so it runs only if named.
import { mean } from "../../runtime/core/numerics/matrix.js";
import { section, table } from "../operator/speed/markdown.js";
import { type Case, casesOf, crossingsOf, driveCases, mppi } from "./contest.js";
import { AMONG_MOVERS, AMONG_WALLS, type FloorMppiSettings } from "./mppi/mppi.js";
import { bundleOf, type Setting, tripsOf } from "./setting.js";

type Key = keyof FloorMppiSettings;

/** Added to the seed, so that MPPI is not tuned on the cases that it is measured on. */
const OTHER_CASES = 1000;
/** Each setting in turn is multiplied or divided by this for as long as that helps. */
const FACTOR = 1.6;

/** The mean time to arrive. A trip that touches, or is late, counts as its deadline. */
async function scoreOf(settings: FloorMppiSettings, cases: readonly Case[]): Promise<number> {
  const outcomes = await driveCases(mppi(settings), cases);
  return mean(outcomes.map(({ ending, seconds }, k) => (ending === "arrived" ? seconds : cases[k].deadline)));
}

async function search(start: FloorMppiSettings, keys: readonly Key[], cases: readonly Case[]): Promise<string> {
  const first = await scoreOf(start, cases);
  let best = { settings: start, score: first };
  for (const key of keys) {
    const before = best;
    for (const factor of [FACTOR, 1 / FACTOR]) {
      for (;;) {
        const settings = { ...best.settings, [key]: Number((factor * best.settings[key]).toPrecision(2)) };
        const score = await scoreOf(settings, cases);
        console.error(`  ${key} ${settings[key]}: ${score.toFixed(2)} s`);
        if (!(score < best.score)) break;
        best = { settings, score };
      }
      if (best !== before) break;
    }
  }
  const rows = keys.map((key) => [key, String(start[key]), String(best.settings[key])]);
  return table(["", "From", "To"], [...rows, ["Seconds a trip", first.toFixed(2), best.score.toFixed(2)]]);
}

export async function measure(setting: Setting): Promise<string> {
  const [bundle, other] = [bundleOf(setting), { ...setting, seed: setting.seed + OTHER_CASES }];
  const trips = await casesOf(bundle, await tripsOf(other, setting.quick ? 1 : 6, 4));
  const crossings = await crossingsOf(bundle, setting.quick ? 3 : 60, other.seed);
  const sampling: Key[] = ["temperature", "horizon", "noise", "correlation", "reverseCost"];
  return section(
    "Tuning MPPI",
    `One pass of a compass search by factors of ${FACTOR}, for the least mean time. A trip that fails counts as its deadline.`,
    "Among walls:",
    await search(AMONG_WALLS, [...sampling, "wallGap", "wallCost"], trips),
    "Among movers:",
    await search(AMONG_MOVERS, ["moverCost", "moverGap", "spread", ...sampling], crossings),
  );
}
