import type { Sliced } from "../../core/numerics/slices.js";
import { Point } from "../drives/motion.js";
import { CostSolver, type CostToGo } from "../planning/cost-to-go.js";
import type { Graph } from "../planning/graph.js";
import { type Line, settings } from "./line.js";

/** A plan to one sample of a line. Ticks make it, a few slices each, and only as far out as the robot. */
export class Detour {
  /** It may be for an earlier target or map, while the next is being made. */
  plan?: CostToGo;
  /** Whether `plan` covers all the places from which its target can be reached. */
  isWhole = false;

  #work?: Sliced<CostToGo>;
  /** That of the latest plan to be begun. */
  #target = -1;
  #wasCutShort = false;
  #spare?: Float64Array;
  readonly #robot = new Point();

  constructor(private readonly line: Line) {}

  end(): void {
    this.#spare ??= this.plan?.costs;
    this.plan = this.#work = undefined;
  }

  /** `isLost` says that the plan has no route from the robot. A plan that has been begun is always finished. */
  advance(graph: Graph, target: number, robot: Point, isLost: boolean): void {
    const { plan } = this;
    this.#robot.x = robot.x;
    this.#robot.y = robot.y;
    graph.toNodes(this.#robot);
    const isCurrent = plan?.graph === graph && plan.version === graph.version && target === this.#target;
    if (!isCurrent || (isLost && !this.isWhole)) this.#work ??= this.#begin(graph, target);
    for (let k = 0; this.#work && k < settings.slices; k++) {
      const slice = this.#work.next();
      if (!slice.done) continue;
      [this.#spare, this.plan, this.#work] = [plan?.costs, slice.value, undefined];
      this.isWhole = !this.#wasCutShort;
    }
  }

  #begin(graph: Graph, target: number): Sliced<CostToGo> {
    const { x, y, left } = this.line;
    const nodes = graph.slowness.length;
    const costs = this.#spare?.length === nodes ? this.#spare : new Float64Array(nodes);
    [this.#spare, this.#target, this.#wasCutShort] = [undefined, target, false];
    // At a speed of 1, the offset is in metres: the rest of the line.
    const solver = new CostSolver(
      { goals: [{ point: [x[target], y[target]], offset: left[target] }], landmarks: [] },
      1,
    );
    return solver.solve(graph, costs, () => (this.#wasCutShort = costs[graph.nodeAt(this.#robot)] < Infinity));
  }
}
