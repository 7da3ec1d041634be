import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { simulate, type Controller } from "../../../runtime/operator/linear/simulate.js";
import { frameOf } from "../../../runtime/operator/linear/unit-problem.js";
import type { Point } from "../../core/plots/svg.js";
import { GRID_NODES, latticeOver, tabulate } from "../problem/tabulate.js";
import type { Suite } from "../scenarios/suite.js";
import type { PathScene } from "./evaluation.js";

/** Draws the first scenario. A controller that failed at it is left out. */
export function pathScene(suite: Suite, bundle?: Controller, baseline?: Controller): PathScene {
  const { equation, scenarios, seed } = suite;
  const [{ starts, target }, { low, high }] = [scenarios[0], equation.domain];
  const planar = low.length > 1;
  const project = (x: Float64Array, t: number): Point => (planar ? { x: x[0], y: x[1] } : { x: t, y: x[0] });
  const pathsOf = (controller?: Controller): Point[][] =>
    starts.flatMap((start, i) => {
      const options = { equation, start, running: () => 0, random: seededRandom(seed, i), record: true };
      const path = controller && simulate(controller, options).path;
      return path ? [path.states.map((x, n) => project(x, path.times[n]))] : [];
    });

  const box = planar
    ? { low: low.slice(0, 2), high: high.slice(0, 2) }
    : { low: [0, low[0]], high: [equation.horizon, high[0]] };
  // The plane passes through the centre of every other axis.
  const rest = frameOf(equation.domain).centre.slice(2);
  const lift = (nodes: Float64Array): Float64Array =>
    Float64Array.from(
      Array.from({ length: nodes.length / 2 }, (_, n) =>
        planar ? [nodes[2 * n], nodes[2 * n + 1], ...rest] : nodes[2 * n + 1],
      ).flat(),
    );
  return {
    box,
    labels: planar ? { x: "x₁", y: "x₂" } : { x: "t", y: "x" },
    heat: tabulate(latticeOver(box, GRID_NODES), (nodes) => suite.running(lift(nodes))),
    paths: pathsOf(bundle),
    baselinePaths: pathsOf(baseline),
    target: target && project(target, equation.horizon),
  };
}
