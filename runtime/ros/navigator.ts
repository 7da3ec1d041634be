// One tick of the node:  map, odometry, TF and scans in order? → goal → runtime → command, progress and path
import type { FloorRuntime } from "../floor/api.js";
import { Fault, type NodeProgress } from "./fault.js";
import { Goals } from "./goals.js";
import { type Fix, Localiser } from "./localiser.js";
import { Mapper } from "./mapper.js";
import type { Pose, Twist } from "./messages.js";
import type { Settings } from "./options.js";
import { conversions, STOP } from "./twists.js";

/** Where a tick's results go. */
export interface Outputs {
  command(twist: Twist, frame: string): void;
  path(poses: readonly { readonly pose: Pose; readonly time: number }[], frame: string): void;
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

const PATH_STEPS = 200;

export class Navigator {
  readonly localiser: Localiser;
  readonly mapper: Mapper;
  readonly goals: Goals;

  #now = -Infinity;
  /** When the robot last had reason to move; undefined once it has been stopped. */
  #drivenAt?: number;
  /** When the present run of the runtime's own commands began. */
  #controlledSince?: number;
  #pathAt?: number;

  constructor(
    private readonly runtime: FloorRuntime,
    settings: Settings,
    private readonly outputs: Outputs,
  ) {
    this.localiser = new Localiser(settings);
    this.mapper = new Mapper(runtime, this.localiser, settings);
    this.goals = new Goals(runtime, this.localiser, settings);
  }

  /** The command is sent before this returns. It resolves once a new goal, if there is one, has been planned for. */
  async tick(now: number): Promise<void> {
    const { runtime, mapper, goals, outputs } = this;
    if (now < this.#now - tuning.reset) this.#reset(now);
    this.#now = now;
    const fix = mapper.mapFault ?? this.localiser.fix(mapper.frame, now);
    if (fix instanceof Fault) return this.#halt(fix);
    const blind = mapper.useScans(now);
    if (blind) return this.#halt(blind);

    const state = conversions[runtime.bundle.robot.drive].stateOf(fix);
    const progress = runtime.progress(state);
    const isUnderWay = progress === "moving" || progress === "blocked";
    if (isUnderWay) this.#drivenAt = now;
    if (this.#drivenAt !== undefined) this.#drive(fix, state, progress === "arrived");
    // A goal is over once the robot has stayed there, so that it does not come back when it is driven away by hand.
    const isSettling = progress === "arrived" && this.#drivenAt !== undefined;
    if (progress === "arrived" && !isSettling && !goals.phase) goals.end("arrived");
    const word = goals.phase ?? (isSettling ? "moving" : progress);
    outputs.progress(word, goals.remarks[word] ?? "");
    this.#showPath(isUnderWay && !goals.phase ? fix : undefined, state);
    await goals.plan(mapper.frame, state, now);
  }

  #drive(fix: Fix, state: readonly number[], hasArrived: boolean): void {
    // After any stop of the node's own, t begins again from 0. So the runtime forgets the commands that it had sent.
    const command = this.runtime.control(state, this.#now - (this.#controlledSince ??= this.#now));
    if (!hasArrived && command.some((entry) => entry !== 0)) this.#drivenAt = this.#now;
    this.#send(conversions[this.runtime.bundle.robot.drive].twistOf(command, fix));
  }

  #halt({ progress, reason }: Fault): void {
    this.#controlledSince = undefined;
    this.#send(STOP);
    this.outputs.progress(progress, reason);
  }

  /** The last command before the node falls silent is always a stop. */
  #send(twist: Twist): void {
    if (this.#drivenAt === undefined) return;
    const isLast = this.#now - this.#drivenAt >= tuning.stopping;
    if (isLast) this.#drivenAt = this.#controlledSince = undefined;
    this.outputs.command(isLast ? STOP : twist, this.localiser.baseFrame);
  }

  /** With no fix, it takes back the path that was shown. */
  #showPath(fix: Fix | undefined, state: readonly number[]): void {
    const { runtime, outputs, mapper } = this;
    if (!fix) {
      if (this.#pathAt !== undefined) outputs.path([], mapper.frame);
      this.#pathAt = undefined;
    } else if (this.#pathAt === undefined || this.#now - this.#pathAt >= tuning.path) {
      const { poseOf } = conversions[runtime.bundle.robot.drive];
      const { states, times } = runtime.path(state, this.#now, { steps: PATH_STEPS });
      const poses = states.map((ahead, k) => ({ pose: poseOf(ahead, fix), time: times[k] }));
      outputs.path(poses, mapper.frame);
      this.#pathAt = this.#now;
    }
  }

  #reset(now: number): void {
    this.localiser.forget();
    this.mapper.forget();
    this.goals.end("idle", "the clock went back");
    if (this.#drivenAt !== undefined) this.#drivenAt = now;
  }
}
