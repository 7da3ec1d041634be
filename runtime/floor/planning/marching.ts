// Fast marching: the steady state of min(g − u, 1 − |∇u| / slowness) = 0, in one pass from the lowest u upward.
import type { Sliced } from "../../core/numerics/slices.js";
import * as graphs from "./graph.js";
import { Spares } from "./spares.js";

/** V8 folds a module's own constants into its code, but loads an imported one at each use, which costs a sixth here. */
const { CLOSED, COST_OF_METRE, DOUBTFUL } = graphs;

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

/** What marching reads of a graph. */
export type Terrain = Pick<graphs.Graph, "east" | "north" | "slowness" | "columns" | "spacing">;

/** Only a march that runs to its end leaves its front empty, and so fit for the next. */
const spares = new Spares<Terrain, Front>();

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
  /** How many of the sources have joined. */
  #joined = 0;
  /** No node is given a cost as great as this. */
  limit = Infinity;

  constructor(private readonly graph: Terrain) {
    while (this.#buckets.length < BUCKETS) this.#buckets.push([]);
    this.#slots = new Uint8Array(graph.slowness.length);
    this.#perMetre = 1 / (BUCKET_WIDTH * graph.spacing);
  }

  /** Settles about this many nodes. Returns whether any are left. `sources` are in order of cost. */
  advance(cost: Float64Array, sources: readonly number[], budget: number): boolean {
    while (budget > 0) {
      if (this.#waiting === 0) {
        if (this.#joined === sources.length) {
          this.#joined = 0;
          return false;
        }
        this.#base = cost[sources[this.#joined]];
        this.#current = 0;
      }
      for (; this.#joined < sources.length; this.#joined++) {
        const source = sources[this.#joined];
        if ((cost[source] - this.#base) * this.#perMetre >= this.#current + 1) break;
        this.#push(source, this.#current);
      }
      const slot = this.#current & (BUCKETS - 1);
      const bucket = this.#buckets[slot];
      // The bucket may grow meanwhile.
      for (let k = 0; k < this.#sizes[slot]; k++) {
        if (this.#slots[bucket[k]] === slot + 1) this.#settle(cost, bucket[k]);
      }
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

  #settle(cost: Float64Array, node: number): void {
    const { east, north, columns } = this.graph;
    const here = cost[node];
    this.#slots[node] = 0;
    if (east[node] !== CLOSED && cost[node + 1] > here) this.#relax(cost, node + 1);
    if (east[node - 1] !== CLOSED && cost[node - 1] > here) this.#relax(cost, node - 1);
    if (north[node] !== CLOSED && cost[node + columns] > here) this.#relax(cost, node + columns);
    if (north[node - columns] !== CLOSED && cost[node - columns] > here) this.#relax(cost, node - columns);
  }

  /** The first-order upwind update. */
  #relax(cost: Float64Array, node: number): void {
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
    if (!(value < cost[node] - 1e-9 * spacing && value < this.limit)) return;
    cost[node] = value;
    this.#push(node, Math.max(this.#current, Math.floor((value - this.#base) * this.#perMetre)));
  }
}

interface MarchOptions {
  /** It is asked at each pause, and ends the march early. */
  readonly isEnough?: () => boolean;
  /** Nodes whose cost would be as great as this are left as they are. */
  readonly limit?: number;
  /** The nodes between pauses. */
  readonly slice?: number;
}

/**
 * Lowers `cost`, in metres, from the cost of stopping at each node to the least cost of driving somewhere and stopping.
 * `sources` must hold every node that is worth driving to from a neighbour.
 */
export function* march(
  graph: Terrain,
  cost: Float64Array,
  sources: number[],
  { isEnough, limit = Infinity, slice = NODES_PER_SLICE }: MarchOptions = {},
): Sliced<void> {
  const front = spares.take(graph) ?? new Front(graph);
  front.limit = limit;
  sources.sort((a, b) => cost[a] - cost[b]);
  while (front.advance(cost, sources, slice)) {
    if (isEnough?.()) return;
    yield;
  }
  spares.giveBack(graph, front);
}
