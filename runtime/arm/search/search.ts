// From a start to the best end of a destination. It is a machine of small steps that allocates nothing, so that `fit`
// can run it in slices and a tick can run a bounded part of it. The result is the same, unless an edge takes longer to
// prove than a tick allows.
import type { World } from "../collision/world.js";
import { InverseKinematics } from "../kinematics/inverse.js";
import { TURN } from "../kinematics/joints.js";
import { Barriers } from "./barriers.js";
import { Candidates } from "./candidates.js";
import { Connect } from "./connect.js";
import type { Destination } from "./destination.js";
import { type LineFault, LineTracer } from "./line.js";
import { Polyline } from "./polyline.js";
import { Sequence } from "./sequence.js";
import { settings } from "./settings.js";
import { Shortener } from "./shorten.js";

/** The start cannot leave its margin, no end is clear, the budget is spent, or a line cannot be followed. */
export type SearchFault = "trapped" | "no-end" | "no-route" | LineFault;

type Stage = "escape" | "gather" | "direct" | "grow" | "shorten" | "line" | "over";

export class Search {
  /** The best route so far, or the poses along a line. It begins at `start`. */
  readonly route: Polyline;
  readonly start: Float64Array;
  readonly line: LineTracer;
  /** Once the search is over, why it has no route. */
  fault?: SearchFault;
  /** The work so far. */
  spent = 0;

  readonly #sequence = new Sequence();
  readonly #inverse: InverseKinematics;
  readonly #candidates: Candidates;
  readonly #barriers: Barriers;
  readonly #connect: Connect;
  readonly #shortener: Shortener;
  readonly #draft: Polyline;
  /** The start, or the first clear pose if the start is within its margin or out of range. */
  readonly #origin: Float64Array;
  readonly #pose: Float64Array;
  #destination!: Destination;
  #stage: Stage = "over";
  /** How many steps this stage has taken, and the work at which a stage of growth ends. */
  #steps = 0;
  #deadline = 0;
  #round = 0;
  /** The best route's length plus its end's cost, its end's bound, and the work when the first was found. */
  #best = Infinity;
  #bestBound = Infinity;
  #firstFound = 0;

