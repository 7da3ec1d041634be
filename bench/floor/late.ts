// Commands that take effect late, with noisy poses and uneven ticks.
import { goal, loadRuntime, type RobotBundle, seededRandom } from "../../runtime/index.js";
import { deadlineOf } from "../../trainer/floor/evaluation/closed-loop.js";
import type { Trips } from "../../trainer/floor/scenarios/trips.js";
import { section, table } from "../operator/speed/markdown.js";
import { type Imperfections, LateRobot } from "./scenarios/late-robot.js";
import { bundleOf, floorName, type Setting, tripsOf } from "./setting.js";
import { endings, hasArrived, type Outcome, timeBeside, touchesWall } from "./trip.js";

const ROUGH = { noise: 0.01, jitter: 0.5 };

/** `told` is the delay that `loadRuntime` is given. */
const conditions: Readonly<Record<string, Imperfections & { readonly told: number }>> = {
  "Exact and on time": { noise: 0, jitter: 0, delay: 0, told: 0 },
  "Noisy and uneven": { ...ROUGH, delay: 0, told: 0 },
  "And 0.1 s late": { ...ROUGH, delay: 0.1, told: 0.1 },
  "And 0.3 s late": { ...ROUGH, delay: 0.3, told: 0.3 },
  "And 0.3 s late, with no `delay` given": { ...ROUGH, delay: 0.3, told: 0 },
};

async function driveSuite(
  setting: Setting,
  suite: readonly Trips[],
  condition: (typeof conditions)[string],
): Promise<Outcome[]> {
  const runtime = await loadRuntime<RobotBundle>(bundleOf(setting), { delay: condition.told });
  const random = seededRandom(setting.seed);
  await runtime.setMap(suite[0].floor);
  const outcomes: Outcome[] = [];
  for (const { floor, goal: place, starts } of suite) {
    await runtime.fit(goal(place));
    for (const { pose, straightRun } of starts) {
      const robot = new LateRobot(runtime.bundle.robot, pose, condition, random);
      const { body } = robot;
      let ending: Outcome["ending"] | undefined;
      while (!ending && body.time < deadlineOf(straightRun)) {
        robot.obey(runtime.control(robot.measure(), body.time));
        ending = touchesWall(body, floor) ? "touched" : hasArrived(body, place) ? "arrived" : undefined;
      }
      outcomes.push({ ending: ending ?? "late", seconds: body.time });
    }
  }
  return outcomes;
}

export async function measure(setting: Setting): Promise<string> {
  const suite = await (setting.quick ? tripsOf(setting, 1, 1) : tripsOf(setting, 12, 6));
  const results: Outcome[][] = [];
  for (const condition of Object.values(conditions)) results.push(await driveSuite(setting, suite, condition));
  const rows = Object.keys(conditions).map((name, k) => [
    name,
    ...endings(results[k]),
    timeBeside(results[k], results[0]),
  ]);
  return section(
    "Late commands",
    `Random trips on ${floorName(setting)}. Each entry of a noisy state errs by ${ROUGH.noise} (standard deviation; metres, radians and seconds), and uneven ticks come ${1 - ROUGH.jitter} to ${1 + ROUGH.jitter} periods apart.`,
    table(["", "Arrived", "Touched", "Time to arrive"], rows),
  );
}
