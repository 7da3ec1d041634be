// MPPI on the control problem that an arm's operator was trained for, behind the same filter.
import { createMppi } from "../../examples/mppi.js";
import type { ControlEquation } from "../../formats/bundle.js";
import { goal, loadRuntime } from "../../runtime/index.js";
import { Approaches } from "../../runtime/arm/approach.js";
import { CURVATURE, waypointsOf } from "../../runtime/arm/terms.js";
import { ArmFilter } from "../../runtime/arm/filter.js";
import { Limiter } from "../../runtime/operator/linear/limiter.js";
import { type MeasuredMove, straightBundle } from "../../trainer/arm/evaluation/moves.js";
import type { ArmBundle } from "../../formats/kinds.js";
import { contactCost } from "../../trainer/arm/problem/equation.js";
import { type ArmDriver, type ArmScenario, armSimulator } from "../../trainer/arm/evaluation/scenarios.js";

export const SAMPLES = 256;
/** Seconds between rounds of sampling. The filter runs at every tick. */
const REPLAN = 0.05;

/**
 * MPPI leads for the horizon, to the pose that the operator would lead to. A straight line then finishes the move, since
 * sampling never settles on a point.
 */
export async function driveMppi(bundle: ArmBundle, suite: readonly ArmScenario[]): Promise<MeasuredMove[]> {
  const { arm } = bundle;
  const equation = bundle.equation as ControlEquation;
  const [finish, filter] = [await loadRuntime(straightBundle(bundle)), new ArmFilter(arm, new Limiter(equation))];
  const [simulate, approaches, cost] = [armSimulator(arm), new Approaches(arm), contactCost(arm)];
  const moves: MeasuredMove[] = [];
  for (const { goal: angles, starts } of suite) {
    await finish.fit(goal(angles));
    const end = { angles, pinned: angles.map(() => 1), cost: 0 };
    const [mouth] = waypointsOf(approaches.find(end) ?? end);
    const running = (x: ArrayLike<number>): number => cost(x as Float64Array);
    const mppi = createMppi({
      equation,
      cost: goal(mouth.angles, { curvature: CURVATURE }),
      running,
      samples: SAMPLES,
    });
    for (const start of starts) {
      const held = new Float64Array(start.length);
      let [due, finishing] = [0, false];
      const driver: ArmDriver = {
        control(x, t, out = new Float64Array(start.length)) {
          finishing = t >= equation.horizon;
          if (finishing) return finish.control(x, t - equation.horizon, out);
          if (t >= due) mppi.control(x, t, held);
          if (t >= due) due += REPLAN;
          out.set(held);
          filter.observe(x as Float64Array);
          filter.apply(out);
          return out;
        },
        progress: (x) => (finishing ? finish.progress(x) : "moving"),
      };
      mppi.reset();
      moves.push({ straight: finish.value(start, 0), ...simulate(driver, start) });
    }
  }
  await finish.dispose();
  return moves;
}
