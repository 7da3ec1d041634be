import { createStepper, goal, obstacleCost, type OperatorRuntime, type Progress, type Report } from "thetaflow";
import { type ControlEquation, seededRandom, type Stepper } from "thetaflow";
import { LatestJob } from "../../latest-job.js";
import { Stopwatch } from "../../stopwatch.js";
import { restingAt, type World } from "../world.js";

/** Control ticks in one horizon, which for quad12 is 50 a second. */
export const FLIGHT_TICKS = 150;
/** The ticks for which it rests before it picks another goal. */
const DWELL = 25;
/** Its own goal is the farthest of this many places, which are the clearer half of those that it draws. */
const [CHOICES, MOST_DRAWS] = [6, 2000];
/** What the operator's guide uses for a quadrotor. */
const QUADROTOR_CURVATURE = 40;

/** Whether the state is a position, roll, pitch and yaw, and their rates, where a tilt accelerates it sideways. */
export const isQuadrotor = ({ A, positions }: ControlEquation): boolean =>
  A.length === 12 && positions === 3 && A[6][4] > 0 && A[7][3] < 0;

/** One robot that follows its linear model behind the constraint filter, and its goal. */
export class Flight {
  readonly state: Float64Array;
  /** A whole state, at rest. */
  goal: readonly number[];
  /** The positions that the plan in force predicted when it was made. */
  path: readonly Float64Array[] = [];
  report?: Report;
  /** How many ticks have ended outside the constraints. */
  violations = 0;
  readonly stopwatch = new Stopwatch();
  readonly plans = new LatestJob();
  readonly #random = seededRandom(1);
  readonly #period: number;
  readonly #stepper: Stepper;
  readonly #command: Float64Array;
  /** Since the last plan. */
  #time = 0;
  #restedFor = 0;
  /** Until the user moves the goal, the robot picks its own. */
  #isCommanded = false;

  constructor(
    readonly runtime: OperatorRuntime,
    readonly world: World,
  ) {
    this.#period = world.equation.horizon / FLIGHT_TICKS;
    this.#stepper = createStepper(world.equation, this.#period);
    this.#command = new Float64Array(runtime.controls);
    // It begins at the back, on the left.
    this.state = Float64Array.from(this.#placeFarFrom(restingAt(world, (k) => (k === 1 ? 0 : 1))));
    this.goal = this.#placeFarFrom(this.state);
    this.#plan();
  }

  get progress(): Progress {
    return this.runtime.progress(this.state);
  }

  tick(): void {
    const { runtime, state } = this;
    this.stopwatch.time(() => runtime.control(state, this.#time, this.#command));
    this.#stepper.step(state, this.#command);
    this.#time += this.#period;
    if (runtime.violations(state).length > 0) this.violations++;

    this.#restedFor = this.plans.busy || this.progress === "moving" ? 0 : this.#restedFor + 1;
    if (this.#isCommanded || this.#restedFor < DWELL) return;
    this.goal = this.#placeFarFrom(state);
    this.#plan();
  }

  /** Moves the goal's first three positions. */
  command(point: readonly number[]): void {
    this.#isCommanded = true;
    this.goal = this.goal.map((entry, k) => (k < Math.min(this.world.equation.positions, 3) ? point[k] : entry));
    this.#plan();
  }

  dispose(): Promise<void> {
    this.plans.cancel();
    return this.runtime.dispose();
  }

  #plan(): void {
    const { runtime, world } = this;
    const cost = goal(this.goal, { curvature: isQuadrotor(world.equation) ? QUADROTOR_CURVATURE : world.curvature });
    this.plans.run(async () => {
      const report = await runtime.fit(cost);
      if (report.status === "aborted") return;
      this.report = report;
      if (!report.adopted) return;
      this.#time = 0;
      const { states } = runtime.path(this.state, 0, { steps: 2 * FLIGHT_TICKS });
      this.path = states.map((x) => x.subarray(0, world.equation.positions));
    });
  }

  #placeFarFrom(from: ArrayLike<number>): number[] {
    const { runtime, world } = this;
    const places: number[][] = [];
    for (let draws = 0; draws < MOST_DRAWS && places.length < 2 * CHOICES; draws++) {
      const place = restingAt(world, () => this.#random.uniform(0.05, 0.95));
      if (runtime.violations(place).length === 0) places.push(place);
    }
    if (places.length === 0) throw new Error(`None of ${MOST_DRAWS} random states at rest keeps its constraints.`);
    const q = obstacleCost(world.equation.obstacles);
    const distanceTo = (place: number[]): number => Math.hypot(...place.map((entry, k) => entry - from[k]));
    const clearest = places.sort((a, b) => q(a) - q(b)).slice(0, CHOICES);
    return clearest.reduce((a, b) => (distanceTo(a) > distanceTo(b) ? a : b));
  }
}