  constructor({ body: { chain, ranges, softRanges } }: World) {
    const joints = ranges.low.length;
    [this.start, this.#origin, this.#pose] = [0, 1, 2].map(() => new Float64Array(joints));
    [this.route, this.#draft] = [new Polyline(joints), new Polyline(joints)];
    this.#inverse = new InverseKinematics(chain, softRanges);
    this.#candidates = new Candidates(softRanges, this.#origin);
    this.#barriers = new Barriers(this.#origin, this.#sequence);
    this.#connect = new Connect(joints, this.#sequence);
    this.#shortener = new Shortener(this.#draft, this.#sequence);
    this.line = new LineTracer(this.route, new InverseKinematics(chain, ranges));
  }

  /** Whether `route` leads to an end, though a better one may still be sought. */
  get hasRoute(): boolean {
    return this.#best < Infinity;
  }

  begin(world: World, destination: Destination, start: Float64Array): void {
    this.start.set(start);
    this.#destination = destination;
    this.#sequence.restart(destination.offset);
    this.#candidates.count = this.spent = this.#round = this.#firstFound = 0;
    this.#best = this.#bestBound = Infinity;
    this.fault = undefined;
    this.#origin.set(start);
    if (destination.straight) this.line.begin(world, start, destination.targets[0]);
    const isClear = world.body.ranges.includes(start) && world.isClear(start);
    this.#enter(destination.straight ? "line" : isClear ? "gather" : "escape");
  }

  /** Takes steps until they have come to this much effort, and says whether the search is over. */
  advance(world: World, effort: number): boolean {
    for (let left = effort; this.#stage !== "over" && left > 0; left -= world.effort, this.spent += world.work) {
      world.resetWork();
      world.work++;
      if (this.#stage === "grow") this.#grow(world);
      else if (this.#stage === "shorten") this.#shorten(world);
      else if (this.#stage === "gather") this.#gather(world);
      else if (this.#stage === "direct") this.#direct(world);
      else if (this.#stage === "line") this.#trace(world);
      else this.#escape(world);
    }
    return this.#stage === "over";
  }

  #enter(stage: Stage): void {
    this.#stage = stage;
    this.#steps = 0;
  }

  /** The fault counts only if there is no route. */
  #finish(fault: SearchFault): void {
    this.fault = this.hasRoute ? undefined : fault;
    this.#stage = "over";
  }

  #trace(world: World): void {
    const outcome = this.line.step(world);
    if (outcome === "done") this.#best = 0;
    if (outcome !== "more") this.#finish(outcome === "done" ? "no-route" : outcome);
  }

  /** Seeks a short step to a clear pose, on which the arm comes no nearer to anything than it is. */
  #escape(world: World): void {
    if (this.#steps === settings.escapes) return this.#finish("trapped");
    const { firstEscape, lastEscape, escapes } = settings;
    const radius = firstEscape * (lastEscape / firstEscape) ** (this.#steps++ / escapes);
    const point = this.#sequence.next();
    const origin = this.#origin;
    for (let j = 0; j < origin.length; j++) origin[j] = this.start[j] + radius * (2 * point[j] - 1);
    world.body.ranges.clamp(origin);
    if (!world.isClear(origin)) return;
    world.keepGapsOf(this.start);
    if (world.isEdgeClear(this.start, origin)) this.#enter("gather");
    world.keepMargins();
  }

  /** Takes one of the destination's ends, or descends to one of its targets from ever further about the start. */
  #gather(world: World): void {
    const { ends, targets } = this.#destination;
    const pose = this.#pose;
    const given = this.#round === 0 ? ends.length : 0;
    const descents = Math.ceil((settings.descents << Math.min(this.#round, 6)) / Math.max(targets.length, 1));
    const step = this.#steps++ - given;
    if (step < 0) {
      const end = ends[given + step];
      for (let j = 0; j < pose.length; j++) pose[j] = end.pinned[j] ? end.angles[j] : this.#origin[j];
      this.#candidates.cost = end.cost;
      this.#candidates.turnCost = end.turnCost;
      if (!world.isClear(pose)) pose.set(end.angles);
      if (end.turnCost > 0 && end.turnCost < Infinity) this.#barriers.avoid(world, pose);
      if (world.isClear(pose)) this.#candidates.add(pose);
    } else if (step < descents * targets.length) {
      const target = targets[step % targets.length];
      const spread = (Math.PI * (this.#round + 1) * Math.floor(step / targets.length)) / descents;
      const point = this.#sequence.next();
      for (let j = 0; j < pose.length; j++) pose[j] = this.#origin[j] + Math.min(spread, TURN) * (point[j] - 0.5);
      this.#candidates.cost = target.cost;
      this.#candidates.turnCost = 0;
      if (this.#inverse.solve(target, pose) && world.isClear(pose)) this.#candidates.add(pose);
      world.work += settings.iterationWork * this.#inverse.iterations;
    } else if (this.#candidates.count > 0) this.#enter("direct");
    else if (targets.length > 0 && ++this.#round < settings.emptyRounds) this.#enter("gather");
    else this.#finish("no-end");
  }

  #direct(world: World): void {
    const { order, bounds, count } = this.#candidates;
    const slot = order[this.#steps];
    if (this.#steps++ === Math.min(count, settings.directEdges) || bounds[slot] >= this.#best) {
      return this.#beginRound(world);
    }
    if (!world.isEdgeClear(this.#origin, this.#candidates.read(slot, this.#pose))) return;
    this.#draft.count = 0;
    this.#draft.push(this.#origin);
    this.#draft.push(this.#pose);
    this.#keep(slot);
    this.#beginRound(world);
  }

  /** Begins a round of growth toward the ends that are worth it, if any are. */
  #beginRound(world: World): void {
    const { order, bounds, count } = this.#candidates;
    const connect = this.#connect;
    const least = bounds[order[0]];
    const budget = Math.min(this.#firstFound + settings.workPerRadian * (this.#bestBound - least), settings.budget);
    if (this.spent + 1 >= budget) return this.#finish("no-route");
    this.#deadline = Math.floor(Math.min(this.spent + settings.firstRound * 2 ** this.#round, budget));
    const limit = Math.min(least + settings.firstWindow * 4 ** this.#round, this.#bestBound - 1e-9);
    connect.begin(this.#origin);
    connect.stride = settings.stride / (this.#round % 2 === 1 ? this.#round : 1);
    for (let rank = 0; rank < count && bounds[order[rank]] <= limit; rank++) {
      connect.addEnd(this.#candidates.read(order[rank], this.#pose), order[rank]);
    }
    const reach = Math.min(settings.reach * (this.#round + 1), TURN);
    for (let j = 0; j < this.#pose.length; j++) {
      connect.low[j] = Math.max(connect.low[j] - reach, world.body.softRanges.low[j]);
      connect.high[j] = Math.min(connect.high[j] + reach, world.body.softRanges.high[j]);
    }
    this.#enter("grow");
  }

  #grow(world: World): void {
    if (this.spent >= this.#deadline || this.#connect.isFull) {
      this.#round++;
      if (this.#destination.targets.length > 0 && !this.hasRoute) this.#enter("gather");
      else this.#beginRound(world);
    } else if (this.#connect.step(world, this.#draft)) {
      this.#shortener.begin();
      this.#enter("shorten");
    }
  }

  #shorten(world: World): void {
    if (this.#shortener.step(world)) return;
    this.#keep(this.#connect.label);
    this.#beginRound(world);
  }

  /** Takes the draft, which leads to the end in this slot, if it is the best so far. */
  #keep(slot: number): void {
    const { route } = this;
    const draft = this.#draft;
    draft.measure();
    const total = draft.lengths[draft.count - 1] + this.#candidates.costs[slot];
    if (total >= this.#best) return;
    if (!this.hasRoute) this.#firstFound = this.spent;
    this.#best = total;
    this.#bestBound = this.#candidates.bounds[slot];
    route.copy(draft);
    if (route.isNear(0, this.start, 0)) return;
    route.shift(0, 1);
    route.write(0, this.start);
  }
}
