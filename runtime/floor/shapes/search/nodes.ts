// The memory of one tree of the search: its nodes, and the queue of those that wait. It grows to a limit.
import { Point } from "../../drives/motion.js";
import type { Arc, Pose } from "../arc.js";
import type { Move } from "./move.js";

/** With the queue, 45 bytes each. */
export const MOST_NODES = 2 ** 18;
/** Most searches fit the first size. Growth is steep, so that the last copy is short enough for a tick. */
const [FIRST_SIZE, GROWTH] = [2 ** 9, 8];

/** The start of `array`, in one of another size. */
function resized<Entries extends Float32Array | Int32Array | Uint8Array>(array: Entries, size: number): Entries {
  const copy = new (array.constructor as new (size: number) => Entries)(size);
  copy.set(array.subarray(0, size));
  return copy;
}

/** Each array has an entry for each node, and is replaced when a node is added beyond its end. */
export class Nodes {
  /** Positions are from here, since they are kept in single precision. */
  readonly origin = new Point();
  /** Negative for a root. */
  parent = new Int32Array(FIRST_SIZE);
  /** The seconds from the root, and those that are thought to be left. */
  time = new Float32Array(FIRST_SIZE);
  estimate = new Float32Array(FIRST_SIZE);
  /** It is NaN until the arc from the parent has been found clear. */
  gap = new Float32Array(FIRST_SIZE);
  /** The fineness of the cell that it waits for. */
  level = new Uint8Array(FIRST_SIZE);
  waiting = 0;

  #x = new Float32Array(FIRST_SIZE);
  #y = new Float32Array(FIRST_SIZE);
  #heading = new Float32Array(FIRST_SIZE);
  /** The arc that joins it to its parent, as the robot drives it. */
  #length = new Float32Array(FIRST_SIZE);
  #turn = new Float32Array(FIRST_SIZE);
  /** A binary heap of nodes, and their priorities. */
  #heap = new Int32Array(FIRST_SIZE);
  #keys = new Float32Array(FIRST_SIZE);
  #used = 0;
  /** The first of the nodes that were given back, which are linked by `parent`. */
  #free = -1;

  get isFull(): boolean {
    return this.#free < 0 && this.#used === MOST_NODES;
  }

  get leastKey(): number {
    return this.waiting > 0 ? this.#keys[0] : Infinity;
  }

  /** Forgets every node, and lets go of the memory of a long search. */
  clear(): void {
    this.#used = this.waiting = 0;
    this.#free = -1;
    if (this.#heap.length > GROWTH * FIRST_SIZE) this.#resize(FIRST_SIZE);
  }

  /** A new node. It must not be full. */
  add(): number {
    const node = this.#free;
    if (node >= 0) {
      this.#free = this.parent[node];
      return node;
    }
    if (this.#used === this.#heap.length) this.#resize(GROWTH * this.#used);
    return this.#used++;
  }

  remove(node: number): void {
    this.parent[node] = this.#free;
    this.#free = node;
  }

  readPose(node: number, pose: Pose): Pose {
    pose.x = this.origin.x + this.#x[node];
    pose.y = this.origin.y + this.#y[node];
    pose.heading = this.#heading[node];
    return pose;
  }

  readArc(node: number, arc: Arc): Arc {
    arc.length = this.#length[node];
    arc.turn = this.#turn[node];
    return arc;
  }

  readMove(node: number, move: Move): Move {
    return move.set(this.#length[node], this.#turn[node]);
  }

  write(node: number, pose: Pose, arc: Arc): void {
    this.#x[node] = pose.x - this.origin.x;
    this.#y[node] = pose.y - this.origin.y;
    this.#heading[node] = pose.heading;
    this.#length[node] = arc.length;
    this.#turn[node] = arc.turn;
  }

  push(node: number, key: number): void {
    const heap = this.#heap;
    const keys = this.#keys;
    let at = this.waiting++;
    for (; at > 0 && keys[(at - 1) >> 1] > key; at = (at - 1) >> 1) {
      heap[at] = heap[(at - 1) >> 1];
      keys[at] = keys[(at - 1) >> 1];
    }
    heap[at] = node;
    keys[at] = key;
  }

  /** Takes the node with the least key. */
  pop(): number {
    const heap = this.#heap;
    const keys = this.#keys;
    const first = heap[0];
    const last = --this.waiting;
    let at = 0;
    for (let child = 1; child < last; child = 2 * at + 1) {
      if (child + 1 < last && keys[child + 1] < keys[child]) child++;
      if (keys[child] >= keys[last]) break;
      heap[at] = heap[child];
      keys[at] = keys[child];
      at = child;
    }
    heap[at] = heap[last];
    keys[at] = keys[last];
    return first;
  }

  #resize(size: number): void {
    this.parent = resized(this.parent, size);
    this.time = resized(this.time, size);
    this.estimate = resized(this.estimate, size);
    this.gap = resized(this.gap, size);
    this.level = resized(this.level, size);
    this.#x = resized(this.#x, size);
    this.#y = resized(this.#y, size);
    this.#heading = resized(this.#heading, size);
    this.#length = resized(this.#length, size);
    this.#turn = resized(this.#turn, size);
    this.#heap = resized(this.#heap, size);
    this.#keys = resized(this.#keys, size);
  }
}
