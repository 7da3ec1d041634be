import { createStepper, type Plan, seededRandom, type Stepper } from "thetaflow";
import { Stopwatch } from "../../stopwatch.js";
import { TICKS, type World } from "../world.js";
import { missOf } from "./cost.js";
import type { Planned } from "./planner.js";
import { startsOf } from "./starts.js";
import type { Task } from "./task.js";
import { Trail } from "./trails.js";

interface Robot {
  readonly x: Float64Array;
  readonly control: Float64Array;
  readonly trail: Trail;
  /** Its own clock, in ticks. It ends at TICKS, and waits there until `leaves`. */
  tick: number;
  readonly leaves: number;
}

/** What has happened under the plan in force. */
export interface Totals {
  finished: number;
  /** The sum, over the finished robots, of the distance from the goal. */
  missed: number;
}

const FADE_TICKS = 16;

/** A stream of noisy robots that share one plan. Each has a horizon of its own, and is replaced after it. */
export class Swarm {
  totals: Totals = { finished: 0, missed: 0 };
  readonly stopwatch = new Stopwatch();
  readonly #world: World;
  readonly #stepper: Stepper;
  readonly #random = seededRandom(1);
  readonly #robots: Robot[];
  #plan: Plan;
  #task: Task;
  #miss: ReturnType<typeof missOf>;
  #start: ReturnType<typeof startsOf>;

  constructor(world: World, { plan, task }: Planned) {
    this.#world = world;
    this.#stepper = createStepper(world.equation, world.equation.horizon / TICKS);
    this.#plan = plan;
    this.#task = task;
    this.#miss = missOf(world, task);
    this.#start = startsOf(world, task);
    this.#robots = Array.from({ length: world.planes.length > 1 ? 130 : 280 }, () => this.#underWay());
  }

  get trails(): Trail[] {
    return this.#robots.map(({ trail }) => trail);
  }

  /** For a new task each robot gets most of a horizon again, or those about to end would bolt through obstacles. */
  follow({ plan, task }: Planned): void {
    this.#plan = plan;
    if (task === this.#task) return;
    this.#task = task;
    this.#miss = missOf(this.#world, task);
    this.#start = startsOf(this.#world, task);
    this.totals = { finished: 0, missed: 0 };
    this.#robots.forEach((robot, n) => (robot.tick = Math.min(robot.tick, n % (TICKS / 3))));
  }

  tick(): void {
    const steered = this.#robots.filter(({ tick }) => tick < TICKS);
    this.stopwatch.time(() => steered.forEach((robot) => this.#steer(robot)), steered.length);

    this.#robots.forEach((robot, n) => {
      this.#move(robot);
      if (robot.tick === TICKS) {
        this.totals.finished++;
        this.totals.missed += this.#miss(robot.x);
      }
      if (robot.tick >= robot.leaves) this.#robots[n] = this.#newcomer();
    });
  }

  #steer({ x, tick, control }: Robot): void {
    this.#plan.control(x, (tick / TICKS) * this.#plan.horizon, control);
  }

  #move(robot: Robot): void {
    const { x, control, trail, leaves } = robot;
    if (robot.tick++ < TICKS) this.#stepper.step(x, control, this.#random);
    trail.push(x);
    trail.presence = Math.min(trail.presence + 1 / FADE_TICKS, (leaves - robot.tick) / FADE_TICKS, 1);
  }

  #newcomer(): Robot {
    const x = this.#start(this.#random);
    const trail = new Trail(x);
    trail.presence = 0;
    const leaves = TICKS + 2 * FADE_TICKS + this.#random.index(TICKS);
    return { x, trail, control: new Float64Array(this.#world.equation.R.length), tick: 0, leaves };
  }

  /** A robot part of the way there, so that the first frame is already a stream. */
  #underWay(): Robot {
    const robot = this.#newcomer();
    for (let ticks = this.#random.index(robot.leaves); ticks > 0; ticks--) {
      // A control is held for four ticks here, which brings the first frame sooner.
      if (robot.tick % 4 === 0 && robot.tick < TICKS) this.#steer(robot);
      this.#move(robot);
    }
    return robot;
  }
}
