// A cost that is any function of [x, y], taken at the nodes of a graph.
import type { CheckedCost } from "../../core/costs/cost.js";
import { Point } from "../drives/motion.js";
import { pacer, type Sliced } from "../../core/numerics/slices.js";
import { CLOSED, type Graph, UNIT_SLOWNESS } from "./graph.js";
import { type Stop, stopAt } from "./targets.js";

/** How many of the lowest minima among the nodes are followed to their exact place. */
const MOST_REFINED = 64;
/** Compass search ends at this share of a node's spacing. */
const FINEST_STEP = 1 / 64;
/** Stopping beside a jump in the cost is charged this many spacings, so that a robot stops well inside a target. */
const RIM_CHARGE = 2;

/** What a function adds to marching. Costs are in metres of driving. */
export interface Seeds {
  /** The cost of stopping at each node. */
  readonly costs: Float64Array;
  /** The nodes that may be worth driving to from a neighbour. */
  readonly sources: number[];
  readonly stops: Stop[];
}

export class SampledCost {
  /** At each node. It is NaN until the node is first free, so a new plan after a patch calls the cost at few places. */
  readonly #values: Float64Array;
  readonly #point = new Point();
  readonly #place = new Float64Array(2);

  constructor(
    readonly graph: Graph,
    private readonly cost: CheckedCost,
    private readonly speed: number,
  ) {
    this.#values = new Float64Array(graph.slowness.length).fill(NaN);
  }

  *seeds(landmarks: readonly (readonly number[])[]): Sliced<Seeds> {
    const { slowness, spacing } = this.graph;
    const [values, due] = [this.#values, pacer()];
    for (let node = 0; node < values.length; node++) {
      if (slowness[node] === 0 || !Number.isNaN(values[node])) continue;
      const { x, y } = this.#placeOf(node);
      values[node] = this.#at(x, y);
      if (due()) yield;
    }

    const costs = new Float64Array(values.length).fill(Infinity);
    const [sources, minima]: number[][] = [[], []];
    const around = new Float64Array(2);
    for (let node = 0; node < values.length; node++) {
      if (node % 16_384 === 0) yield;
      if (slowness[node] === 0 || !(values[node] < Infinity)) continue;
      this.#neighbours(node, around);
      const [fall, rise] = [values[node] - around[0], around[1] - values[node]];
      costs[node] = values[node] + (rise > RIM_CHARGE * spacing ? RIM_CHARGE * spacing : 0);
      if (fall <= 0 && rise > 0) minima.push(node);
    }
    for (let node = 0; node < values.length; node++) {
      if (node % 16_384 === 0) yield;
      if (!(costs[node] < Infinity)) continue;
      this.#neighbours(node, around, costs);
      const undercut = around[0] + (spacing * slowness[node]) / UNIT_SLOWNESS < costs[node];
      if (!undercut && around[1] > costs[node] + spacing / Math.SQRT2) sources.push(node);
    }

    const stops: Stop[] = [];
    for (const [x, y] of landmarks) {
      const stop = stopAt(this.graph, x, y);
      if (stop) stops.push(Object.assign(stop, { cost: this.#at(x, y) }));
    }
    for (const node of minima.sort((a, b) => values[a] - values[b]).slice(0, MOST_REFINED)) {
      const stop = this.#refined(node);
      if (stop) stops.push(stop);
      if (due()) yield;
    }
    return { costs, sources, stops };
  }

  #at(x: number, y: number): number {
    this.#place[0] = x;
    this.#place[1] = y;
    return this.speed * this.cost.at(this.#place);
  }

  #placeOf(node: number): Point {
    this.graph.placeIn(node, this.#point);
    this.graph.toMap(this.#point);
    return this.#point;
  }

  /** Sets `out` to the least and the greatest value among the nodes joined to this one. */
  #neighbours(node: number, out: Float64Array, values: Float64Array = this.#values): void {
    const { east, north, columns } = this.graph;
    const here = values[node];
    const a = east[node] === CLOSED ? here : values[node + 1];
    const b = east[node - 1] === CLOSED ? here : values[node - 1];
    const c = north[node] === CLOSED ? here : values[node + columns];
    const d = north[node - columns] === CLOSED ? here : values[node - columns];
    out[0] = Math.min(a, b, c, d);
    out[1] = Math.max(a, b, c, d);
  }

  /** Compass search from a node, among the places where the robot fits. Undefined if it finds nothing lower. */
  #refined(node: number): Stop | undefined {
    const { spacing } = this.graph;
    let { x, y } = this.#placeOf(node);
    let best: Stop | undefined;
    for (let step = spacing / 2, moves = 0; step >= FINEST_STEP * spacing && moves < 32; moves++) {
      const before = best;
      for (const [dx, dy] of [
        [step, 0],
        [-step, 0],
        [0, step],
        [0, -step],
      ]) {
        const stop = stopAt(this.graph, x + dx, y + dy);
        if (!stop) continue;
        stop.cost = this.#at(stop.x, stop.y);
        if (stop.cost < (best?.cost ?? this.#values[node])) best = stop;
      }
      if (best && best !== before) ({ x, y } = best);
      else step /= 2;
    }
    return best;
  }
}
