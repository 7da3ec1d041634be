// From shades to occupancy, as in nav2_map_server/src/map_io.cpp. We follow it as rewritten in April 2025
// (navigation2 pull request 5071). The two versions differ so:
//
//                            since then, and here           before
//   a shade on a threshold   is free or occupied            is between them
//   arithmetic               float32, on 8-bit shades       float64, on 16-bit shades
//   colour                   luma                           the mean of red, green and blue
//   alpha, in trinary mode   unknown unless opaque          a fourth term of that mean
//   a half, in scale mode    rounds up                      rounds to even
//
// In both, raw mode ignores negate and alpha, and scale mode makes a pixel unknown unless it is opaque.
import type { Grid } from "./grid.js";
import type { Metadata } from "./metadata.js";
import type { Raster } from "./raster.js";

/** A grid that was read from a file. */
export interface LoadedMap extends Grid {
  readonly origin: [x: number, y: number, yaw: number];
  readonly data: Int8Array;
  /** What was guessed, or is probably not what the map's author meant. Show them to the user. */
  readonly warnings: string[];
}

export const [FREE, OCCUPIED, UNKNOWN] = [0, 100, -1];

/** The shades that map_saver writes in trinary mode. */
export const savedShades = { free: 254, occupied: 0, unknown: 205 } as const;

function occupancyOf(shade: number, { mode, negate, freeThreshold, occupiedThreshold }: Metadata): number {
  if (mode === "raw") return shade <= OCCUPIED ? shade : UNKNOWN;
  const { fround } = Math;
  const darkness = negate ? fround(shade / 255) : fround(1 - fround(shade / 255));
  if (darkness <= fround(freeThreshold)) return FREE;
  if (darkness >= fround(occupiedThreshold)) return OCCUPIED;
  if (mode === "trinary") return UNKNOWN;
  const share = fround(fround(darkness - fround(freeThreshold)) / fround(occupiedThreshold - freeThreshold));
  return Math.round(fround(share * OCCUPIED));
}

/** How many pixels have each shade. */
export function histogramOf({ shades }: Raster): Uint32Array {
  const counts = new Uint32Array(256);
  for (let n = 0; n < shades.length; n++) counts[shades[n]]++;
  return counts;
}

/** A grid's cells, bottom row first. `rule` is asked once for each shade and alpha that there may be. */
export function cellsOf(
  { width, height, shades, alphas }: Raster,
  rule: (shade: number, alpha: number) => number,
): Int8Array {
  const table = new Int8Array(256 * (alphas ? 256 : 1)).map((_, key) => rule(key & 255, 255 - (key >> 8)));
  const cells = new Int8Array(width * height);
  for (let row = 0; row < height; row++) {
    for (let from = (height - 1 - row) * width, to = row * width; to < (row + 1) * width; from++, to++) {
      cells[to] = table[alphas ? ((255 - alphas[from]) << 8) | shades[from] : shades[from]];
    }
  }
  return cells;
}

export function mapOf(raster: Raster, metadata: Metadata): LoadedMap {
  const { resolution, origin, mode, negate, freeThreshold } = metadata;
  const data = cellsOf(raster, (shade, alpha) =>
    alpha < 255 && mode !== "raw" ? UNKNOWN : occupancyOf(shade, metadata),
  );
  const warnings = [...metadata.warnings];
  const { unknown } = savedShades;
  if (!negate && occupancyOf(unknown, metadata) === FREE && raster.shades.includes(unknown)) {
    warnings.push(
      `free_thresh is ${freeThreshold}, so ${histogramOf(raster)[unknown]} cells of grey ${unknown}, which marks ` +
        "unmapped space, are free and a robot may drive there: set free_thresh to 0.196 to keep them unknown",
    );
  }
  if (!data.includes(FREE)) warnings.push("no cell is free: check mode, negate, free_thresh and the image's alpha");
  return { width: raster.width, height: raster.height, resolution, origin, data, warnings };
}
