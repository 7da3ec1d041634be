// The numbers of c/region.c, c/filter.c, c/router.c and c/tick.c: the runtime's own tables and settings, as they are.
import type { ControlEquation, Matrix } from "../../formats/bundle.js";
import { apply, matrix, multiply, solve, transpose } from "../../runtime/core/numerics/matrix.js";
import { LONGEST_GAP } from "../../runtime/core/tick.js";
import { settings } from "../../runtime/operator/constrained/settings.js";
import type { Response, Tables } from "../../runtime/operator/constrained/tables/tables.js";
import { congruence } from "../../runtime/operator/sampled/discretise.js";
import { solutionsOf } from "../../runtime/operator/sampled/rest-points.js";
import { constant, defines, float, refuseExport } from "./c-text.js";

/** How many of its ranges a rest point may lie from zero. Farther, a float's rounding would near the filter's insets. */
const FARTHEST_CENTRE = 100;
/** A prediction is out by a few roundings of a float, each this share of its size. */
const PREDICTION_ROUNDING = 8 * 2 ** -24;

const rowsOf = (flat: Float64Array, columns: number): Matrix =>
  matrix(flat.length / columns, columns, (i, j) => flat[i * columns + j]);

const nullSpace = (rows: Matrix): Matrix => solutionsOf(rows.map((row) => [...row, 0])).directions;

/** C has no empty arrays. So no roadmap becomes one node that leads nowhere, beside an obstacle that nothing can touch. */
function withAnObstacle(tables: Tables): Tables {
  if (tables.roadmap.nodes.length > 0) return tables;
  const obstacles = [{ low: Float64Array.of(0), high: Float64Array.of(0), radius: -Infinity }];
  const roadmap = { nodes: [tables.rest.centre], lengths: Float64Array.of(Infinity) };
  return { ...tables, positions: 1, obstacles, softObstacles: [], roadmap };
}

/** The nearest float that lies on the side `inward` of a bound, so that keeping it keeps the bound itself. */
function tightened(bound: number, inward: 1 | -1): number {
  const nearest = Math.fround(bound);
  if (!Number.isFinite(nearest) || inward * nearest >= inward * bound) return nearest;
  return Math.fround(nearest + inward * Math.abs(nearest) * 2 ** -23);
}

/** [control][control]: the part of a control that does nothing, being in B's null space. The rest costs least. */
function idleControl({ B, R }: ControlEquation): Matrix {
  const idle = nullSpace(B);
  if (idle.length === 0) return R.map((row) => row.map(() => 0));
  return multiply(transpose(idle), solve(congruence(R, transpose(idle)), multiply(idle, R)));
}

/** [entry][axis]: from a state to the rest point whose state is nearest, with no idle control. */
function nearestRest({ A, B, R }: ControlEquation): Matrix {
  const idleCosts = nullSpace(B).map((idle) => [...A.map(() => 0), ...apply(R, idle)]);
  const directions = nullSpace([...A.map((row, k) => [...row, ...B[k]]), ...idleCosts]);
  if (directions.length === 0) return matrix(A.length + R.length, A.length, () => 0);
  const states = directions.map((direction) => direction.slice(0, A.length));
  return multiply(transpose(directions), solve(multiply(states, transpose(states)), states));
}

/** A response's rows over every axis, since a chip multiplies by zero faster than it looks up an index. */
const denseRows = ({ axes, rows }: Response, { dimension, backup }: Tables): Matrix =>
  matrix(backup.ticks, dimension, (tick, k) => (axes.includes(k) ? rows[tick * axes.length + axes.indexOf(k)] : 0));

/** The share of a range that covers rounding. */
function roundingOf({ rest, dimension }: Tables): number {
  const remoteness = Array.from(rest.centre, (entry, i) => Math.abs(entry) / rest.range[i]);
  const i = remoteness.findIndex((ranges) => ranges > FARTHEST_CENTRE);
  if (i >= 0) {
    const name = i < dimension ? `state[${i}]` : `control[${i - dimension}]`;
    refuseExport(`${name} lies so far from zero, beside its range, that single precision blurs it: move the origin`);
  }
  const bounds = [rest.low, rest.high].flatMap((side) =>
    Array.from(side, (bound, k) => Math.abs(bound) / rest.range[k]),
  );
  const farthest = Math.min(Math.max(...remoteness, ...bounds.filter(Number.isFinite)), FARTHEST_CENTRE);
  return Math.max(settings.rounding, PREDICTION_ROUNDING * (1 + farthest));
}

