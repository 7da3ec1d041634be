// RRT-Connect (Kuffner and LaValle, 2000), one step at a time. The smaller tree grows, and the tree of the ends has a
// root for each. It allocates nothing.
import type { World } from "../collision/world.js";
import { MOST_POINTS, type Polyline } from "./polyline.js";
import type { Sequence } from "./sequence.js";
import { settings } from "./settings.js";

class Tree {
  count = 0;
  /** [node][joint]. */
  readonly poses: Float64Array;
  /** A root has its label's complement, which is negative. */
  readonly parents = new Int32Array(settings.nodes);

  constructor(joints: number) {
    this.poses = new Float64Array(settings.nodes * joints);
  }

  add(pose: Float64Array, parent: number): number {
    this.poses.set(pose, this.count * pose.length);
    this.parents[this.count] = parent;
    return this.count++;
  }

  read(node: number, pose: Float64Array): Float64Array {
    for (let j = 0; j < pose.length; j++) pose[j] = this.poses[node * pose.length + j];
    return pose;
  }

  nearest(pose: Float64Array): number {
    const { poses } = this;
    let best = 0;
    let least = Infinity;
    for (let node = 0, n = 0; node < this.count; node++) {
      let squares = 0;
      for (let j = 0; j < pose.length; j++, n++) squares += (poses[n] - pose[j]) * (poses[n] - pose[j]);
      if (squares >= least) continue;
      least = squares;
      best = node;
    }
    return best;
  }

  depthOf(node: number): number {
    let depth = 0;
    for (; node >= 0; node = this.parents[node]) depth++;
    return depth;
  }
}

export class Connect {
  /** The box that samples are drawn from. */
  readonly low: Float64Array;
  readonly high: Float64Array;
  /** Once the trees have met: the label of the end that the route leads to. */
  label = -1;
  /** The most that a tree grows by at once, in radians. */
  stride = NaN;

  readonly #fromStart: Tree;
  readonly #fromEnds: Tree;
  readonly #aim: Float64Array;
  readonly #from: Float64Array;
  readonly #to: Float64Array;
  /** While one tree is growing straight at the other's newest node: that tree, and its tip. */
  #connecting?: Tree;
  #tip = 0;
  #arrived = false;

  constructor(
    joints: number,
    private readonly sequence: Sequence,
  ) {
    [this.#fromStart, this.#fromEnds] = [new Tree(joints), new Tree(joints)];
    [this.low, this.high, this.#aim, this.#from, this.#to] = [0, 1, 2, 3, 4].map(() => new Float64Array(joints));
  }

  get isFull(): boolean {
    return Math.max(this.#fromStart.count, this.#fromEnds.count) === settings.nodes;
  }

  begin(start: Float64Array): void {
    this.#fromStart.count = this.#fromEnds.count = 0;
    this.#fromStart.add(start, -1);
    this.#connecting = undefined;
    this.low.set(start);
    this.high.set(start);
  }

  /** The box grows to hold it. */
  addEnd(pose: Float64Array, label: number): void {
    this.#fromEnds.add(pose, ~label);
    for (let j = 0; j < pose.length; j++) {
      this.low[j] = Math.min(this.low[j], pose[j]);
      this.high[j] = Math.max(this.high[j], pose[j]);
    }
  }

  /** Checks one edge. If the trees then meet, it writes the route and says so. */
  step(world: World, route: Polyline): boolean {
    const connecting = this.#connecting;
    if (!connecting) {
      this.#explore(world);
      return false;
    }
    this.#tip = this.#grow(world, connecting, this.#tip);
    if (this.#tip >= 0 && !this.#arrived) return false;
    this.#connecting = undefined;
    return this.#tip >= 0 && this.#trace(route);
  }

  #explore(world: World): void {
    const tree = this.#fromStart.count < this.#fromEnds.count ? this.#fromStart : this.#fromEnds;
    const other = tree === this.#fromStart ? this.#fromEnds : this.#fromStart;
    const point = this.sequence.next();
    const aim = this.#aim;
    for (let j = 0; j < aim.length; j++) aim[j] = this.low[j] + point[j] * (this.high[j] - this.low[j]);
    world.work += (tree.count / settings.nodesPerWork) | 0;
    if (this.#grow(world, tree, tree.nearest(aim)) < 0) return;
    aim.set(this.#to);
    world.work += (other.count / settings.nodesPerWork) | 0;
    this.#tip = other.nearest(aim);
    this.#connecting = other;
  }

  /** Grows a node toward the aim. It gives the new node, or -1 if the way is blocked. */
  #grow(world: World, tree: Tree, node: number): number {
    const from = tree.read(node, this.#from);
    const aim = this.#aim;
    let squares = 0;
    for (let j = 0; j < aim.length; j++) squares += (aim[j] - from[j]) ** 2;
    const share = Math.min(this.stride / Math.sqrt(squares), 1);
    for (let j = 0; j < aim.length; j++) this.#to[j] = from[j] + share * (aim[j] - from[j]);
    this.#arrived = share === 1;
    return world.isClear(this.#to) && world.isEdgeClear(from, this.#to) ? tree.add(this.#to, node) : -1;
  }

  /** The newest nodes of the two trees are at one pose. A point is left spare, for a step out of the margin. */
  #trace(route: Polyline): boolean {
    const first = this.#fromStart;
    const second = this.#fromEnds;
    const depth = first.depthOf(first.count - 1);
    if (depth + second.depthOf(second.count - 1) >= MOST_POINTS) return false;
    for (let index = depth - 1, node = first.count - 1; node >= 0; node = first.parents[node]) {
      route.write(index--, first.read(node, this.#from));
    }
    route.count = depth;
    let node = second.parents[second.count - 1];
    for (; node >= 0; node = second.parents[node]) route.push(second.read(node, this.#from));
    this.label = ~node;
    return true;
  }
}
