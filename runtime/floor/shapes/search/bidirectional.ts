// Grows a tree from each end of a trip until they meet. The hard parts of a trip are mostly at its ends, such as leaving
// a parking slot, and a tree finds its way out of a tight place far sooner than into one.
import type { Sliced } from "../../../core/numerics/slices.js";
import type { Arc } from "../arc.js";
import type { Vehicle } from "../vehicle.js";
import type { ArcCheck } from "./arc-check.js";
import type { Heuristic } from "./heuristic.js";
import { Meeting } from "./meeting.js";
import { settings } from "./settings.js";
import { Shortcuts } from "./shortcuts.js";
import { type Root, strideOf, Tree } from "./tree.js";

/** One end of a search, and the heuristic that has spread from it. */
export interface End {
  readonly roots: readonly Root[];
  readonly heuristic: Heuristic;
}

export interface Query {
  readonly check: ArcCheck;
  readonly start: End;
  readonly goal: End;
}

export interface Found {
  readonly arcs: Arc[];
  /** Which root of the second tree they end at. */
  readonly goal: number;
}

/** Why there is no route: one tree has been everywhere that it can, or the memory is used up. */
export type NoRoute = "exhausted" | "overflowed";

/** The moves and the memory of one vehicle's searches, one after another. */
export class BidirectionalSearch {
  readonly #trees: readonly Tree[];
  readonly #meeting: Meeting;
  readonly #shortcuts: Shortcuts;
  #expanded = 0;

  constructor(
    readonly vehicle: Vehicle,
    deferral: number = settings.deferral,
  ) {
    this.#trees = [new Tree(vehicle, 1, deferral), new Tree(vehicle, -1, deferral)];
    this.#meeting = new Meeting(vehicle, this.#trees);
    this.#shortcuts = new Shortcuts(vehicle);
  }

  /** The tree that has gone longest without getting nearer to the other end. */
  get stalest(): Tree {
    return this.#trees[this.#trees[0].stale >= this.#trees[1].stale ? 0 : 1];
  }

  /** Call it between one query and the next. */
  clear(): void {
    for (const tree of this.#trees) tree.clear();
    this.#meeting.clear();
    this.#expanded = 0;
  }

  /** It has "stalled" once a tree has come no nearer in `mostStale` nodes. It can then be run on, with the same query. */
  run(query: Query): Sliced<Found | NoRoute>;
  run(query: Query, mostStale: number): Sliced<Found | NoRoute | "stalled">;
  *run(query: Query, mostStale = Infinity): Sliced<Found | NoRoute | "stalled"> {
    const { check, start, goal } = query;
    const meeting = this.#meeting;
    if (this.#expanded === 0) {
      this.#trees[0].begin(check, goal.heuristic, start.roots[0].pose, start.roots);
      this.#trees[1].begin(check, start.heuristic, start.roots[0].pose, goal.roots);
      // A tree's first nodes are its roots.
      for (let root = 0; root < goal.roots.length; root++) {
        meeting.join(check, 0, root);
        if (root % settings.headings === settings.headings - 1) yield;
      }
    }
    while (meeting.time === Infinity) {
      const spent = this.#expand(check);
      if (spent) return spent.overflowed ? "overflowed" : "exhausted";
      if (check.standing.length > 0 && this.#expanded > settings.amongMovers) return "overflowed";
      if (this.stalest.stale > mostStale) return "stalled";
      if (this.#expanded % settings.slice === 0) yield;
    }
    const worthwhile = this.#worthwhile(query);
    const last = this.#expanded * (1 + settings.extraShare);
    while (this.#expanded < last || (this.#expanded < last + settings.patience && this.#isPromising(worthwhile))) {
      this.#expand(check);
      if (this.#expanded % settings.slice === 0) yield;
    }
    return { arcs: yield* this.#shortcuts.shorten(check, start.roots[0], meeting.route()), goal: meeting.goal };
  }

  /** Expands the tree with the smaller frontier, which is in the tighter place. Returns it if it had no node left. */
  #expand(check: ArcCheck): Tree | undefined {
    const trees = this.#trees;
    const side = trees[0].nodes.waiting <= trees[1].nodes.waiting ? 0 : 1;
    const node = trees[side].expand();
    this.#expanded++;
    if (node < 0) return trees[side];
    this.#meeting.offer(check, side, node);
    return undefined;
  }

  /** For each goal, whether the cost to go finds it about as good as the best. */
  #worthwhile({ start, goal }: Query): boolean[] {
    const { forward } = this.vehicle;
    const bounds = goal.roots.map(({ pose, time }) => time + start.heuristic.read(pose) / forward);
    const most = settings.rival * Math.min(...bounds) + strideOf(this.vehicle) / forward;
    return bounds.map((bound) => bound <= most);
  }

  /** A goal that is easy to reach must not be taken for the best, while a more worthwhile one may yet be reached. */
  #isPromising(worthwhile: readonly boolean[]): boolean {
    const { goal, time } = this.#meeting;
    const least = Math.max(this.#trees[0].nodes.leastKey, this.#trees[1].nodes.leastKey);
    return least < (worthwhile[goal] ? settings.promise : settings.greed) * time;
  }
}