function settingsOf(tables: Tables, horizon: number): string {
  const { backup, obstacles, softObstacles, roadmap, rest } = tables;
  const reals = {
    POSITION_RANGE: tables.positionRange,
    PRICE: tables.price,
    ROUNDING: roundingOf(tables),
    INSET: settings.inset,
    LEAST_INSET: settings.leastInsets * settings.inset,
    ROUTE_INSET: settings.routeInsets * settings.inset,
    GOAL_INSET: settings.goalInsets * settings.inset,
    PROJECTION_TOLERANCE: settings.projectionTolerance * settings.inset,
    MISS_WEIGHT: settings.missWeight,
    FARTHEST_READING: settings.farthestReading,
    MOST_DISTURBANCE: settings.mostDisturbance,
  };
  return defines({
    POSITIONS: tables.positions,
    OBSTACLES: obstacles.length + softObstacles.length,
    ARE_SOFT: Number(softObstacles.length > 0),
    NODES: roadmap.nodes.length,
    RESPONSES: backup.responses.length,
    BACKUP_TICKS: backup.ticks,
    CONSERVES: Number(rest.conserved.length > 0),
    CONTACT_STEPS: settings.contactSteps,
    PROJECTION_SWEEPS: settings.projectionSweeps,
    MOST_DOUBTS: settings.mostDoubts,
    LONGEST_GAP,
    // A whole number of ticks may come out a rounding too large.
    PATIENCE_TICKS: Math.ceil((settings.patience * horizon) / tables.period - 1e-9),
    ...Object.fromEntries(Object.entries(reals).map(([name, value]) => [name, float(value)])),
  });
}

export function filterTables(equation: ControlEquation, given: Tables): string[] {
  const tables = withAnObstacle(given);
  const { dimension: d, controls: m, rest, backup, observer, roadmap } = tables;
  const obstacles = [...tables.obstacles, ...tables.softObstacles].map(({ low, high, radius }) => [low, high, radius]);
  const floats = {
    "range[E]": rest.range,
    "rest_centre[E]": rest.centre,
    "rests_anywhere[D]": equation.A.map((_, k) => Number(rest.axes.includes(k))),
    "nearest_rest[E][D]": nearestRest(equation),
    "idle_part[M][M]": idleControl(equation),
    "moves[E][E]": rowsOf(rest.moves, d + m),
    "conserved[E][D]": rest.conserved.length > 0 ? rowsOf(rest.conserved, d) : [[0]],
    "transition[D][D]": rowsOf(tables.transition, d),
    "input[D][M]": rowsOf(tables.input, m),
    "tolerance[D]": tables.tolerance,
    "gate[D]": observer.gate,
    "observer_gain[M][D]": rowsOf(observer.gain, d),
    "backup_gain[M][D]": rowsOf(backup.gain, d),
    "backup_root[D][D]": rowsOf(backup.root, d),
    "gentle_stop[E][D]": rowsOf(backup.gentleStop, d),
    "firm_stop[E][D]": rowsOf(backup.firmStop, d),
    "responses[RESPONSES][BACKUP_TICKS][D]": backup.responses.map((response) => denseRows(response, tables)),
    "envelopes[RESPONSES][BACKUP_TICKS + 1]": backup.responses.map(({ envelope }) => envelope),
    "position_envelope[BACKUP_TICKS + 1]": backup.positionEnvelope,
    "nodes[NODES][E]": roadmap.nodes,
    "node_distances[NODES][NODES]": rowsOf(roadmap.lengths, roadmap.nodes.length),
  };
  return [
    settingsOf(tables, equation.horizon),
    constant("struct bounds constraints", [
      rest.low.map((low) => tightened(low, 1)),
      rest.high.map((high) => tightened(high, -1)),
    ]),
    constant("struct obstacle obstacles[OBSTACLES]", obstacles),
    `static const int response_entries[RESPONSES] = { ${backup.responses.map(({ entry }) => entry).join(", ")} };`,
    ...Object.entries(floats).map(([declaration, value]) => constant(`float ${declaration}`, value)),
  ];
}
