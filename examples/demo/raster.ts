/** A place on a panel, from (0, 0) at the bottom left to (1, 1). */
export interface Spot {
  readonly u: number;
  readonly v: number;
}

/** Values at evenly spaced nodes over a panel, edges included. Node (i, j) is at i·rows + j, with i across. */
export interface Raster {
  readonly columns: number;
  readonly rows: number;
  readonly values: Float64Array;
}

/** Zeros, on about detail² square cells. */
export function blankRaster(aspect: number, detail: number): Raster {
  const [columns, rows] = [aspect, 1 / aspect].map((ratio) => Math.max(Math.round(detail * Math.sqrt(ratio)), 2));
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
