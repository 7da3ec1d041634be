// Fast marching: the steady state of min(g − u, 1 − |∇u| / slowness) = 0, in one pass from the lowest u upward.
import type { Sliced } from "../../core/numerics/slices.js";
import { CLOSED, COST_OF_METRE, DOUBTFUL, type Graph } from "./graph.js";

/**
 * The queue is a ring of buckets, each this share of a node's spacing wide, and unordered within. That is less than any
 * step costs, so a node never depends on a later one by more than the scheme's own error.
 */
const BUCKET_WIDTH = 0.5;
/** A power of two, and more than the dearest step spans. */
const BUCKETS = 2 ** Math.ceil(Math.log2(COST_OF_METRE[DOUBTFUL] / BUCKET_WIDTH + 2));
/** More buckets than any other step spans. */
const USUAL_SPAN = 8;

const NODES_PER_SLICE = 8192;

class Front {
  /** A bucket that is emptied hands its memory on to one that is about to fill, so only a few ever grow. */
  readonly #buckets: number[][] = [];
  readonly #sizes = new Int32Array(BUCKETS);
  /** For each node, one more than the slot of the bucket that it last joined; or 0 once it is settled. */
  readonly #slots: Uint8Array;
  readonly #perMetre: number;
  /** The cost at which bucket 0 begins. It is reset for each part of the map, so that buckets have small numbers. */
  #base = NaN;
  #current = 0;
  #waiting = 0;
  #nextSource = 0;

  constructor(
    private readonly graph: Graph,
    private readonly cost: Float64Array,
    /** In order of cost. */
    private readonly sources: readonly number[],
  ) {
    while (this.#buckets.length < BUCKETS) this.#buckets.push([]);
    this.#slots = new Uint8Array(cost.length);
    this.#perMetre = 1 / (BUCKET_WIDTH * graph.spacing);
  }

  /** Settles about this many nodes. Returns whether any are left. */
  advance(budget: number): boolean {
    const { cost, sources } = this;
    while (budget > 0) {
      if (this.#waiting === 0) {
        if (this.#nextSource === sources.length) return false;
        this.#base = cost[sources[this.#nextSource]];
        this.#current = 0;
      }
      for (; this.#nextSource < sources.length; this.#nextSource++) {
        const source = sources[this.#nextSource];
        if ((cost[source] - this.#base) * this.#perMetre >= this.#current + 1) break;
        this.#push(source, this.#current);
      }
      const slot = this.#current & (BUCKETS - 1);
      const bucket = this.#buckets[slot];
      // The bucket may grow meanwhile.
      for (let k = 0; k < this.#sizes[slot]; k++) if (this.#slots[bucket[k]] === slot + 1) this.#settle(bucket[k]);
      budget -= this.#sizes[slot] + 1;
      this.#waiting -= this.#sizes[slot];
      this.#sizes[slot] = 0;
      const soon = (slot + USUAL_SPAN) & (BUCKETS - 1);
      if (this.#sizes[soon] === 0) [this.#buckets[slot], this.#buckets[soon]] = [this.#buckets[soon], bucket];
      this.#current++;
    }
    return true;
  }

  #push(node: number, bucket: number): void {
    const slot = bucket & (BUCKETS - 1);
    if (this.#slots[node] === slot + 1) return;
    this.#slots[node] = slot + 1;
    this.#buckets[slot][this.#sizes[slot]++] = node;
    this.#waiting++;
  }

  #settle(node: number): void {
    const { cost } = this;
    const { east, north, columns } = this.graph;
    const here = cost[node];
    this.#slots[node] = 0;
    if (east[node] !== CLOSED && cost[node + 1] > here) this.#relax(node + 1);
    if (east[node - 1] !== CLOSED && cost[node - 1] > here) this.#relax(node - 1);
    if (north[node] !== CLOSED && cost[node + columns] > here) this.#relax(node + columns);
    if (north[node - columns] !== CLOSED && cost[node - columns] > here) this.#relax(node - columns);
  }

  /** The first-order upwind update. */
  #relax(node: number): void {
    const { cost } = this;
    const { east, north, columns, slowness, spacing } = this.graph;
    const a = Math.min(
      east[node] === CLOSED ? Infinity : cost[node + 1],
      east[node - 1] === CLOSED ? Infinity : cost[node - 1],
    );
    const b = Math.min(
      north[node] === CLOSED ? Infinity : cost[node + columns],
      north[node - columns] === CLOSED ? Infinity : cost[node - columns],
    );
    const step = spacing * COST_OF_METRE[slowness[node]];
    const apart = Math.abs(a - b);
    const value = apart < step ? (a + b + Math.sqrt(2 * step * step - apart * apart)) / 2 : Math.min(a, b) + step;
    if (!(value < cost[node] - 1e-9 * spacing)) return;
    cost[node] = value;
    this.#push(node, Math.max(this.#current, Math.floor((value - this.#base) * this.#perMetre)));
  }
}

/**
 * Lowers `cost`, in metres, from the cost of stopping at each node to the least cost of driving somewhere and stopping.
 * `sources` must hold every node that is worth driving to from a neighbour. It pauses after each `slice` nodes, and
 * ends early once `isEnough`.
 */
export function* march(
  graph: Graph,
  cost: Float64Array,
  sources: number[],
  { isEnough, slice = NODES_PER_SLICE }: { isEnough?: () => boolean; slice?: number } = {},
): Sliced<void> {
  const front = new Front(
    graph,
    cost,
    sources.sort((a, b) => cost[a] - cost[b]),
  );
  while (front.advance(slice) && !isEnough?.()) yield;
}
