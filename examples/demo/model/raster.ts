import type { Plane, Spot } from "./world.js";

/** Values at evenly spaced nodes over a panel, edges included. Node (i, j) is at i·rows + j, with i across. */
export interface Raster {
  readonly columns: number;
  readonly rows: number;
  readonly values: Float64Array;
}

/** Zeros, on about detail² square cells. */
export function blankRaster({ aspect }: Plane, detail: number): Raster {
  const [columns, rows] = [Math.round(detail * Math.sqrt(aspect)), Math.round(detail / Math.sqrt(aspect))];
  return { columns, rows, values: new Float64Array(columns * rows) };
}

export const spotAt = ({ columns, rows }: Raster, node: number): Spot => ({
  u: Math.floor(node / rows) / (columns - 1),
  v: (node % rows) / (rows - 1),
});

export const mapRaster = (raster: Raster, change: (value: number, spot: Spot) => number): Raster => ({
  ...raster,
  values: raster.values.map((value, node) => change(value, spotAt(raster, node))),
});
