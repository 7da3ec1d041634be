// Where the search's two trees meet. Wherever a new pose points at one of the other tree's, the two are joined exactly.
import { type Arc, arcOf, Pose } from "../arc.js";
import type { Vehicle } from "../vehicle.js";
import type { ArcCheck } from "./arc-check.js";
import { Connection } from "./connect.js";
import { Branch, Move } from "./move.js";
import { strideOf, type Tree } from "./tree.js";

/** Headings that a meeting tells apart, and the arcs along which one is looked for: strides, and headings turned. */
const HEADINGS = 8;
const LOOKS = [
  [1, 0],
  [2, 0],
  [3, 0],
  [2, 1],
  [2, -1],
  [3, 1],
  [3, -1],
];

export class Meeting {
  /** The quickest route so far: its time, and the root of the second tree that it ends at. */
  time = Infinity;
  goal = 0;
  /** A node of each tree on it, and the arcs between them. */
  #from = 0;
  #to = 0;
  #between: Arc[] = [];
  /** For each tree, the quickest node in each cell of one stride. */
  readonly #quickest = [new Map<number, number>(), new Map<number, number>()];
  readonly #cellsPerMetre: number;
  readonly #looks: readonly Branch[];
  readonly #radii: readonly number[];
  readonly #connection: Connection;
  readonly #start = new Pose();
  readonly #end = new Pose();
  readonly #reached = new Pose();
  readonly #before: Move;
  readonly #after: Move;

  constructor(
    vehicle: Vehicle,
    private readonly trees: readonly Tree[],
  ) {
    const { isCar, turningRadius, backward } = vehicle;
    const stride = strideOf(vehicle);
    this.#cellsPerMetre = 1 / stride;
    this.#looks = (backward > 0 ? [1, -1] : [1]).flatMap((way) =>
      LOOKS.map(([strides, side]) =>
        new Branch(vehicle).lay(way * strides * stride, (side * 2 * Math.PI) / HEADINGS, 1),
      ),
    );
    this.#radii = isCar ? [turningRadius] : [turningRadius / 2, 0];
    this.#connection = new Connection(vehicle);
    this.#before = new Move(vehicle);
    this.#after = new Move(vehicle);
  }

  clear(): void {
    this.time = Infinity;
    this.goal = 0;
    for (const cells of this.#quickest) cells.clear();
  }

  /** Notes the node that a tree has just expanded, and tries to join it to the other tree. */
  offer(check: ArcCheck, side: number, node: number): void {
    const { pose, cos, sin, nodes, sense } = this.trees[side];
    const x = pose.x - nodes.origin.x;
    const y = pose.y - nodes.origin.y;
    const cell = this.#cellOf(x, y, pose.heading);
    const known = this.#quickest[side].get(cell);
    if (known === undefined || nodes.time[node] < nodes.time[known]) this.#quickest[side].set(cell, node);
    for (let k = 0; k < this.#looks.length; k++) {
      const { ahead, aside, turn } = this.#looks[k];
      const east = cos * sense * ahead - sin * aside;
      const north = sin * sense * ahead + cos * aside;
      const other = this.#quickest[1 - side].get(this.#cellOf(x + east, y + north, pose.heading + sense * turn));
      if (other !== undefined) this.join(check, side === 0 ? node : other, side === 0 ? other : node);
    }
  }

  join(check: ArcCheck, from: number, to: number): void {
    const near = this.trees[0].nodes;
    const far = this.trees[1].nodes;
    const spent = near.time[from] + far.time[to];
    if (spent >= this.time) return;
    const start = near.readPose(from, this.#start);
    const end = far.readPose(to, this.#end);
    const before = near.readMove(from, this.#before);
    const after = far.readMove(to, this.#after);
    const gap = Math.min(near.gap[from], far.gap[to]);
    for (let k = 0; k < this.#radii.length; k++) {
      const time = this.#connection.find(start, before, end, after, this.#radii[k], this.time - spent);
      if (time === Infinity || !check.allows(start, gap, this.#connection.arcs, this.#reached)) continue;
      this.time = spent + time;
      this.#from = from;
      this.#to = this.goal = to;
      while (far.parent[this.goal] >= 0) this.goal = far.parent[this.goal];
      this.#between = this.#connection.copyArcs();
    }
  }

  /** The arcs of the quickest route so far. */
  route(): Arc[] {
    return this.#arcsToRoot(0, this.#from).reverse().concat(this.#between, this.#arcsToRoot(1, this.#to));
  }

  #arcsToRoot(side: number, node: number): Arc[] {
    const { nodes } = this.trees[side];
    const arcs: Arc[] = [];
    for (; nodes.parent[node] >= 0; node = nodes.parent[node]) arcs.push(nodes.readArc(node, arcOf()));
    return arcs;
  }

  /** Of a place from the trees' origin. */
  #cellOf(x: number, y: number, angle: number): number {
    const column = Math.floor(x * this.#cellsPerMetre + 0.5) & 8191;
    const row = Math.floor(y * this.#cellsPerMetre + 0.5) & 8191;
    const heading = Math.floor(angle * (HEADINGS / (2 * Math.PI)) + 0.5) & (HEADINGS - 1);
    return (heading << 26) | (row << 13) | column;
  }
}
