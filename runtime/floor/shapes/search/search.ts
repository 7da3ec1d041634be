// A search over position and heading, from both ends at once. The hard parts of a trip are mostly at its ends, such as
// leaving a parking slot, and a tree finds its way out of a tight place far sooner than into one. Wherever a new pose
// points at one of the other tree's, the two are joined exactly.
import type { Sliced } from "../../../core/numerics/slices.js";
import { type Arc, arcOf, Pose } from "../arc.js";
import type { Vehicle } from "../vehicle.js";
import type { ArcCheck } from "./arc-check.js";
import { Connection } from "./connect.js";
import type { Heuristic } from "./heuristic.js";
import { Branch, Move } from "./move.js";
import { GAP, PARENT, TIME, WIDTH } from "./nodes.js";
import { settings } from "./settings.js";
import { withShortcuts } from "./shortcuts.js";
import { type Root, type Space, Tree } from "./tree.js";

/** One end of a search, and the heuristic that has spread from it. */
export interface End {
  readonly roots: readonly Root[];
  readonly heuristic: Heuristic;
}

export interface Found {
  readonly arcs: Arc[];
  /** Which root of the second tree they end at. */
  readonly goal: number;
}

/** Why there is no route: one tree has been everywhere that it can, or the memory is used up. */
export type NoRoute = "exhausted" | "overflowed";

/** Headings that a meeting tells apart, and the arcs along which one is looked for: strides, and headings turned. */
const MEETING_HEADINGS = 8;
const LOOKS = [
  [1.5, 0],
  [3, 0],
  [2.5, 1],
  [2.5, -1],
];

export const strideOf = ({ turningRadius, robot }: Vehicle): number =>
  Math.min(settings.turn * turningRadius, settings.longestStride * robot.radius);

class Meeting {
  /** The quickest route so far: its time, a node of each tree, and the arcs between them. */
  time = Infinity;
  #nodes = [0, 0];
  /** The root of the second tree that it ends at. */
  goal = 0;
  #between: Arc[] = [];
  /** For each tree, the quickest node in each cell of one stride. */
  readonly #quickest = [new Map<number, number>(), new Map<number, number>()];
  readonly #connection: Connection;
  readonly #radii: readonly number[];
  readonly #poses = [new Pose(), new Pose(), new Pose()];
  readonly #moves: readonly Move[];
  readonly #looks: readonly Branch[];

