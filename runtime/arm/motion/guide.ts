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

/** A tick may check this many poses for each second of its period, which is about a sixth of a core, or the least. */
const [WORK_PER_SECOND, LEAST_WORK] = [200_000, 400];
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
  /** The work that a tick's search may do. */
  searchWork: number;

  #world: World;
  #search?: Search;
  /** Whether the world has changed since the search began, or since the route was proved. */
  #isStale = false;
  readonly #inJoints: RouteFollower;
  readonly #onLine: LineFollower;
  readonly #pose: Float64Array;
  readonly #next: Float64Array;
  readonly #work: number;

  constructor(world: World, limits: MotionLimits) {
    const { joints, period } = world.arm;
    this.#world = world;
    this.route = new Polyline(joints.length);
    this.follower = this.#inJoints = new RouteFollower(limits, period);
    this.#onLine = new LineFollower(limits, (RESOLUTION * Math.min(...world.margins)) / world.chordError);
    [this.#pose, this.#next] = [new Float64Array(joints.length), new Float64Array(joints.length)];
    this.searchWork = this.#work = Math.ceil(Math.max(WORK_PER_SECOND * period, LEAST_WORK));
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
    this.#isStale = other.#isStale;
    this.route.copy(other.route);
    this.#inJoints.copy(other.#inJoints);
    if (other.follower === other.#onLine) this.#onLine.copy(other.#onLine);
    this.follower = other.follower === other.#onLine ? this.#onLine : this.#inJoints;
  }

  /** With no route, the ticks search for one. A route must be clear in the present world. */
  aim(destination: Destination | undefined, route?: Polyline): void {
    this.destination = destination;
    this.state = route ? "ready" : "unplanned";
    this.#isStale = false;
    if (route) this.route.copy(route);
    else this.route.count = 0;
    if (destination) void this.search;
  }

  /** The motion in progress is checked at once, so that the next tick brakes if it must. */
  setWorld(world: World): void {
    this.#world = world;
    this.#isStale = true;
    const isClear = this.follower.recheck(world);
    if (this.state === "failed" || (this.state === "following" && !isClear)) this.state = "unplanned";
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
    this.#limitWork();
    this.follower.stop(this.#world);
    this.#world.mostWork = Infinity;
  }

  proceed(): void {
    if (this.state === "unplanned") this.#beginSearch();
    if (this.state === "searching") this.#advanceSearch();
    if (this.state === "ready") this.#handOver();
    if (this.state !== "following") return this.stop();
    this.#limitWork();
    if (!this.follower.proceed(this.#world)) this.state = "unplanned";
    this.#world.mostWork = Infinity;
  }

  /** Whether a route in joint space is clear in the present world. */
  isClear(route: Polyline): boolean {
    for (let index = 1; index < route.count; index++) {
      if (!this.#world.isEdgeClear(route.read(index - 1, this.#pose), route.read(index, this.#next))) return false;
    }
    return true;
  }

  #limitWork(): void {
    this.#world.work = 0;
    this.#world.mostWork = this.#work;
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
    this.#isStale = false;
    this.state = "searching";
  }

  /** A search goes on through a change of world, or a cell that keeps changing would never let it end. */
  #advanceSearch(): void {
    const { search } = this;
    if (!search.advance(this.#world, this.searchWork)) return;
    if (search.hasRoute) this.route.copy(search.route);
    this.state = search.hasRoute ? "ready" : this.#isStale ? "unplanned" : "failed";
  }

  /** A line is begun and left only at rest. */
  #handOver(): void {
    const { straight } = this.destination as Destination;
    if ((straight || this.follower === this.#onLine) && !this.follower.motion.isResting) return;
    const isClear = !this.#isStale || (!straight && this.isClear(this.route));
    const pose = this.#placeEnd();
    if (!isClear || (straight && !this.route.isNear(0, pose, ON_POINT))) {
      this.state = "unplanned";
      return;
    }
    if (!straight && this.follower === this.#onLine) this.#inJoints.restAt(pose);
    this.follower = straight ? this.#onLine : this.#inJoints;
    this.follower.follow(this.route);
    this.state = "following";
  }
}
