// The quadrotor that `quad12` describes near a hover, as a rigid body. The state is [x, y, z, roll, pitch, yaw], the
// velocity in the room's frame, and the rates of turn in the body's. A control is each motor's throttle above a hover.

/** In SI units. `thrust` is one motor's at full throttle, and `drag` its torque for each newton. */
export const airframe = {
  gravity: 9.81,
  mass: 0.035,
  inertia: [1.66e-5, 1.66e-5, 2.93e-5],
  thrust: 0.147,
  drag: 0.0058,
  /** Where each motor is, and the sense of its torque. */
  motors: [
    { x: 0.0325, y: -0.0325, spin: -1 },
    { x: -0.0325, y: -0.0325, spin: 1 },
    { x: -0.0325, y: 0.0325, spin: -1 },
    { x: 0.0325, y: 0.0325, spin: 1 },
  ],
} as const;

export const HOVER_THROTTLE = (airframe.mass * airframe.gravity) / (4 * airframe.thrust);
export const PERIOD = 0.02;

/** Something to fly. */
export interface Vehicle {
  readonly state: ArrayLike<number>;
  /** Puts it in a hover there. */
  place(position: readonly number[]): void;
  /** The state as its sensors give it. */
  measure(): ArrayLike<number>;
  /** Lets one period pass. */
  obey(control: ArrayLike<number>): void;
}

export const hoverAt = (position: readonly number[]): number[] =>
  Array.from({ length: 12 }, (_, k) => position[k] ?? 0);

/** Newton's and Euler's equations, with the angles turned about z, then y, then x. */
function rateOf(state: readonly number[], control: ArrayLike<number>): number[] {
  const { gravity, mass, inertia, thrust, drag, motors } = airframe;
  const [roll, pitch, yaw] = state.slice(3, 6);
  const [p, q, r] = state.slice(9);
  const sum = (lever: (motor: (typeof motors)[number]) => number): number =>
    motors.reduce((total, motor, j) => total + lever(motor) * thrust * (HOVER_THROTTLE + control[j]), 0);
  const lift = sum(() => 1) / mass;
  const [ahead, left] = [lift * Math.sin(pitch) * Math.cos(roll), -lift * Math.sin(roll)];
  const turn = q * Math.sin(roll) + r * Math.cos(roll);
  return [
    ...state.slice(6, 9),
    p + turn * Math.tan(pitch),
    q * Math.cos(roll) - r * Math.sin(roll),
    turn / Math.cos(pitch),
    ahead * Math.cos(yaw) - left * Math.sin(yaw),
    ahead * Math.sin(yaw) + left * Math.cos(yaw),
    lift * Math.cos(pitch) * Math.cos(roll) - gravity,
    (sum(({ y }) => y) - (inertia[2] - inertia[1]) * q * r) / inertia[0],
    (sum(({ x }) => -x) - (inertia[0] - inertia[2]) * r * p) / inertia[1],
    (sum(({ spin }) => spin * drag) - (inertia[1] - inertia[0]) * p * q) / inertia[2],
  ];
}

/** With exact sensors and motors. A period is one step of the classical Runge–Kutta method. */
export class RigidBody implements Vehicle {
  state = hoverAt([]);

  place(position: readonly number[]): void {
    this.state = hoverAt(position);
  }

  measure(): number[] {
    return this.state;
  }

  obey(control: ArrayLike<number>): void {
    const rateAfter = (rate: number[], time: number): number[] =>
      rateOf(
        this.state.map((entry, k) => entry + time * rate[k]),
        control,
      );
    const first = rateOf(this.state, control);
    const second = rateAfter(first, PERIOD / 2);
    const third = rateAfter(second, PERIOD / 2);
    const fourth = rateAfter(third, PERIOD);
    this.state = this.state.map(
      (entry, k) => entry + (PERIOD / 6) * (first[k] + 2 * (second[k] + third[k]) + fourth[k]),
    );
  }
}