  constructor(
    private readonly space: Space,
    private readonly trees: readonly Tree[],
  ) {
    const { isCar, turningRadius } = space.vehicle;
    this.#connection = new Connection(space.vehicle);
    this.#moves = [new Move(space.vehicle), new Move(space.vehicle)];
    this.#looks = (space.vehicle.backward > 0 ? [1, -1] : [1]).flatMap((way) =>
      LOOKS.map(([strides, side]) =>
        new Branch(space.vehicle).lay(way * strides * space.stride, (side * 2 * Math.PI) / MEETING_HEADINGS, 1),
      ),
    );
    this.#radii = isCar ? [turningRadius] : [turningRadius / 2, 0];
  }

  /** Notes the node that a tree has just expanded, and tries to join it to the other tree. */
  offer(side: number, node: number): void {
    const { pose, cos, sin, nodes, sense } = this.trees[side];
    const cell = this.#cellOf(pose.x, pose.y, pose.heading);
    const known = this.#quickest[side].get(cell);
    if (known === undefined || nodes.data[node * WIDTH + TIME] < nodes.data[known * WIDTH + TIME]) {
      this.#quickest[side].set(cell, node);
    }
    for (const { ahead, aside, turn } of this.#looks) {
      const x = pose.x + cos * sense * ahead - sin * aside;
      const y = pose.y + sin * sense * ahead + cos * aside;
      const other = this.#quickest[1 - side].get(this.#cellOf(x, y, pose.heading + sense * turn));
      if (other !== undefined) this.join(side === 0 ? node : other, side === 0 ? other : node);
    }
  }

  join(from: number, to: number): void {
    const { check } = this.space;
    const [near, far] = [this.trees[0].nodes, this.trees[1].nodes];
    const spent = near.data[from * WIDTH + TIME] + far.data[to * WIDTH + TIME];
    if (spent >= this.time) return;
    const start = near.readPose(from, this.#poses[0]);
    const end = far.readPose(to, this.#poses[1]);
    const before = near.readMove(from, this.#moves[0]);
    const after = far.readMove(to, this.#moves[1]);
    const gap = Math.min(near.data[from * WIDTH + GAP], far.data[to * WIDTH + GAP]);
    for (const radius of this.#radii) {
      const time = this.#connection.find(start, before, end, after, radius, this.time - spent);
      if (time === Infinity || !check.allows(start, gap, this.#connection.arcs, this.#poses[2])) continue;
      this.time = spent + time;
      this.#nodes = [from, to];
      for (this.goal = to; far.data[this.goal * WIDTH + PARENT] >= 0;) this.goal = far.data[this.goal * WIDTH + PARENT];
      this.#between = this.#connection.arcs.map(({ length, turn }) => arcOf(length, turn));
    }
  }

  route(): Found {
    const [near, far] = this.trees.map(({ nodes }, side) => {
      const arcs: Arc[] = [];
      let node = this.#nodes[side];
      for (; nodes.data[node * WIDTH + PARENT] >= 0; node = nodes.data[node * WIDTH + PARENT]) {
        arcs.push(nodes.readMove(node, new Move(this.space.vehicle)));
      }
      return arcs;
    });
    const between = this.#between.filter(({ length, turn }) => length !== 0 || turn !== 0);
    return { arcs: [...near.reverse(), ...between, ...far], goal: this.goal };
  }

  #cellOf(x: number, y: number, angle: number): number {
    const { origin, stride } = this.space;
    const column = Math.round((x - origin.x) / stride) & 8191;
    const row = Math.round((y - origin.y) / stride) & 8191;
    const heading = Math.round((angle * MEETING_HEADINGS) / (2 * Math.PI)) & (MEETING_HEADINGS - 1);
    return (heading << 26) | (row << 13) | column;
  }
}

export function* search(vehicle: Vehicle, check: ArcCheck, start: End, goal: End): Sliced<Found | NoRoute> {
  const space = { vehicle, check, origin: start.roots[0].pose, stride: strideOf(vehicle) };
  const trees = [new Tree(space, goal.heuristic, 1, start.roots), new Tree(space, start.heuristic, -1, goal.roots)];
  const meeting = new Meeting(space, trees);
  // A goal that is easy to reach must not be taken for the best, while one that the cost to go prefers may yet be reached.
  const bounds = goal.roots.map(({ pose, time }) => time + start.heuristic.read(pose) / vehicle.forward);
  const worthwhile = settings.rival * Math.min(...bounds) + space.stride / vehicle.forward;
  const isPromising = (): boolean =>
    trees.every(
      ({ nodes }) =>
        nodes.leastKey < (bounds[meeting.goal] > worthwhile ? settings.greed : settings.promise) * meeting.time,
    );
  // A tree's first nodes are its roots.
  for (let root = 0; root < goal.roots.length; root++) {
    meeting.join(0, root);
    if (root % settings.headings === settings.headings - 1) yield;
  }
  for (let count = 0, last = Infinity; count < last || (count < last + settings.patience && isPromising()); count++) {
    // The tree with the smaller frontier is in the tighter place.
    const side = trees[0].nodes.waiting <= trees[1].nodes.waiting ? 0 : 1;
    const tree = trees[side];
    const node = tree.expand();
    if (node >= 0) meeting.offer(side, node);
    if (meeting.time < Infinity) last = Math.min(last, count * (1 + settings.extraShare));
    else if (node < 0) return tree.overflowed ? "overflowed" : "exhausted";
    else if (check.standing.length > 0 && count > settings.amongMovers) return "overflowed";
    if (count % settings.slice === settings.slice - 1) yield;
  }
  const found = meeting.route();
  return { ...found, arcs: yield* withShortcuts(vehicle, check, start.roots[0], found.arcs) };
}
