// A ROS map as a soft running cost.
import type { Obstacle } from "../../../formats/bundle.js";
import { inCells } from "../../../runtime/core/maps/grid.js";
import { badProblem, pathFrom } from "../../core/files/documents.js";
import type { MapInput } from "./input.js";
import { softOccupancy } from "./maps/inflate.js";
import { extentOf, readRosMap } from "./maps/ros-map.js";
import { type CrossesSolid, solidCells } from "./solid-cells.js";
import { type Lattice, nodesOf, pointwise, spacingOf, tabulate } from "./tabulate.js";

export interface MapObstacle {
  readonly grid: Obstacle;
  readonly crossesSolid: CrossesSolid;
  readonly warnings: readonly string[];
}

export const USE_A_ROBOT_BUNDLE =
  "To keep clear of walls, use a robot bundle: it is trained from a problem with a `robot` key, and takes the map at " +
  "run time. See docs/floor/guide.md, or try `thetaflow drive MAP.yaml`.";

/** A rim spans three nodes at least, or a wall could fall between them. */
const narrowestEdge = (lattice: Lattice): number => 3 * spacingOf(lattice);

/** Rounded up, so that the figure shown is itself accepted. */
const shownNarrowest = (lattice: Lattice): number => Number((1.005 * narrowestEdge(lattice)).toPrecision(3));

/** A free node, and its cost as a share of a wall's. */
interface FreeNode {
  readonly position: Float64Array;
  readonly share: number;
}

/** Where most of the floor costs over half as much as a wall, going round one saves little. */
function costlyFloorWarnings(floor: readonly FreeNode[], lattice: Lattice, edge: number): string[] {
  if (floor.length === 0) return ['The map has no free cell in the domain. Check `domain`, or give "unknown: free".'];
  const costlyShare = floor.filter(({ share }) => share > 0.5).length / floor.length;
  if (costlyShare <= 0.5) return [];
  const corner = (pick: typeof Math.min, margin: number): number[] =>
    [0, 1].map((k) => Number((pick(...floor.map(({ position }) => position[k])) + margin).toFixed(2)));
  const [low, high] = [corner(Math.min, -spacingOf(lattice)), corner(Math.max, spacingOf(lattice))];
  return [
    `The walls' rims flood the map: with edge = ${Number(edge.toPrecision(3))}, ${Math.round(100 * costlyShare)} % of the ` +
      `free floor costs over half as much as a wall. Lower \`edge\` or \`inflate\`. An edge below ` +
      `${shownNarrowest(lattice)} needs a smaller \`domain\`: the free floor spans [${low.join(", ")}] to ` +
      `[${high.join(", ")}]. ${USE_A_ROBOT_BUNDLE}`,
  ];
}

export async function resolveMap(
  input: MapInput,
  { folder, lattice, defaultEdge }: { folder: string; lattice: Lattice; defaultEdge: number },
): Promise<MapObstacle> {
  if (lattice.shape.length !== 2) throw badProblem(`a map needs 2 axes of position, not ${lattice.shape.length}`);
  const { cost, inflate = 0, edge = Math.max(narrowestEdge(lattice), defaultEdge), unknown = "occupied" } = input;
  if (edge < narrowestEdge(lattice)) {
    const rule = `edge must be at least ${shownNarrowest(lattice)} on so large a domain, or a wall could fall between nodes`;
    throw badProblem(`${rule}, not ${edge}. Raise it, or crop \`domain\` to the part of the map that the robot uses`);
  }
  const map = await readRosMap(pathFrom(folder, input.path));
  const { low, high } = extentOf(map);
  if (low.some((side, k) => side >= lattice.high[k] || high[k] <= lattice.low[k])) {
    throw badProblem(`the map lies outside the domain: it covers [${low.join(", ")}] to [${high.join(", ")}]`);
  }
  const [nodes, crossesSolid] = [nodesOf(lattice), solidCells(map, unknown)];
  const shares = pointwise(2, softOccupancy(map, { inflate, edge, unknown }))(nodes);
  const floor = Array.from(shares, (share, n) => ({ position: nodes.subarray(2 * n, 2 * n + 2), share })).filter(
    ({ position }) => {
      const [x, y] = inCells(map, position[0], position[1]);
      return x >= 0 && x < map.width && y >= 0 && y < map.height && !crossesSolid(position, position);
    },
  );
  const grid = tabulate(lattice, () => shares.map((share) => cost * share));
  return { grid, crossesSolid, warnings: costlyFloorWarnings(floor, lattice, edge) };
}
