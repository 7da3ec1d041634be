/** An explicit Runge–Kutta method, for a field that does not depend on time. */
export interface Tableau {
  /** The error after a fixed time falls as the step to this power. */
  readonly order: number;
  /** For each stage after the first, the weights of the slopes before it. */
  readonly stages: readonly (readonly number[])[];
  readonly weights: readonly number[];
  /**
   * Weights that estimate a step's error, over the stages and then the slope at the step's end.
   * A method that has them chooses its own steps.
   */
  readonly error?: readonly number[];
  /**
   * Inside a step, θ is the cubic that matches the values and slopes at both ends. These weights, over the same slopes
   * as `error`, add a multiple of share²(1 − share)² that makes it accurate to fourth order.
   */
  readonly dense?: readonly number[];
}

export const euler: Tableau = { order: 1, stages: [], weights: [1] };

export const rk4: Tableau = {
  order: 4,
  stages: [[1 / 2], [0, 1 / 2], [0, 0, 1]],
  weights: [1 / 6, 1 / 3, 1 / 3, 1 / 6],
};

/** Dormand and Prince's pair of orders 5 and 4. */
export const dormandPrince: Tableau = {
  order: 5,
  stages: [
    [1 / 5],
    [3 / 40, 9 / 40],
    [44 / 45, -56 / 15, 32 / 9],
    [19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729],
    [9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656],
  ],
  weights: [35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84],
  error: [71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40],
  dense: [
    -12715105075 / 11282082432,
    0,
    87487479700 / 32700410799,
    -10690763975 / 1880347072,
    701980252875 / 199316789632,
    -1453857185 / 822651844,
    69997945 / 29380423,
  ],
};
