// A linear system and the checks on its constraints, which share no code with the runtime.
import { loadOperator } from "../../../runtime/index.js";
import { controlEquation, exactBundle } from "../../support/bundles.js";

export const both = (high: number[]) => ({ low: high.map((entry) => -entry), high });

function distanceFrom({ kind, centre, radius, low, high }, x) {
  if (kind === "disc") return Math.hypot(...centre.map((middle, k) => x[k] - middle)) - radius;
  const outside = Math.hypot(...low.map((side, k) => x[k] - Math.min(Math.max(x[k], side), high[k])));
  return outside || -Math.min(...low.flatMap((side, k) => [x[k] - side, high[k] - x[k]]));
}

const slacks = (values, box) => (box ? values.flatMap((entry, k) => [entry - box.low[k], box.high[k] - entry]) : []);

export class LinearPlant {
  readonly faults: string[] = [];
  /** The least distance so far from a bound on the state, or from an obstacle's margin. */
  leastSlack = Infinity;
  time = 0;

  constructor(
    readonly equation,
    public state: number[],
  ) {}

  get slack() {
    const { constraints, obstacles } = this.equation;
    const hard = constraints.margin === undefined ? [] : obstacles;
    const gaps = hard.map((obstacle) => distanceFrom(obstacle, this.state) - constraints.margin);
    return Math.min(...slacks(this.state, constraints.state), ...gaps);
  }

  /** By the exponential's series, to rounding error while |A|·seconds is below 1. `push` adds to the command. */
  obey(command: number[], seconds: number, push = command.map(() => 0)) {
    const { A, B, constraints } = this.equation;
    const times = (M, v) => M.map((row) => row.reduce((sum, entry, k) => sum + entry * v[k], 0));
    const forced = times(
      B,
      command.map((entry, j) => entry + push[j]),
    );
    let term = times(A, this.state).map((rate, k) => (rate + forced[k]) * seconds);
    for (let order = 2; order < 14; order++) {
      this.state = this.state.map((entry, k) => entry + term[k]);
      term = times(A, term).map((entry) => (entry * seconds) / order);
    }
    this.time += seconds;
    this.leastSlack = Math.min(this.leastSlack, this.slack);
    if (!slacks(command, constraints.control).every((slack) => slack >= 0)) this.faults.push(`control ${command}`);
    if (!(this.slack >= 0)) this.faults.push(`state ${this.state} at ${this.time}`);
  }

  /** Follows a runtime or a plan, and returns its commands. */
  run(controller, seconds: number, push?: number[]) {
    return Array.from({ length: Math.round(seconds / controller.requiredPeriod) }, () => {
      const command = [...controller.control(this.state, this.time)];
      this.obey(command, controller.requiredPeriod, push);
      return command;
    });
  }

  distanceTo(state: ArrayLike<number>) {
    return Math.hypot(...this.state.map((entry, k) => entry - (state[k] ?? 0)));
  }
}

const shape = { edge: 0.1, cost: 1 };
export const disc = (centre, radius) => ({ kind: "disc", centre, radius, ...shape }) as const;
export const box = (low, high) => ({ kind: "box", low, high, ...shape }) as const;

/** A system on [−3, 3]ᵈ with these matrices. */
export const system = (A: number[][], B: number[][], changes = {}) =>
  controlEquation(
    {
      A,
      B,
      R: B[0].map((_, i) => B[0].map((_, j) => Number(i === j))),
      horizon: 2,
      epsilon: 0.01,
      positions: 1,
      ...changes,
    },
    A.length,
  );

// prettier-ignore
export const puck = (changes = {}) =>
  system([[0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 0, 0], [0, 0, 0, 0]], [[0, 0], [0, 0], [1, 0], [0, 1]], {
    positions: 2,
    constraints: { control: { low: [-1, -2], high: [2, 2] }, state: both([2.8, 2.8, 1.5, 1.5]), margin: 0.1 },
    ...changes,
  });

// prettier-ignore
export const cartPole = () =>
  system([[0, 0, 1, 0], [0, 0, 0, 1], [0, -1, 0, 0], [0, 20, 0, 0]], [[0], [0], [1], [-2]], {
    constraints: { control: { low: [-3], high: [4] }, state: both([1.5, 0.15, Infinity, Infinity]) },
  });

/** Its plans know nothing of the obstacles, so only the filter keeps the robot from them. */
export const blindBundle = (equation) => ({ ...exactBundle({ ...equation, obstacles: [] }), equation });

export const loadBlind = (equation, options = {}) => loadOperator(blindBundle(equation), { period: 0.02, ...options });
