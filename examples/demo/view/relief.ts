// Rasters as pictures: a wash of colour, and contour lines.
import type { Raster } from "../model/raster.js";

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

export interface Relief {
  readonly style: Style;
  /** One pixel a node. */
  readonly wash: HTMLCanvasElement;
  /** In the unit square, with y down. */
  readonly lines: Path2D;
}

function washOf({ columns, rows, values }: Raster, ramp: readonly Colour[]): HTMLCanvasElement {
  const image = new ImageData(columns, rows);
  values.forEach((value, node) => {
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

export function reliefOf(raster: Raster, style: Style): Relief {
  const lines = new Path2D();
  for (const level of style.levels) trace(raster, level, lines);
  return { style, wash: washOf(raster, style.ramp), lines };
}

export function drawRelief(
  context: CanvasRenderingContext2D,
  { style, wash, lines }: Relief,
  width: number,
  height: number,
): void {
  // Nodes are at the centres of the wash's pixels.
  context.drawImage(wash, 0.5, 0.5, wash.width - 1, wash.height - 1, 0, 0, width, height);
  const scaled = new Path2D();
  scaled.addPath(lines, { a: width, d: height });
  context.strokeStyle = style.line;
  context.lineWidth = style.lineWidth;
  context.stroke(scaled);
}
