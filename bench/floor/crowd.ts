// Crossing a crowd, beside MPPI and a robot that is told nothing, and what movers add to a tick.
import { type Mover, seededRandom } from "../../runtime/index.js";
import { median, wallSeconds } from "../operator/speed/clock.js";
import { section, table } from "../operator/speed/markdown.js";
import { beside, type Case, type Contender, contest, crossingsOf, CROWD_SIZES, mppi, thetaflow } from "./contest.js";
import { AMONG_MOVERS } from "./mppi/mppi.js";
import { DISCS, HALL } from "./scenarios/crowd.js";
import { bundleOf, type Setting } from "./setting.js";

/** The least and the most metres from the robot to a near mover. */
const NEAR = [1.2, 3] as const;

const blind =
  (contender: Contender): Contender =>
  async (trip) => {
    const driver = await contender(trip);
    return { control: (state, t, out) => driver.control(state, t, out), setMovers: () => undefined };
  };

/** The median tick in these states, with a new set of movers round the robot at each. */
async function tickAmong(
  contender: Contender,
  trip: Case,
  states: readonly Float64Array[],
  count: number,
): Promise<number> {
  const [driver, random, command] = [await contender(trip), seededRandom(0), new Float64Array(2)];
  const polar = (length: number, angle: number): number[] => [length * Math.cos(angle), length * Math.sin(angle)];
  const moverNear = (state: Float64Array): Mover => ({
    position: polar(random.uniform(...NEAR), random.uniform(0, 2 * Math.PI)).map((offset, k) => state[k] + offset),
    velocity: polar(random.uniform(...DISCS.speed), random.uniform(0, 2 * Math.PI)),
    radius: random.uniform(...DISCS.radius),
  });
  return median(
    states.map((state, tick) => {
      driver.setMovers(Array.from({ length: count }, () => moverNear(state)));
      const began = wallSeconds();
      driver.control(state, tick * trip.robot.period, command);
      return wallSeconds() - began;
    }),
  );
}

export async function measure(setting: Setting): Promise<string> {
  const bundle = bundleOf(setting);
  const cases = await crossingsOf(bundle, setting.quick ? 2 : 150, setting.seed);
  const ours = thetaflow(bundle);
  const seeing = { [bundle.name]: ours, [`MPPI, ${AMONG_MOVERS.samples} samples`]: mppi(AMONG_MOVERS) };
  const crossings = await contest(
    { ...seeing, [`${bundle.name}, told nothing`]: blind(ours) },
    cases,
    setting.quick ? 0 : 1,
  );

  const runtime = await ours(cases[0]);
  const { states } = runtime.path(HALL.start.slice(0, 2), 0, setting.quick ? { steps: 20 } : {});
  const ticks: number[][] = [];
  for (const contender of Object.values(seeing))
    ticks.push([await tickAmong(contender, cases[0], states, 0), await tickAmong(contender, cases[0], states, 10)]);
  const rows = Object.keys(seeing).map((name, k) => [name, ...ticks[k].map((tick, n) => beside(tick, ticks[0][n], k))]);

  const range = (ends: readonly number[]): string => ends.join(" to ");
  return section(
    "Crossing a crowd",
    `Crossings of a hall ${HALL.width} m by ${HALL.height} m, among ${CROWD_SIZES.join(", ")} discs that move at ${range(DISCS.speed)} m/s, turn without warning every ${range(DISCS.secondsBetweenTurns)} s, and never give way. Any contact counts, even with a robot at rest. Both controllers are told positions and velocities, and MPPI is tuned on other crowds.`,
    crossings,
    `The median tick along one crossing, with discs drawn anew at each tick, ${range(NEAR)} m from the robot.`,
    table(["", "No mover", "10 near movers"], rows),
  );
}
