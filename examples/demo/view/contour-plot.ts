// Rasters as pictures: a fill of colour, and contour lines. Nodes that are not finite are left clear.
import type { Raster } from "../raster.js";
import type { Surface } from "./panel.js";

/** Red, green, blue and alpha, from 0 to 255. */
export type Colour = readonly [number, number, number, number];

export interface Style {
  /** Evenly spaced stops, for values from 0 to 1. */
  readonly ramp: readonly Colour[];
  readonly levels: readonly number[];
  readonly line: string;
  /** In CSS pixels. */
  readonly lineWidth: number;
}

export interface ContourPlot {
  readonly style: Style;
  /** One pixel a node. */
  readonly fill: HTMLCanvasElement;
  /** In the unit square, with y down. */
  readonly lines: Path2D;
}

function fillOf({ columns, rows, values }: Raster, ramp: readonly Colour[]): HTMLCanvasElement {
  const image = new ImageData(columns, rows);
  values.forEach((value, node) => {
    if (!Number.isFinite(value)) return;
    const place = Math.min(Math.max(value, 0), 1) * (ramp.length - 1);
    const stop = Math.min(Math.floor(place) || 0, ramp.length - 2);
    const pixel = 4 * ((rows - 1 - (node % rows)) * columns + Math.floor(node / rows));
    for (let c = 0; c < 4; c++)
      image.data[pixel + c] = ramp[stop][c] + (place - stop) * (ramp[stop + 1][c] - ramp[stop][c]);
  });
  const canvas = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  return canvas;
}

/** The corners of a cell in order round it, with the first again at the end. */
const [ACROSS, UP] = [
  [0, 1, 1, 0, 0],
  [0, 0, 1, 1, 0],
];

/** Marching squares: in each cell, the level's crossings of the sides are joined in pairs. */
function trace({ columns, rows, values }: Raster, level: number, lines: Path2D): void {
  for (let i = 0; i < columns - 1; i++) {
    for (let j = 0; j < rows - 1; j++) {
      const node = i * rows + j;
      if (!Number.isFinite(values[node] + values[node + 1] + values[node + rows] + values[node + rows + 1])) continue;
      for (let side = 0, crossings = 0; side < 4; side++) {
        const from = values[(i + ACROSS[side]) * rows + j + UP[side]] - level;
        const to = values[(i + ACROSS[side + 1]) * rows + j + UP[side + 1]] - level;
        if (from < 0 === to < 0) continue;
        const share = from / (from - to);
        const x = (i + ACROSS[side] + share * (ACROSS[side + 1] - ACROSS[side])) / (columns - 1);
        const y = 1 - (j + UP[side] + share * (UP[side + 1] - UP[side])) / (rows - 1);
        if (crossings++ % 2 === 0) lines.moveTo(x, y);
        else lines.lineTo(x, y);
      }
    }
  }
}

export function contourPlot(raster: Raster, style: Style): ContourPlot {
  const lines = new Path2D();
  for (const level of style.levels) trace(raster, level, lines);
  return { style, fill: fillOf(raster, style.ramp), lines };
}

export function drawPlot({ context, width, height }: Surface, { style, fill, lines }: ContourPlot): void {
  // Nodes are at the centres of the fill's pixels.
  context.drawImage(fill, 0.5, 0.5, fill.width - 1, fill.height - 1, 0, 0, width, height);
  const scaled = new Path2D();
  scaled.addPath(lines, { a: width, d: height });
  context.strokeStyle = style.line;
  context.lineWidth = style.lineWidth;
  context.stroke(scaled);
}
