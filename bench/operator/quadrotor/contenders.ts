// The controllers that are compared. The baselines' settings are the best of a short search on the trips of seed 99.
import { goal, loadOperator, type OperatorRuntime } from "../../../runtime/index.js";
import { AdmmController, type AdmmSettings } from "./admm.js";
import { airframe, PERIOD } from "./airframe.js";
import { samplingControllers, type SamplingSettings } from "./sampling.js";
import { type Control, CURVATURE } from "./trips.js";

/** Makes a controller for a goal, which is a whole state. */
export type Contender = (point: number[]) => Control | Promise<Control>;

const admm: AdmmSettings = {
  knots: 40,
  duration: 2.6,
  weights: [30, 30, 100, 10, 10, 10, 3, 3, 3, 0.1, 0.1, 0.1],
  statePenalty: [30, 30, 30, 1, 1, 0, 0, 0, 0, 0, 0, 0],
  controlPenalty: 1,
  mostIterations: 30,
  tolerance: 1e-3,
  padding: 0.03,
};

const sampling: SamplingSettings = {
  samples: 512,
  knots: 30,
  frequency: 8,
  epsilon: 0.003,
  penalty: 30,
  clearance: 0.1,
};

/** In seconds, as in the filter's own estimate of a disturbance. */
const TRIM_TIME = 0.5;

/** Trims the thrust by the vertical acceleration that the model does not explain, so that a wrong mass leaves no offset. */
function trimmed(control: Control): Control {
  const lift = airframe.thrust / airframe.mass;
  const out = new Float64Array(airframe.motors.length);
  let [trim, expected] = [0, NaN];
  return (x, t) => {
    trim += (expected - x[8]) / (TRIM_TIME * lift * out.length) || 0;
    const wanted = control(x, t);
    expected = x[8];
    for (let j = 0; j < out.length; j++) {
      expected += PERIOD * lift * wanted[j];
      out[j] = wanted[j] + trim;
    }
    return out;
  };
}

async function planned(runtime: OperatorRuntime, point: number[]): Promise<Control> {
  const [fork, out] = [runtime.fork(), new Float64Array(runtime.controls)];
  await fork.fit(goal(point, { curvature: CURVATURE }));
  return (x, t) => fork.control(x, t, out);
}

export async function contendersOf(filtered: OperatorRuntime): Promise<Record<string, Contender>> {
  const { bundle } = filtered;
  if (bundle.equation.kind !== "control") throw new Error("The bundle must be the quadrotor's");
  const { equation } = bundle;
  const bare = await loadOperator(bundle, { period: PERIOD, constraints: {} });
  const mppi = samplingControllers(equation, sampling);
  return {
    thetaflow: (point) => planned(filtered, point),
    "thetaflow, no filter": async (point) => trimmed(await planned(bare, point)),
    "Linear MPC": (point) => {
      const mpc = new AdmmController(equation, PERIOD, admm, point);
      return trimmed((x, t) => mpc.control(x, t));
    },
    MPPI: (point) => trimmed(mppi(point)),
  };
}
