// Turns a problem's obstacles into the data that a bundle stores and the function that training calls.
import type { Box, ControlEquation, Obstacle } from "../../../formats/bundle.js";
import { messageOf } from "../../../formats/errors.js";
import { obstacleCost } from "../../../runtime/operator/linear/obstacles.js";
import { badProblem, importFunction, pathFrom, within } from "../../core/files/documents.js";
import { shown } from "../../core/files/validate.js";
import { checkLength, resolveBox } from "./dynamics.js";
import { loadGraphCost } from "./graph-model.js";
import type { CodeInput, MapInput, ObstacleInput, RunningCost, ShapeInput } from "./input.js";
import { type MapObstacle, resolveMap } from "./map-obstacle.js";
import { extentOf, readRosMap } from "./maps/ros-map.js";
import type { Problem } from "./problem.js";
import { anySolid } from "./solid-cells.js";
import { GRID_NODES, latticeOver, pointwise, tabulate, type BatchCost } from "./tabulate.js";

/** Past this many axes a grid that fits a bundle is too coarse to stand for a function. */
const MAX_GRID_AXES = 3;

const isMap = (input: ObstacleInput): input is MapInput => typeof input !== "function" && input.kind === "map";

const isCode = (input: ObstacleInput): input is CodeInput =>
  typeof input === "function" || input.kind === "module" || input.kind === "graph-model";

const defaultEdge = ({ low, high }: Box): number => Math.min(...low.map((side, k) => high[k] - side)) / 12;

function resolveShape(field: string, input: ShapeInput, floor: Box): Obstacle {
  const axes = floor.low.length;
  const { cost } = input;
  if (input.kind === "box") {
    return { kind: "box", ...resolveBox(field, input, axes), edge: input.edge ?? defaultEdge(floor), cost };
  }
  checkLength(`${field}.centre`, input.centre, axes, "one for each axis of position");
  const centre = [...input.centre];
  if (input.kind === "bump") return { kind: "bump", centre, width: input.width, cost };
  return { kind: "disc", centre, radius: input.radius, edge: input.edge ?? defaultEdge(floor), cost };
}

const pointAt = (positions: Float64Array, i: number, axes: number): string =>
  `[${positions.subarray(i * axes, (i + 1) * axes).join(", ")}]`;

function callUser(field: string, cost: RunningCost, position: Float64Array): number {
  let value: unknown;
  try {
    value = cost(position.slice());
  } catch (cause) {
    throw badProblem(`${field} threw at [${position.join(", ")}]: ${messageOf(cause)}`, cause);
  }
  if (typeof value === "number") return value;
  const got = value instanceof Promise ? "a promise" : shown(value);
  throw badProblem(`${field} must return a number, not ${got}, at [${position.join(", ")}]`);
}

async function loadCode(field: string, input: CodeInput, folder: string, axes: number): Promise<BatchCost> {
  const plain = (cost: RunningCost): BatchCost => pointwise(axes, (position) => callUser(field, cost, position));
  const cost = await within(field, async () => {
    if (typeof input === "function") return plain(input);
    const path = pathFrom(folder, input.path);
    return input.kind === "module" ? plain(await importFunction(path)) : loadGraphCost(path, axes, input.scale ?? 1);
  });
  return (positions) => {
    const values = cost(positions);
    // Training and the bundle's grid are in single precision.
    const i = values.findIndex((value) => !Number.isFinite(Math.fround(value)));
    if (i >= 0)
      throw badProblem(`${field} must give a finite cost, not ${values[i]}, at ${pointAt(positions, i, axes)}`);
    return values;
  };
}

const sumOf =
  (costs: readonly BatchCost[]): BatchCost =>
  (positions) =>
    costs.map((cost) => cost(positions)).reduce((sum, values) => sum.map((value, i) => value + values[i]));

function leadingColumns(rows: Float64Array, width: number, kept: number): Float64Array {
  if (kept === width) return rows;
  return new Float64Array((rows.length / width) * kept).map((_, n) => rows[Math.floor(n / kept) * width + (n % kept)]);
}

/** What a bundle stores for the costs that are code. Either way they are run once, so that a fault shows at once. */
function storedObstacle(cost: BatchCost, floor: Box, nodes: number): Obstacle {
  if (floor.low.length <= MAX_GRID_AXES) return tabulate(latticeOver(floor, nodes), cost);
  const centre = floor.low.map((side, k) => (side + floor.high[k]) / 2);
  cost(Float64Array.from([...floor.low, ...centre, ...floor.high]));
  return { kind: "external" };
}

/** The extent of the first map among some obstacles. */
export async function mapExtent(inputs: readonly ObstacleInput[], folder: string): Promise<Box | undefined> {
  const map = inputs.find(isMap);
  return (
    map && within(`obstacles[${inputs.indexOf(map)}]`, () => readRosMap(pathFrom(folder, map.path)).then(extentOf))
  );
}

export async function resolveRunning(
  inputs: readonly ObstacleInput[],
  { domain, positions }: Pick<ControlEquation, "domain" | "positions">,
  folder: string,
): Promise<Pick<ControlEquation, "obstacles"> & Pick<Problem, "running" | "crossesSolid" | "warnings">> {
  if (inputs.length === 0) return { obstacles: [] };
  const floor = { low: domain.low.slice(0, positions), high: domain.high.slice(0, positions) };
  const nodes = GRID_NODES / (inputs.filter(isMap).length + Number(inputs.some(isCode)));
  const data: Obstacle[] = [];
  const code: BatchCost[] = [];
  const maps: MapObstacle[] = [];
  for (const [i, input] of inputs.entries()) {
    const field = `obstacles[${i}]`;
    if (isCode(input)) code.push(await loadCode(field, input, folder, positions));
    else if (isMap(input)) {
      const place = { folder, lattice: latticeOver(floor, nodes), defaultEdge: defaultEdge(floor) };
      const map = await within(field, () => resolveMap(input, place));
      data.push(map.grid);
      maps.push({ ...map, warnings: map.warnings.map((warning) => `${field}: ${warning}`) });
    } else data.push(resolveShape(field, input, floor));
  }
  const total = sumOf([pointwise(positions, obstacleCost(data)), ...code]);
  return {
    obstacles: code.length > 0 ? [...data, storedObstacle(sumOf(code), floor, nodes)] : data,
    running: (states) => total(leadingColumns(states, domain.low.length, positions)),
    crossesSolid: anySolid(maps.map((map) => map.crossesSolid)),
    warnings: maps.flatMap((map) => map.warnings),
  };
}
