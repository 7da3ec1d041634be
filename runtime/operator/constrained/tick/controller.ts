// One robot under constraints. It follows its plan through the filter until the horizon. After that, or once the filter
// has overruled the plan for long, it is a reference governor: it moves its rest point along a route to the goal.
import { TickController } from "../../../core/tick.js";
import type { Probe } from "../../ansatz.js";
import type { Feedback } from "../../feedback.js";
import type { Limiter } from "../../linear/limiter.js";
import { settings } from "../settings.js";
import type { Tables } from "../tables/tables.js";
import { Filter } from "./filter.js";
import { Manoeuvre } from "./manoeuvre.js";
import { Observer } from "./observer.js";
import { RestRegion } from "./rest-region.js";
import { type Goal, Router } from "./router.js";
import { isNear } from "./vectors.js";

// Read once, since V8 would box a fraction that is read from the table to be passed on.
const { leastInsets } = settings;

/** What is set for each plan. */
export interface Course {
  /** The plan's control until its horizon, less `offset`. Nothing rests on its being safe. */
  readonly feedback: Feedback;
  readonly offset: Float64Array;
  /** The plan's horizon, and the bundle's. */
  readonly horizon: number;
  readonly trainedHorizon: number;
  readonly receding: boolean;
  /** At least one. */
  readonly goals: readonly Goal[];
}

/** What a tick proposes: the plan's command, a move along the route, a stop, or to stay where it has stopped. */
type Mode = "plan" | "route" | "stop" | "hold";

export class FilteredController extends TickController {
  /** What the last tick sent. */
  readonly command: Float64Array;
  #course?: Course;
  #mode: Mode = "stop";
  /** The plan's own time, which moves on even if the caller's clock stands still. NaN before its first tick. */
  #time = NaN;
  /** For how long the filter has overruled this plan. */
  #overruled = 0;
  #stalledTicks = 0;
  #limitsRevision = -1;

  readonly #observer: Observer;
  readonly #region: RestRegion;
  readonly #filter: Filter;
  readonly #router: Router;
  /** Answers `progress`, which must leave the tick's own route alone. */
  readonly #progressRouter: Router;
  /** The manoeuvre known to be safe. Its rest point is all that the guarantee carries from tick to tick. */
  readonly #safe: Manoeuvre;
  readonly #proposed: Manoeuvre;
  readonly #firm: Manoeuvre;
  readonly #probe: Probe;
  /** The constraints, on the command with its disturbance. */
  readonly #low: Float64Array;
  readonly #high: Float64Array;

