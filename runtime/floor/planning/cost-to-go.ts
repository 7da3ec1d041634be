import type { Sliced } from "../../core/numerics/slices.js";
import type { Report } from "../../core/report.js";
import type { Graph } from "./graph.js";
import { march } from "./marching.js";
import { sampleCost, type SampledCost, type Seeds, seedsOn } from "./sampled-cost.js";
import { type Stop, stopNear, type Targets } from "./targets.js";

/** A floor's plan. Costs are in metres of driving on open floor. */
export interface CostToGo {
  readonly graph: Graph;
  /** The graph's version when marching began. */
  readonly version: number;
  /** θ: for each node, the least cost of driving somewhere and stopping. Infinity where no route leads from it. */
  readonly costs: Float64Array;
  /** The exact places where routes end. */
  readonly stops: readonly Stop[];
  /** For a cost that is a function, that of stopping in each node. Otherwise it is empty. */
  readonly stopCosts: Float64Array;
  /** The least cost of stopping anywhere. Infinity if the robot cannot. */
  readonly least: number;
  readonly moved: NonNullable<Report["moved"]>;
  /** The searches that read `costs` from one tick to another. If any is left, the next plan must not reuse that memory. */
  readers: number;
}

/** Solves one cost, on each graph and version of it that comes along. */
export class CostSolver {
  #sampled?: SampledCost;

  constructor(
    readonly targets: Targets,
    private readonly speed: number,
  ) {}

  /** `costs` is memory for the result, with an entry for each node. Once `isEnough`, the rest is left with no route. */
  *solve(graph: Graph, costs: Float64Array, isEnough?: () => boolean): Sliced<CostToGo> {
    const { version } = graph;
    const seeds = yield* this.#seeds(graph);
    const moved: { from: number[]; to: number[] }[] = [];
    for (const { point, offset } of this.targets.goals) {
      const [x, y, heading = NaN] = point;
      const stop = stopNear(graph, x, y);
      if (stop) seeds.stops.push(Object.assign(stop, { heading, cost: this.speed * offset }));
      if (stop && (stop.x !== x || stop.y !== y)) moved.push({ from: [x, y], to: [stop.x, stop.y] });
      yield;
    }

    costs.fill(Infinity).set(seeds.costs);
    const stops: Stop[] = [];
    for (const stop of seeds.stops.sort((a, b) => a.cost - b.cost)) {
      if (!(stop.cost < costs[stop.node])) continue;
      costs[stop.node] = stop.cost;
      stops.push(stop);
    }
    const least = seeds.costs.reduce((a, b) => Math.min(a, b), stops[0]?.cost ?? Infinity);
    yield* march(graph, costs, [...seeds.sources, ...stops.map(({ node }) => node)], { isEnough });
    return { graph, version, costs, stops, stopCosts: seeds.costs, least, moved, readers: 0 };
  }

  *#seeds(graph: Graph): Sliced<Seeds> {
    const { other, landmarks } = this.targets;
    if (!other) return { costs: new Float64Array(0), sources: [], stops: [] };
    this.#sampled ??= yield* sampleCost(graph, other, this.speed, landmarks);
    return yield* seedsOn(graph, this.#sampled);
  }
}
