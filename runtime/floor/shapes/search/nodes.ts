// The memory of one tree of the search: its nodes, and the queue of those that wait. It grows by doubling, to a limit.
import type { Point } from "../../drives/motion.js";
import type { Arc, Pose } from "../arc.js";
import type { Move } from "./move.js";

/**
 * A node's entries, in single precision, with x and y from the tree's origin. LENGTH and TURN are the arc that joins it
 * to its PARENT, as the robot drives it. GAP is NaN until that arc has been found clear.
 */
export const [X, Y, HEADING, TIME, LENGTH, TURN, GAP, ESTIMATE, PARENT, LEVEL, WIDTH] = [
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10,
];

const FIRST_SIZE = 2 ** 8;
/** With the queue, 48 bytes each. */
export const MOST_NODES = 2 ** 18;

export class Nodes {
  /** [node][WIDTH]. It is replaced when it grows. */
  data = new Float32Array(FIRST_SIZE * WIDTH);
  waiting = 0;
  /** A binary heap of nodes, and their priorities. */
  #heap = new Int32Array(FIRST_SIZE);
  #keys = new Float32Array(FIRST_SIZE);
  #used = 0;
  /** The first of the nodes that were given back, which are linked by PARENT. */
  #free = -1;

  constructor(private readonly origin: Point) {}

  get isFull(): boolean {
    return this.#free < 0 && this.#used === MOST_NODES;
  }

  get leastKey(): number {
    return this.waiting > 0 ? this.#keys[0] : Infinity;
  }

  /** A new node. It must not be full. */
  add(): number {
    const node = this.#free;
    if (node >= 0) {
      this.#free = this.data[node * WIDTH + PARENT];
      return node;
    }
    if (this.#used === this.#heap.length) this.#grow();
    return this.#used++;
  }

  remove(node: number): void {
    this.data[node * WIDTH + PARENT] = this.#free;
    this.#free = node;
  }

  readPose(node: number, pose: Pose): Pose {
    pose.x = this.origin.x + this.data[node * WIDTH + X];
    pose.y = this.origin.y + this.data[node * WIDTH + Y];
    pose.heading = this.data[node * WIDTH + HEADING];
    return pose;
  }

  readMove(node: number, move: Move): Move {
    return move.set(this.data[node * WIDTH + LENGTH], this.data[node * WIDTH + TURN]);
  }

  write(node: number, pose: Pose, arc: Arc): void {
    const { data } = this;
    data[node * WIDTH + X] = pose.x - this.origin.x;
    data[node * WIDTH + Y] = pose.y - this.origin.y;
    data[node * WIDTH + HEADING] = pose.heading;
    data[node * WIDTH + LENGTH] = arc.length;
    data[node * WIDTH + TURN] = arc.turn;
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

  #grow(): void {
    const [data, heap, keys] = [this.data, this.#heap, this.#keys];
    (this.data = new Float32Array(2 * data.length)).set(data);
    (this.#heap = new Int32Array(2 * heap.length)).set(heap);
    (this.#keys = new Float32Array(2 * keys.length)).set(keys);
  }
}