  constructor(
    private readonly tables: Tables,
    private readonly limiter: Limiter,
  ) {
    super(tables.dimension, tables.period);
    this.command = new Float64Array(tables.controls);
    this.#observer = new Observer(tables);
    this.#region = new RestRegion(tables);
    this.#filter = new Filter(tables, this.#region);
    [this.#router, this.#progressRouter] = [0, 1].map(() => new Router(tables, this.#region));
    [this.#safe, this.#proposed, this.#firm] = [0, 1, 2].map(() => new Manoeuvre(tables));
    this.#probe = { x: this.#observer.state, s: NaN, value: NaN, gradient: new Float64Array(tables.dimension) };
    [this.#low, this.#high] = [tables.rest.low.slice(), tables.rest.high.slice()];
  }

  /** Undefined cancels. */
  follow(course: Course | undefined): void {
    this.#course = course;
    this.#time = NaN;
    this.#stalledTicks = 0;
  }

  /** A controller that goes on as this one would, if `state` is what this one expects next, and else starts afresh. */
  copy(): FilteredController {
    const copy = new FilteredController(this.tables, this.limiter);
    copy.follow(this.#course);
    if (!isNear(this.state, this.#observer.predicted, this.tables.tolerance)) return copy;
    copy.clock.now = this.clock.now;
    copy.clock.advance();
    copy.#observer.predicted.set(this.state);
    copy.#safe.rest.set(this.#safe.rest);
    [copy.#time, copy.#overruled] = [this.#time, this.#overruled];
    return copy;
  }

  /** Whether the last tick left the robot at rest with no further to go, or stalled. */
  hasStopped(): boolean {
    const { backup, tolerance } = this.tables;
    const idle = this.#mode === "hold" && (!this.hasGoal() || this.isPaused());
    const ended = idle || (this.#mode === "route" && this.#router.isLast);
    return (
      this.#stalledTicks > backup.ticks || (ended && isNear(this.#observer.predicted, this.#router.waypoint, tolerance))
    );
  }

  protected observe(): void {
    const observer = this.#observer;
    const safe = this.#safe;
    observer.read(this.state, this.clock);
    this.#updateBounds();
    this.#advanceTime();
    this.#region.conserve(safe.rest, observer.state);
    safe.regulate(observer.state);
    if (observer.displaced || this.#exceedsGainMargin()) this.#findRest();
    safe.saturate(this.#low, this.#high);
    safe.predict(observer.state);
  }

  protected propose(): void {
    const course = this.#course as Course;
    const left = course.horizon - this.#time;
    // A robot whose rest point breaks or touches a constraint is steered back before all else.
    if (!this.#region.contains(this.#safe.rest, leastInsets)) this.#proposeStop();
    else if (left > this.clock.period / 2 && this.#overruled < settings.patience * course.horizon)
      this.#proposePlan(course);
    else {
      if (this.#mode !== "route") this.#router.route(this.#safe.rest, course.goals);
      this.#mode = "route";
      this.#proposeWaypoint();
    }
  }

  protected brake(): void {
    if (this.#mode === "hold" && this.#region.contains(this.#safe.rest, leastInsets)) this.#proposeWaypoint();
    else this.#proposeStop();
  }

  protected filter(): void {
    const filter = this.#filter;
    const proposed = this.#proposed;
    const { state } = this.#observer;
    filter.limit(this.#safe, proposed);
    if (this.#mode === "plan" && filter.share < 1 && proposed.norm < Infinity) {
      // The command may yet pass with a shorter stop after it: the firmest that the bounds allow.
      this.#firm.command.set(proposed.command);
      this.#firm.predict(state, this.tables.backup.firmStop);
      filter.limit(proposed, this.#firm);
      proposed.approach(this.#firm, filter);
      proposed.predict(state);
      filter.limit(this.#safe, proposed);
    }
    this.#safe.approach(proposed, filter);
  }

  protected clamp(): void {
    const { command } = this;
    const { rest, dimension: d } = this.tables;
    for (let j = 0; j < command.length; j++) {
      const sent = this.#safe.command[j] - this.#observer.disturbance[j];
      command[j] = Math.min(Math.max(sent, rest.low[d + j]), rest.high[d + j]);
    }
  }

  protected remember(): void {
    const { share } = this.#filter;
    const mode = this.#mode;
    this.#observer.expect(this.#safe.command);
    if (mode === "plan" && share < 0.5) this.#overruled += this.clock.period;
    if (mode === "stop" && share === 1) this.#mode = "hold";
    const settled = share === 1 && isNear(this.#observer.state, this.#safe.rest, this.tables.tolerance);
    // At a waypoint the rest of the route is found anew. No filter keeps the robot out of a soft obstacle, so among those
    // it must get there itself, and not only its rest point.
    const isAtWaypoint = this.tables.softObstacles.length > 0 ? settled : share === 1;
    if (mode === "route" && isAtWaypoint && !this.#router.isLast) this.#mode = "stop";
    const advancing = share > settings.leastHeadway && share < 1;
    const trying = mode !== "plan" && this.hasGoal() && !this.isPaused();
    this.#stalledTicks = trying && !settled && !advancing ? Math.min(this.#stalledTicks + 1, 2 ** 29) : 0;
  }

  protected hasGoal(): boolean {
    return this.#course !== undefined;
  }

  protected isPaused(): boolean {
    return this.limiter.paused;
  }

  protected isUnreachable(): boolean {
    return this.#routeFromState() && !this.#progressRouter.reaches;
  }

  protected hasArrived(): boolean {
    return (
      this.#routeFromState() &&
      this.#progressRouter.isLast &&
      isNear(this.state, this.#progressRouter.waypoint, this.tables.tolerance)
    );
  }

  protected isBlocked(): boolean {
    return this.#stalledTicks > this.tables.backup.ticks || !this.#region.contains(this.state, 0);
  }

  /** Routes from `state`, unless it breaks a constraint. */
  #routeFromState(): boolean {
    if (!this.#region.contains(this.state, 0)) return false;
    this.#firm.stopFrom(this.state, this.tables.backup.firmStop);
    this.#progressRouter.retreat(this.#firm.rest);
    this.#firm.rest.set(this.#progressRouter.waypoint);
    this.#progressRouter.route(this.#firm.rest, (this.#course as Course).goals);
    return true;
  }

  /** Limits narrow the bounds that the filter works to. Only the constraints bind a stop that is already under way. */
  #updateBounds(): void {
    const { rest, dimension: d } = this.tables;
    const { box, revision } = this.limiter;
    const { disturbance } = this.#observer;
    for (let j = 0, i = d; j < box.length; j++, i++) {
      this.#low[i] = rest.low[i] + disturbance[j];
      this.#high[i] = rest.high[i] + disturbance[j];
      this.#region.low[i] = Math.max(rest.low[i], -box[j]) + disturbance[j];
      this.#region.high[i] = Math.min(rest.high[i], box[j]) + disturbance[j];
    }
    if (revision !== this.#limitsRevision) this.#mode = "stop";
    this.#limitsRevision = revision;
  }

  #advanceTime(): void {
    const { clock } = this;
    const receding = this.#course?.receding === true;
    const given = receding ? 0 : Math.max(clock.now, 0);
    const begins = Number.isNaN(this.#time) || (receding ? this.#observer.displaced : clock.restarted);
    this.#time = begins ? given : Math.max(given, this.#time + clock.elapsed);
    if (!begins) return;
    this.#overruled = 0;
    if (this.#mode === "route") this.#mode = "stop";
  }

  /** An LQR stays stable at half its gain. One that saturates by more may diverge, and needs another rest point. */
  #exceedsGainMargin(): boolean {
    const { command, rest } = this.#safe;
    for (let j = 0, i = this.tables.dimension; j < command.length; j++, i++) {
      const halved = (command[j] + rest[i]) / 2;
      if (halved < this.#low[i] || halved > this.#high[i]) return true;
    }
    return false;
  }

  /** With no safe manoeuvre to go on from, it takes the firmest stop that the bounds allow. */
  #findRest(): void {
    const { gentleStop, firmStop } = this.tables.backup;
    this.#beginStop(this.#safe, gentleStop);
    this.#beginStop(this.#firm, firmStop);
    this.#filter.limit(this.#safe, this.#firm);
    this.#safe.approach(this.#firm, this.#filter);
    this.#mode = "stop";
  }

  #beginStop(manoeuvre: Manoeuvre, stop: Float64Array): void {
    const { state } = this.#observer;
    manoeuvre.stopFrom(state, stop);
    manoeuvre.regulate(state);
    manoeuvre.saturate(this.#low, this.#high);
    manoeuvre.predict(state);
  }

  #proposePlan({ feedback, offset, horizon, trainedHorizon, receding }: Course): void {
    const proposed = this.#proposed;
    this.#mode = "plan";
    this.#probe.s = (receding ? horizon : horizon - this.#time) / trainedHorizon;
    feedback.control(this.#probe, proposed.command);
    for (let j = 0; j < offset.length; j++) proposed.command[j] += offset[j];
    proposed.saturate(this.#region.low, this.#region.high);
    proposed.predict(this.#observer.state, this.tables.backup.gentleStop);
  }

  #proposeStop(): void {
    this.#mode = "stop";
    this.#firm.stopFrom(this.#observer.state, this.tables.backup.gentleStop);
    this.#router.retreat(this.#firm.rest);
    this.#proposeWaypoint();
  }

  #proposeWaypoint(): void {
    const proposed = this.#proposed;
    const { state } = this.#observer;
    proposed.rest.set(this.#router.waypoint);
    this.#region.conserve(proposed.rest, state);
    proposed.regulate(state);
    proposed.saturate(this.#region.low, this.#region.high);
    proposed.predict(state);
  }
}
