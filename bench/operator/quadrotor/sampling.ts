// MPPI for the quadrotor. Noise on the motors themselves turns every rollout over, so, as is usual, it samples set points
// for an attitude loop. Its rollouts are of the linear model with that loop closed.
import type { ControlEquation, Obstacle } from "../../../formats/bundle.js";
import { add, apply, diagonal, inverse, matrix, multiply, scaled } from "../../../runtime/core/numerics/matrix.js";
import { goal } from "../../../runtime/index.js";
import { createMppi } from "../mppi.js";
import { airframe, PERIOD } from "./airframe.js";
import { type Control, CURVATURE } from "./trips.js";

export interface SamplingSettings {
  readonly samples: number;
  readonly knots: number;
  /** The attitude loop's natural frequency, in rad/s. It is critically damped. */
  readonly frequency: number;
  /** Half of the temperature. */
  readonly epsilon: number;
  /** MPPI has no constraints, so it pays this for each second within `clearance` of an obstacle. */
  readonly penalty: number;
  readonly clearance: number;
}

/** The rows of the state that the motors drive: vertical speed, and the three rates of turn. */
const DRIVEN = [8, 9, 10, 11];
/** The share of the cost of tilt that is charged on its set point. In MPPI that charge also sets the noise. */
const SET_POINT_SHARE = 0.5;

/** After the horizon a PD loop of this natural frequency, in rad/s, holds the goal. MPPI itself would wander. */
const HOLD_RATE = 1.5;

function penalised(obstacle: Obstacle, { penalty, clearance }: SamplingSettings): Obstacle {
  const wall = { cost: penalty, edge: clearance };
  if (obstacle.kind === "disc") return { ...obstacle, ...wall, radius: obstacle.radius + clearance };
  if (obstacle.kind !== "box") return obstacle;
  return {
    ...obstacle,
    ...wall,
    low: obstacle.low.map((side) => side - clearance),
    high: obstacle.high.map((side) => side + clearance),
  };
}

/** Gives a controller for each goal. They share one costmap. */
export function samplingControllers(
  equation: ControlEquation,
  settings: SamplingSettings,
): (point: number[]) => Control {
  const { A, B, Q, R, obstacles, horizon, constraints } = equation;
  const { samples, knots, frequency: w, epsilon } = settings;
  const mixer = inverse(DRIVEN.map((k) => B[k]));
  // The motors are feedback·x + forward·[vertical acceleration, roll, pitch].
  const feedback = multiply(
    mixer,
    matrix(4, 12, (i, k) => (i === 0 ? 0 : k === 2 + i ? -w * w : k === 8 + i ? -2 * w : 0)),
  );
  const forward = multiply(
    mixer,
    matrix(4, 3, (i, j) => (i !== j ? 0 : i === 0 ? 1 : w * w)),
  );
  const lift = mixer.reduce((sum, row, j) => sum + R[j][j] * row[0] ** 2, 0);
  const tilt = diagonal(Q.map((row, k) => (k === 3 || k === 4 ? SET_POINT_SHARE * row[k] : 0)));
  const closed = {
    ...equation,
    epsilon,
    A: add(A, multiply(B, feedback)),
    B: multiply(B, forward),
    R: diagonal([lift, tilt[3][3], tilt[4][4]]),
    Q: add(Q, scaled(tilt, -1)),
    obstacles: [...obstacles, ...obstacles.map((obstacle) => penalised(obstacle, settings))],
  };
  const [mostTilt, mostThrottle] = [constraints?.state?.high[3] ?? Infinity, constraints?.control?.high[0] ?? Infinity];
  const within = (value: number, most: number): number => Math.min(Math.max(value, -most), most);

  return (point) => {
    const mppi = createMppi({ equation: closed, cost: goal(point, { curvature: CURVATURE }), samples, knots });
    const hold = (x: ArrayLike<number>): number[] => {
      const [ahead, left, up] = [0, 1, 2].map((k) => HOLD_RATE * (HOLD_RATE * (point[k] - x[k]) - 2 * x[k + 6]));
      return [up, -left / airframe.gravity, ahead / airframe.gravity];
    };
    return (x, t) => {
      const chosen = t < horizon - PERIOD / 2 ? mppi.control(x, t) : hold(x);
      const wanted = apply(
        forward,
        Array.from(chosen, (entry, j) => (j > 0 ? within(entry, mostTilt) : entry)),
      );
      return apply(feedback, x).map((entry, j) => within(entry + wanted[j], mostThrottle));
    };
  };
}
