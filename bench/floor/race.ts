// Trips on a map that stays as it is, beside pursuit and MPPI.
import { pursuitBundle } from "../../trainer/floor/scenarios/trips.js";
import { section, whole } from "../operator/speed/markdown.js";
import { casesOf, contest, mppi, thetaflow } from "./contest.js";
import { AMONG_WALLS } from "./mppi/mppi.js";
import { bundleOf, floorName, type Setting, tripsOf } from "./setting.js";
import { ARRIVAL } from "./trip.js";

export async function measure(setting: Setting): Promise<string> {
  const bundle = bundleOf(setting);
  const cases = await casesOf(bundle, await (setting.quick ? tripsOf(setting, 1, 2) : tripsOf(setting, 8, 6)));
  const sampled = (setting.quick ? [100] : [100, 400, 1600]).map((samples) => [
    `MPPI, ${whole(samples)} samples`,
    mppi({ ...AMONG_WALLS, samples }),
  ]);
  const contenders = {
    [bundle.name]: thetaflow(bundle),
    pursuit: thetaflow(pursuitBundle("pursuit", bundle.robot)),
    ...Object.fromEntries(sampled),
  };
  return section(
    "Beside MPPI",
    `Random trips on ${floorName(setting)}. ${ARRIVAL} Times to arrive are over the trips that the first row finished too.`,
    `MPPI has the robot's limits, and the runtime's own clearance and cost to go in tables, whose making is not timed. It rolls out ${AMONG_WALLS.steps} steps in plain JavaScript. Its settings come from a compass search for the least time on other trips with the cart (the part "tune"), and it keeps no margin but the one that search chose.`,
    await contest(contenders, cases, setting.quick ? 0 : 1),
  );
}
