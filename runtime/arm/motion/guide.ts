// The reference that an arm is to follow, from its destination: it searches when it lacks a route, brakes meanwhile,
// and hands each route to a follower. It knows nothing of the readings. A tick allocates nothing.
import { RESOLUTION, type World } from "../collision/world.js";
import type { Destination } from "../search/destination.js";
import { Polyline } from "../search/polyline.js";
import { Search } from "../search/search.js";
import type { Follower } from "./follower.js";
import type { MotionLimits } from "./limits.js";
import { LineFollower } from "./line-follower.js";
import { ON_POINT, RouteFollower } from "./route-follower.js";

/** A tick's effort for each second of its period, which is about a quarter of a core, and its least. */
const [EFFORT_PER_SECOND, LEAST_EFFORT] = [600_000, 600];
/** A route is tried from any pose that is within this many radians of its start, joint by joint. */
export const NEARBY = 0.1;

/** A route that is "ready" waits for its follower. */
type State = "unplanned" | "searching" | "ready" | "following" | "failed";

export class Guide {
  destination?: Destination;
  state: State = "unplanned";
  /** The last route to the destination. It has no points if there is none. */
  readonly route: Polyline;
  follower: Follower;
  /** The effort after which a tick takes no more steps of a search. */
  searchEffort: number;

  #world: World;
  #search?: Search;
  /** How many of the route's edges are proved in the present world. Infinity if it has not changed since the search began. */
  #proved = Infinity;
  readonly #inJoints: RouteFollower;
  readonly #onLine: LineFollower;
  readonly #pose: Float64Array;
  readonly #next: Float64Array;
  /** The most effort for one step of a search, or for the follower. */
  readonly #effort: number;

  constructor(world: World, limits: MotionLimits) {
    const { joints, period } = world.arm;
    this.#world = world;
    this.route = new Polyline(joints.length);
    this.follower = this.#inJoints = new RouteFollower(limits, period);
    this.#onLine = new LineFollower(limits, (RESOLUTION * Math.min(...world.margins)) / world.chordError);
    [this.#pose, this.#next] = [new Float64Array(joints.length), new Float64Array(joints.length)];
    this.searchEffort = this.#effort = Math.ceil(Math.max(EFFORT_PER_SECOND * period, LEAST_EFFORT));
    this.#inJoints.restAt(this.#pose);
  }

  get world(): World {
    return this.#world;
  }

  /** Made with the first destination, since a fork may never have one. */
  get search(): Search {
    return (this.#search ??= new Search(this.#world));
  }

  /** For a guide with the same limits. A search in progress begins again. */
  copy(other: Guide): void {
    this.#world = other.#world;
    this.destination = other.destination;
    this.state = other.state === "searching" ? "unplanned" : other.state;
    this.#proved = other.#proved;
    this.route.copy(other.route);
    this.#inJoints.copy(other.#inJoints);
    if (other.follower === other.#onLine) this.#onLine.copy(other.#onLine);
    this.follower = other.follower === other.#onLine ? this.#onLine : this.#inJoints;
  }

  /** With no route, the ticks search for one. A route must be clear in the present world. */
  aim(destination: Destination | undefined, route?: Polyline): void {
    this.destination = destination;
    this.state = route ? "ready" : "unplanned";
    this.#proved = Infinity;
    if (route) this.route.copy(route);
    else this.route.count = 0;
    if (destination) void this.search;
  }

  /** The motion in progress is checked at once, so that the next tick brakes if it must. */
  setWorld(world: World): void {
    this.#world = world;
    this.#proved = 0;
    const isClear = this.follower.recheck(world);
    if (this.state === "failed" || (this.state === "following" && !isClear)) this.state = "unplanned";
    if (this.state === "ready") this.#proveRoute(Infinity);
  }

  /** Puts the reference at rest at a pose. After a jump, only a route that begins nearby is kept. */
  restAt(pose: Float64Array, hasJumped: boolean): void {
    const wasOnLine = this.follower === this.#onLine;
    this.follower = this.#inJoints;
    this.#inJoints.restAt(pose);
    if (!hasJumped && !wasOnLine) return;
    this.state = this.route.count > 0 && this.route.isNear(0, pose, NEARBY) ? "ready" : "unplanned";
  }

  stop(): void {
    this.#limitEffort();
    this.follower.stop(this.#world);
    this.#world.mostEffort = Infinity;
  }

  proceed(): void {
    if (this.state === "unplanned") this.#beginSearch();
    if (this.state === "searching") this.#advanceSearch();
    if (this.state === "ready") this.#handOver();
    if (this.state !== "following") return this.stop();
    this.#limitEffort();
    if (!this.follower.proceed(this.#world)) this.state = "unplanned";
    this.#world.mostEffort = Infinity;
  }

  /** Whether a route in joint space is clear in the present world. */
  isClear(route: Polyline): boolean {
    for (let index = 1; index < route.count; index++) {
      if (!this.#world.isEdgeClear(route.read(index - 1, this.#pose), route.read(index, this.#next))) return false;
    }
    return true;
  }

  #limitEffort(): void {
    this.#world.resetWork();
    this.#world.mostEffort = this.#effort;
  }

  /** Where the reference will come to rest. */
  #placeEnd(): Float64Array {
    const { motion } = this.follower;
    motion.parameter = Math.max(motion.end, 0);
    this.follower.place(this.#pose);
    return this.#pose;
  }

  #beginSearch(): void {
    this.stop();
    this.search.begin(this.#world, this.destination as Destination, this.#placeEnd());
    this.route.count = 0;
    this.#proved = Infinity;
    this.state = "searching";
  }

  /** A search goes on through a change of world, or a cell that keeps changing would never let it end. */
  #advanceSearch(): void {
    const { search } = this;
    // A search can go round an edge that takes too long to prove, but a line cannot.
    if (!(this.destination as Destination).straight) this.#limitEffort();
    const isOver = search.advance(this.#world, this.searchEffort);
    this.#world.mostEffort = Infinity;
    if (!isOver) return;
    if (search.hasRoute) this.route.copy(search.route);
    this.state = search.hasRoute ? "ready" : this.#proved < Infinity ? "unplanned" : "failed";
  }

  /** Goes on proving a route from an earlier world, and says whether it is all clear. One that is not is dropped. */
  #proveRoute(effort: number): boolean {
    const { route } = this;
    const world = this.#world;
    for (world.resetWork(); this.#proved + 1 < route.count; this.#proved++) {
      if (world.effort >= effort) return false;
      const from = route.read(this.#proved, this.#pose);
      const to = route.read(this.#proved + 1, this.#next);
      if (!(this.destination as Destination).straight && world.isEdgeClear(from, to)) continue;
      this.state = "unplanned";
      return false;
    }
    return true;
  }

  /** A line is begun and left only at rest. */
  #handOver(): void {
    const { straight } = this.destination as Destination;
    if ((straight || this.follower === this.#onLine) && !this.follower.motion.isResting) return;
    if (!this.#proveRoute(this.searchEffort)) return;
    const pose = this.#placeEnd();
    if (straight && !this.route.isNear(0, pose, ON_POINT)) {
      this.state = "unplanned";
      return;
    }
    if (!straight && this.follower === this.#onLine) this.#inJoints.restAt(pose);
    this.follower = straight ? this.#onLine : this.#inJoints;
    this.follower.follow(this.route);
    this.state = "following";
  }
}
