// What a runtime and its plans call where there are constraints. It is imported only then.
import type { ControlEquation } from "../../../formats/bundle.js";
import { count, finite } from "../../../formats/rules.js";
import { badInput, checkOptions, outputOf, readVector } from "../../core/guards.js";
import type { Path, PathOptions } from "../../core/path.js";
import type { Progress } from "../../core/report.js";
import { createStepper } from "../linear/dynamics.js";
import type { Limiter } from "../linear/limiter.js";
import type { SampledRequest, Sampler } from "../sampled/sampler.js";
import { planCourse, type PlannedCourse } from "./course.js";
import { buildTables } from "./tables/build.js";
import type { Tables } from "./tables/tables.js";
import { type Course, FilteredController } from "./tick/controller.js";
import { Segment } from "./tick/segment.js";

/** A constraint that a state breaks: the bound on an axis, or the margin round one of the equation's obstacles. */
export interface Violation {
  readonly kind: "state" | "obstacle";
  readonly index: number;
  /** By how much, in the state's units. */
  readonly by: number;
}

/** By default a path ends after this many ticks, if the robot has not come to rest by then. */
const MOST_PATH_TICKS = 10_000;

/** A system with its constraints and its period. Forks and plans share it. */
export class ConstrainedSystem {
  readonly tables: Tables;

  constructor(
    readonly equation: ControlEquation,
    readonly sampler: Sampler,
  ) {
    this.tables = buildTables(equation, sampler.period, sampler.travel);
  }

  course(request: SampledRequest): Promise<PlannedCourse> {
    return planCourse(this.equation, this, request);
  }

  loop(limiter: Limiter, course?: Course): ControlLoop {
    const loop = new ControlLoop(this, new FilteredController(this.tables, limiter));
    loop.follow(course);
    return loop;
  }
}

/** Checks what callers pass to one robot's controller. */
export class ControlLoop {
  readonly #call: [x: ArrayLike<number>, out: Float64Array | undefined] = [[], undefined];

  constructor(
    private readonly system: ConstrainedSystem,
    private readonly controller: FilteredController,
  ) {}

  follow(course: Course | undefined): void {
    this.controller.follow(course);
  }

  control(x: ArrayLike<number>, t: number, out?: Float64Array): Float64Array {
    if (!Number.isFinite(t)) throw badInput("t", finite.wants, t);
    this.controller.clock.now = t;
    const call = this.#call;
    call[0] = x;
    call[1] = out;
    // As in `Plan.control`, this keeps the method small enough to be inlined, so that t is not boxed.
    return Reflect.apply(this.#tick, this, call);
  }

  progress(x: ArrayLike<number>): Progress {
    readVector("x", x, this.controller.state);
    return this.controller.progress();
  }

  violations(x: ArrayLike<number>): Violation[] {
    const { rest, obstacles, positions } = this.system.tables;
    const [state, segment] = [readVector("x", x, this.controller.state), new Segment(positions)];
    const depths = obstacles.map((obstacle, index): Violation => {
      segment.measure(obstacle, state);
      return { kind: "obstacle", index, by: -segment.distance };
    });
    const excesses = Array.from(state, (entry, index): Violation => {
      return { kind: "state", index, by: Math.max(rest.low[index] - entry, entry - rest.high[index]) };
    });
    return [...excesses, ...depths].filter(({ by }) => by > 0);
  }

  /** A step is a tick. Without `steps`, the path ends where the robot stops. */
  path(x: ArrayLike<number>, t = 0, options: PathOptions = {}): Path {
    checkOptions("path", options, { steps: count });
    if (!Number.isFinite(t)) throw badInput("t", finite.wants, t);
    const { equation, tables } = this.system;
    const state = readVector("x", x, this.controller.state).slice();
    const [copy, stepper] = [this.controller.copy(), createStepper(equation, tables.period)];
    const path: Path = { times: [t], states: [state.slice()], controls: [] };
    for (let tick = 1; tick <= (options.steps ?? MOST_PATH_TICKS); tick++) {
      copy.state.set(state);
      copy.clock.now = path.times[tick - 1];
      copy.tick();
      stepper.step(state, copy.command);
      path.times.push(t + tick * tables.period);
      path.states.push(state.slice());
      path.controls.push(copy.command.slice());
      if (options.steps === undefined && copy.hasStopped()) break;
    }
    return path;
  }

  #tick(x: ArrayLike<number>, out: Float64Array | undefined): Float64Array {
    const { controller } = this;
    const result = outputOf(out, controller.command.length);
    readVector("x", x, controller.state);
    controller.tick();
    result.set(controller.command);
    return result;
  }
}
