// The squared distance from each corner of a grid's cells to the nearest solid cell, up to a greatest distance. The
// nearest point of a square to a corner is itself a corner, so distances between corners are exact.
import { loadKernel } from "../../core/numerics/wasm.js";
import { binary } from "./binaries/distance.js";

/** The greatest `reach`, whose square fits 16 bits. */
export const MOST_REACH = 255;

/**
 * Finds `width` by `height` squared distances, each at most reach². The cells are at byte 0, with `reach` + 1 more on
 * the left and below and `reach` more on the right and above. Every array has rows of `stride` entries. `gaps` (bytes)
 * and `line` are scratch, and `line` and `out` hold 16 bits an entry.
 */
// prettier-ignore
type Transform = (width: number, height: number, reach: number, stride: number, gaps: number, line: number, out: number) => void;

function plainTransform(memory: ArrayBuffer): Transform {
  const [bytes, words] = [new Uint8Array(memory), new Uint16Array(memory)];
  return (width, height, reach, stride, gaps, line, out) => {
    const [columns, rows] = [width + 2 * reach, height + 2 * reach];
    // First the distance to the nearest solid corner in the same column.
    for (let j = 0; j < rows; j++) {
      for (let i = 0, at = j * stride; i < columns; i++, at++) {
        const solid = bytes[at] | bytes[at + 1] | bytes[at + stride] | bytes[at + stride + 1];
        bytes[gaps + at] = solid ? 0 : j > 0 ? Math.min(bytes[gaps + at - stride] + 1, reach) : reach;
      }
    }
    for (let j = rows - 2; j >= reach; j--) {
      for (let i = 0, at = gaps + j * stride; i < columns; i++, at++)
        bytes[at] = Math.min(bytes[at], bytes[at + stride] + 1);
    }
    // Then the least over nearby columns.
    for (let j = 0; j < height; j++) {
      for (let i = 0; i < columns; i++) words[line / 2 + i] = bytes[gaps + (j + reach) * stride + i] ** 2;
      for (let i = 0, at = line / 2 + reach; i < width; i++, at++) {
        let best = words[at];
        for (let k = 1; k * k < best; k++) best = Math.min(best, Math.min(words[at - k], words[at + k]) + k * k);
        words[out / 2 + j * stride + i] = best;
      }
    }
  };
}

/** The memory and kernel for one square tile of corners at a time. */
export interface DistanceTile {
  /** In cells. */
  readonly reach: number;
  /** The most corners along a side. */
  readonly side: number;
  readonly stride: number;
  /** In: [row][column], not zero where solid. Entry (reach, reach) is the cell below and left of the first corner. */
  readonly cells: Uint8Array;
  /** Out: [row][column]. */
  readonly squares: Uint16Array;
  run(width: number, height: number): void;
}

export async function createDistanceTile(reach: number, simd: boolean): Promise<DistanceTile> {
  const side = Math.max(256, 2 * reach);
  const window = side + 2 * reach + 1;
  // The SIMD loops run up to 16 entries past the end of a row.
  const stride = 16 * Math.ceil(window / 16 + 1);
  const [gaps, line, out] = [window * stride, 2 * window * stride, 2 * (window + 1) * stride];
  const size = out + 2 * side * stride;
  const kernel = simd ? await loadKernel<{ transform: Transform }>(binary) : undefined;
  const memory = kernel?.reserve(size) ?? new ArrayBuffer(size);
  const transform = kernel?.exports.transform ?? plainTransform(memory);
  return {
    reach,
    side,
    stride,
    cells: new Uint8Array(memory, 0, gaps),
    squares: new Uint16Array(memory, out, side * stride),
    run: (width, height) => transform(width, height, reach, stride, gaps, line, out),
  };
}
