// One tick of the node:  map, odometry, TF and scans in order? → goal → runtime → command, progress and path
import { LONGEST_GAP } from "../core/tick.js";
import type { FloorRuntime } from "../floor/api.js";
import { Fault, type NodeProgress } from "./fault.js";
import { Goals } from "./goals.js";
import { Laser } from "./laser.js";
import { type Fix, Localiser } from "./localiser.js";
import { Mapper } from "./mapper.js";
import type { Twist } from "./messages.js";
import { type Observation, Supervisor } from "./nav2/supervisor.js";
import type { Settings } from "./options.js";
import { type Conversion, conversionOf, isStop, STOP } from "./twists.js";

/** Where a tick's results go. */
export interface Outputs {
  command(twist: Twist, frame: string): void;
  /** Each pose is [x, y, heading]. */
  path(poses: readonly (readonly number[])[], frame: string): void;
  progress(progress: NodeProgress, remark: string): void;
}

/** In seconds. */
const tuning = {
  /** How long stops are sent, in case one is lost. Then the topic is left to others, such as a joystick. */
  stopping: 0.5,
  /** The time between two paths. */
  path: 1,
  /** A clock that goes back by more than this is a simulation that was reset. */
  reset: 1,
} as const;

/**
 * A fault's stop lasts for more than this many periods. The runtime takes such a gap for a restart, and so sets off
 * from the robot's own speed and not from its last command.
 */
const LEAST_STOP = LONGEST_GAP + 0.5;

const MOST_PATH_STEPS = 200;

/** Some points of a route, each facing the next unless it has a heading of its own. */
function posesAlong(route: readonly (readonly number[])[]): number[][] {
  const stride = Math.ceil(route.length / MOST_PATH_STEPS);
  const points = route.filter((_, k) => k % stride === 0 || k === route.length - 1);
  return points.map(([x, y, heading], k) => {
    const [from, to] = k + 1 < points.length ? points.slice(k) : [points[k - 1] ?? points[k], points[k]];
    return [x, y, heading ?? Math.atan2(to[1] - from[1], to[0] - from[0])];
  });
}

export class Navigator {
  readonly localiser: Localiser;
  readonly mapper: Mapper;
  readonly lasers: readonly Laser[];
  readonly goals: Goals;

  readonly #supervisor: Supervisor;
  readonly #conversion: Conversion;
  /** The runtime's last command, or zeros after a stop of the node's own. */
  readonly #command = new Float64Array(2);
  #now = -Infinity;
  /** When the robot last had reason to move; undefined once it has been stopped. */
  #drivenAt?: number;
  /** When the runtime last gave a command, and any fault since. */
  #controlledAt = -Infinity;
  #fault?: Fault;
  #pathAt?: number;

  constructor(
    private readonly runtime: FloorRuntime,
    settings: Settings,
    private readonly outputs: Outputs,
  ) {
    this.localiser = new Localiser(settings);
    this.mapper = new Mapper(runtime, settings);
    this.lasers = settings.scans.map((topic) => new Laser(topic, runtime, this.localiser, settings.timeouts.scan));
    this.goals = new Goals(runtime, this.localiser, settings);
    this.#supervisor = new Supervisor(runtime, this.goals, settings.patience);
    this.#conversion = conversionOf(runtime.bundle.robot);
  }

  /** Whether there is no goal, and the robot has been stopped. */
  get isIdle(): boolean {
    const { phase } = this.goals;
    return phase !== undefined && phase !== "planning" && this.#drivenAt === undefined;
  }

  /** The command is sent before this returns. It resolves once a new goal, if there is one, has been planned for. */
  async tick(now: number): Promise<void> {
    const { runtime, goals } = this;
    const { frame, fault } = this.mapper;
    if (now < this.#now - tuning.reset) this.#reset(now);
    this.#now = now;
    const fix = fault ?? this.localiser.fix(frame, now);
    if (fix instanceof Fault) return this.#halt(fix);
    const state = this.#conversion.stateOf(fix, this.#command);
    const found = runtime.progress(state);
    const noScan = this.lasers.map((laser) => laser.use(frame, now, this.isIdle && found === "idle")).find(Boolean);
    if (noScan) return this.#halt(noScan);
    if (this.#fault && now - this.#controlledAt < LEAST_STOP * runtime.bundle.robot.period)
      return this.#halt(this.#fault);
    this.#fault = undefined;

    const progress = found === "arrived" && !goals.isOnLastLeg ? "moving" : found;
    const isUnderWay = progress === "moving" || progress === "blocked";
    if (isUnderWay) this.#drivenAt = now;
    if (this.#drivenAt !== undefined) this.#drive(fix, state, progress === "arrived");
    // A goal is over once the robot has stayed there, so that it does not come back when it is driven away by hand.
    const isSettling = progress === "arrived" && this.#drivenAt !== undefined;
    if (progress === "arrived" && !isSettling && !goals.phase) goals.end("arrived");
    const word = goals.phase ?? (isSettling ? "moving" : progress);
    this.#tell(word, goals.remarks[word] ?? "", { fix, state, frame });
    this.#showPath(isUnderWay && !goals.phase ? state : undefined);
    await goals.plan(frame, state, now);
  }

  #drive(fix: Fix, state: readonly number[], hasArrived: boolean): void {
    this.runtime.control(state, (this.#controlledAt = this.#now), this.#command);
    const twist = this.#conversion.twistOf(this.#command, fix);
    if (!hasArrived && !isStop(twist)) this.#drivenAt = this.#now;
    this.#send(twist);
  }

  #halt(fault: Fault): void {
    this.#fault = fault;
    this.#send(STOP);
    this.#tell(fault.progress, fault.reason);
  }

  /** The last command before the node falls silent is always a stop. */
  #send(twist: Twist): void {
    if (this.#drivenAt === undefined) return;
    const isLast = this.#now - this.#drivenAt >= tuning.stopping;
    if (isLast) this.#drivenAt = undefined;
    if (isLast || twist === STOP) this.#command.fill(0);
    this.outputs.command(isLast ? STOP : twist, this.localiser.baseFrame);
  }

  #tell(progress: NodeProgress, remark: string, robot?: Observation["robot"]): void {
    this.outputs.progress(progress, remark);
    this.#supervisor.update({ now: this.#now, progress, remark, robot });
  }

  /** With no state, it takes back the path that was shown. */
  #showPath(state: readonly number[] | undefined): void {
    const { runtime, outputs, mapper } = this;
    if (!state) {
      if (this.#pathAt !== undefined) outputs.path([], mapper.frame);
      this.#pathAt = undefined;
    } else if (this.#pathAt === undefined || this.#now - this.#pathAt >= tuning.path) {
      outputs.path(posesAlong(runtime.route(state)), mapper.frame);
      this.#pathAt = this.#now;
    }
  }

  #reset(now: number): void {
    this.#controlledAt = -Infinity;
    this.localiser.forget();
    for (const laser of this.lasers) laser.forget();
    this.goals.end("idle", "the clock went back");
    if (this.#drivenAt !== undefined) this.#drivenAt = now;
  }
}
