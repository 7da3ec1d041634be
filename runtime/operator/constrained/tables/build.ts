import type { ControlEquation, Matrix, Obstacle } from "../../../../formats/bundle.js";
import { mapSpectrum } from "../../../core/numerics/eigen.js";
import { matrix, mean, multiply, normOf, scaled, transpose } from "../../../core/numerics/matrix.js";
import { zeroOrderHold } from "../../linear/dynamics.js";
import { frameOf } from "../../linear/unit-problem.js";
import { settings } from "../settings.js";
import { RestRegion } from "../tick/rest-region.js";
import { backupOf, type Step } from "./backup.js";
import { cannotStop, type RestSet, restSetOf, unscaled } from "./rest-set.js";
import { roadmapOf } from "./roadmap.js";
import type { Geometry, ObserverTables, RoundedBox, Tables } from "./tables.js";

/** Time at load is cheap, so a projection that is slow to converge is repeated this often before it is given up. */
const PROJECTIONS = 100;

/** Only discs and boxes can have a margin, as `withConstraints` has checked. With none, they are grown by their rims. */
function roundedBox(obstacle: Obstacle, margin?: number): RoundedBox[] {
  const box = (low: readonly number[], high: readonly number[], radius: number): RoundedBox[] => [
    { low: Float64Array.from(low), high: Float64Array.from(high), radius },
  ];
  if (obstacle.kind === "bump") return box(obstacle.centre, obstacle.centre, settings.bumpWidths * obstacle.width);
  if (obstacle.kind === "disc")
    return box(obstacle.centre, obstacle.centre, obstacle.radius + (margin ?? obstacle.edge));
  return obstacle.kind === "box" ? box(obstacle.low, obstacle.high, margin ?? obstacle.edge) : [];
}

function geometryOf({ A, R, positions, obstacles, constraints }: ControlEquation, rest: RestSet): Geometry {
  const margin = constraints?.margin;
  const positionRange = Math.min(...rest.tables.range.subarray(0, positions));
  const open = { dimension: A.length, controls: R.length, positions, positionRange, obstacles: [], softObstacles: [] };
  const region = new RestRegion({ ...open, rest: { ...rest.tables, moves: rest.allMoves } });
  const centre = rest.tables.centre.slice();
  for (let n = 0; !region.project(centre, settings.goalInsets); n++) {
    if (n === PROJECTIONS)
      throw cannotStop("no state within the bounds is held at rest by a control within the bounds");
  }
  const boxes = obstacles.flatMap((obstacle) => roundedBox(obstacle, margin));
  const kept = margin === undefined ? { softObstacles: boxes } : { obstacles: boxes };
  return { ...open, rest: { ...rest.tables, centre }, ...kept };
}

/** `ticks` is the horizon's length. */
function observerOf({ Gamma }: Step, range: Float64Array, ticks: number): ObserverTables {
  const normal = multiply(transpose(Gamma), Gamma);
  const inverted = mapSpectrum(normal, (value) => (value > 1e-10 * normOf(normal) ? 1 / value : 0));
  const rate = 1 / Math.max(settings.disturbanceTime.share * ticks, settings.disturbanceTime.ticks);
  return {
    // Two commands differ by up to twice a range.
    gate: Float64Array.from(Gamma, (row, k) => range[k] * (settings.readingGate + 2 * normOf([row]))),
    gain: unscaled(scaled(multiply(inverted, transpose(Gamma)), rate), range.subarray(Gamma.length), range),
  };
}

/** Refuses constraints that cannot be kept. `travel` is the form of the cost of a move, in unit coordinates. */
export function buildTables(equation: ControlEquation, period: number, travel: Matrix): Tables {
  const rest = restSetOf(equation);
  const geometry = geometryOf(equation, rest);
  const { dimension: d, controls: m, obstacles } = geometry;
  const { range, axes } = geometry.rest;
  const hold = zeroOrderHold(equation, period);
  const block = (from: number, columns: number): Matrix =>
    matrix(d, columns, (i, j) => (hold[i][from + j] * range[from + j]) / range[i]);
  const step = { Phi: block(0, d), Gamma: block(d, m) };
  const backup = backupOf(step, rest, obstacles.length > 0 ? equation.positions : 0);
  const roadmap = roadmapOf(geometry, equation.domain);
  if (obstacles.length > 0 && roadmap.nodes.length === 0)
    throw cannotStop("the obstacles and their margin leave no room to rest");
  const { halfWidth } = frameOf(equation.domain);
  const { place, motion } = settings.arrival;
  return {
    ...geometry,
    period,
    transition: Float64Array.from(hold.flatMap((row) => row.slice(0, d))),
    input: Float64Array.from(hold.flatMap((row) => row.slice(d))),
    backup,
    observer: observerOf(step, range, equation.horizon / period),
    roadmap,
    tolerance: range.slice(0, d).map((scale, k) => scale * (axes.includes(k) ? place : motion)),
    price: mean(Array.from(axes, (k) => travel[k][k] / halfWidth[k] ** 2)) || 1,
  };
}
