import type { Box } from "../../../formats/bundle.js";
import { type Grid, inMapFrame } from "../../../runtime/core/maps/grid.js";
import { Region } from "../../../runtime/floor/maps/changes.js";
import { place, type Frame } from "../../core/plots/frame.js";
import { mapChart, type MapChart } from "../../core/plots/map.js";
import { colourOf, element, type Point } from "../../core/plots/svg.js";

export interface FloorChart extends Pick<MapChart, "title" | "paths" | "marks" | "width"> {
  readonly floor: Grid;
}

/** A larger map is drawn in square blocks of cells, each as its most solid one, so that thin walls stay whole. */
const MOST_BLOCKS_A_SIDE = 1000;

/** Later layers are drawn over earlier ones. */
const layers = [
  { fill: "#d4d7dc", holds: (cell: number): boolean => cell < 0 },
  { fill: "#303844", holds: (cell: number): boolean => cell > 0 },
];

/** A corner of a cell, in the map's frame. */
function cornerAt(floor: Grid, column: number, row: number): Point {
  const [x, y] = inMapFrame(floor, column, row);
  return { x, y };
}

const allCells = ({ width, height }: Grid): Region => new Region(0, 0, width, height);

/** A map from SLAM is often a small floor in a wide unknown border. */
function knownCells(floor: Grid): Region {
  const { width, height, data } = floor;
  const known = new Region();
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) if (data[row * width + column] >= 0) known.include(column, row);
  }
  return known.left >= known.right ? allCells(floor) : known;
}

/** The smallest box, in the map's frame, that holds these cells and points. By default, the whole grid. */
export function extentOf(floor: Grid, cells: Region = allCells(floor), points: readonly Point[] = []): Box {
  const corners = [cells.left, cells.right].flatMap((x) => [cells.bottom, cells.top].map((y) => cornerAt(floor, x, y)));
  const [xs, ys] = (["x", "y"] as const).map((axis) => [...corners, ...points].map((point) => point[axis]));
  return { low: [Math.min(...xs), Math.min(...ys)], high: [Math.max(...xs), Math.max(...ys)] };
}

/** Path data, in blocks, for the runs of blocks in which some cell `holds`. */
function runsOf({ width, data }: Grid, cells: Region, block: number, holds: (cell: number) => boolean): string {
  const runs: string[] = [];
  const marked = new Uint8Array(Math.ceil((cells.right - cells.left) / block));
  for (let y = 0, row = cells.bottom; row < cells.top; y++) {
    marked.fill(0);
    for (const end = Math.min(cells.top, row + block); row < end; row++) {
      for (let column = cells.left; column < cells.right; column++) {
        if (holds(data[row * width + column])) marked[Math.floor((column - cells.left) / block)] = 1;
      }
    }
    for (const { index, 0: run } of marked.join("").matchAll(/1+/g))
      runs.push(`M${index} ${y}h${run.length}v1h-${run.length}z`);
  }
  return runs.join("");
}

function walls(floor: Grid, cells: Region, frame: Frame): string {
  const block = Math.ceil(Math.max(cells.right - cells.left, cells.top - cells.bottom) / MOST_BLOCKS_A_SIDE);
  const at = (x: number, y: number): Point => place(frame, cornerAt(floor, cells.left + x, cells.bottom + y));
  const [zero, along, across] = [at(0, 0), at(block, 0), at(0, block)];
  const matrix = [along.x - zero.x, along.y - zero.y, across.x - zero.x, across.y - zero.y, zero.x, zero.y];
  const paths = layers.map(({ fill, holds }) => element("path", { d: runsOf(floor, cells, block, holds), fill }));
  return element(
    "g",
    { transform: `matrix(${matrix.map((entry) => entry.toPrecision(7)).join(" ")})` },
    paths.join(""),
  );
}

/** A chart's group of lines for a robot's outlines, if there are any. */
export const footprintLines = (lines: readonly (readonly Point[])[] = []): NonNullable<FloorChart["paths"]> =>
  lines.length > 0 ? [{ name: "its footprint", lines, colour: colourOf(3) }] : [];

/** An SVG picture of the known part of an occupancy grid, on the axes of the map's frame. Unknown cells are grey. */
export function floorChart({ floor, ...chart }: FloorChart): string {
  const cells = knownCells(floor);
  const marks = (chart.marks ?? []).flatMap(({ points }) => points);
  return mapChart({
    ...chart,
    box: extentOf(floor, cells, marks),
    labels: { x: "x, in metres", y: "y, in metres" },
    background: (frame) => walls(floor, cells, frame),
  });
}
