// Where a robot may stop, and what stopping there costs: the values that marching begins from.
import { ThetaflowError } from "../../../formats/errors.js";
import { show } from "../../../formats/rules.js";
import { type CheckedCost, checkedCost, type Cost } from "../../core/costs/cost.js";
import { alternativesOf, type Goal, structureOf } from "../../core/costs/structure.js";
import type { Kinematics } from "../drives/drive.js";
import { Point } from "../drives/motion.js";
import { ClearanceProbe } from "../maps/clearance.js";
import type { Graph } from "./graph.js";

/** A goal where the robot does not fit moves by at most this many times the room that it needs. */
const MOST_MOVE = 2;

/** An exact place to stop, in the map's frame. */
export class Stop {
  x = NaN;
  y = NaN;
  /** NaN where any heading will do. */
  heading = NaN;
  /** In metres of driving. */
  cost = NaN;
  node = 0;
}

/** A cost taken apart: its exact goals, and the least of whatever else it holds. */
export interface Targets {
  readonly goals: readonly Goal[];
  readonly other?: CheckedCost;
  /** Places where `other` may be low, however narrow they are. */
  readonly landmarks: readonly (readonly number[])[];
}

export function targetsOf(cost: Cost, drive: Kinematics): Targets {
  const [goals, others]: [Goal[], Cost[]] = [[], []];
  for (const part of alternativesOf(cost)) {
    const known = structureOf(part).goals;
    if (known?.every(({ point }) => point.length > 0)) goals.push(...known);
    else others.push(part);
  }
  const wrong = goals.find(({ point }) => !(point.length === 2 || (point.length === 3 && drive.hasHeading)));
  if (wrong) {
    const forms = drive.hasHeading ? "[x, y] or [x, y, heading]" : "[x, y], since this robot's state has no heading";
    throw new ThetaflowError("bad-cost", `a goal must be ${forms}, not ${show(wrong.point)}`);
  }
  if (others.length === 0) return { goals, landmarks: [] };
  const landmarks = others.flatMap((part) => structureOf(part).landmarks).filter((point) => point.length === 2);
  const parts = others.map(checkedCost);
  const other = {
    at: (x: ArrayLike<number>): number => parts.reduce((least, part) => Math.min(least, part.at(x)), Infinity),
    get calls(): number {
      return parts[0].calls;
    },
  };
  return { goals, other, landmarks };
}

/** A stop at exactly this place, if the robot fits there. */
export function stopAt(graph: Graph, x: number, y: number): Stop | undefined {
  const probe = Object.assign(new ClearanceProbe(), { x, y });
  (graph.withoutOldMarks ?? graph.walls).measure(probe);
  graph.toNodes(probe);
  const node = graph.nodeAt(probe);
  const fits = probe.distance >= (graph.tight - 0.4) * graph.walls.cell && graph.slowness[node] > 0;
  return fits ? Object.assign(new Stop(), { x, y, node }) : undefined;
}

/** A stop at this place, or else at the nearest corner of a cell close by where the robot fits. */
export function stopNear(graph: Graph, x: number, y: number): Stop | undefined {
  let best = stopAt(graph, x, y);
  if (best) return best;
  const point = Object.assign(new Point(), { x, y });
  graph.toNodes(point);
  const [p, q] = [(point.x - 1) * graph.stride, (point.y - 1) * graph.stride];
  const { columns, rows, squares } = graph.withoutOldMarks ?? graph.walls;
  const reach = MOST_MOVE * graph.tight;
  let least = reach * reach;
  for (let row = Math.max(0, Math.ceil(q - reach)); row < Math.min(rows, q + reach); row++) {
    for (let column = Math.max(0, Math.ceil(p - reach)); column < Math.min(columns, p + reach); column++) {
      const square = (column - p) ** 2 + (row - q) ** 2;
      if (square >= least || squares[row * columns + column] < graph.tight ** 2) continue;
      [point.x, point.y] = [column / graph.stride + 1, row / graph.stride + 1];
      graph.toMap(point);
      const stop = stopAt(graph, point.x, point.y);
      if (stop) [best, least] = [stop, square];
    }
  }
  return best;
}
