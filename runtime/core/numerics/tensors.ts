import { floatArrays, type Floats, type Precision } from "../../../formats/onnx/graph.js";
import { binary } from "./binaries/tensors.js";
import { loadKernel } from "./wasm.js";

/** A place in the heap, counted in numbers. */
type At = number;

export const NO_BIAS = -1;
export const BINARY_CODES = { Add: 0, Sub: 1, Mul: 2, Div: 3 } as const;
export const EXPONENTIAL_CODES = { Exp: 0, Sigmoid: 1, Tanh: 2 } as const;

/** Numbers that must be free after every tensor: the SIMD kernels run up to 64 bytes past an end. */
export const PADDING = 16;

/** The loops of the engine. Their arguments are flat because WebAssembly's are. `out` never overlaps an input. */
// prettier-ignore
export interface Kernels {
  /** [batch, m, k] by [batch, k, n], plus a bias [n] or NO_BIAS. */
  matMul(out: At, a: At, b: At, bias: At, batch: number, m: number, k: number, n: number): void;
  /** out[i][j] = a[i·aRow + j·aStep] ∘ b[i·bRow + j·bStep], where ∘ is one of BINARY_CODES and a step is 0 or 1. */
  binary(op: number, out: At, a: At, b: At, rows: number, columns: number,
    aRow: number, aStep: number, bRow: number, bStep: number): void;
  /** [outer, length, inner] to [outer, inner]. */
  sum(out: At, x: At, outer: number, length: number, inner: number): void;
  /** out[i·outRow + j] = x[i·xRow + j]. */
  copy(out: At, x: At, rows: number, columns: number, outRow: number, xRow: number): void;
  /** [batch, m, n] to [batch, n, m]. */
  transpose(out: At, x: At, batch: number, m: number, n: number): void;
  clip(out: At, x: At, size: number, low: number, high: number): void;
  /** `op` is one of EXPONENTIAL_CODES. */
  exponential(op: number, out: At, x: At, size: number): void;
}

/** One array that holds every tensor, and the kernels that work on it. */
export interface Machine {
  readonly heap: Floats;
  readonly kernels: Kernels;
}

/** Applies `f` to each of `size` numbers. */
export function mapHeap(heap: Floats, out: At, x: At, size: number, f: (value: number) => number): void {
  for (let n = 0; n < size; n++) heap[out + n] = f(heap[x + n]);
}

const exponentials = [Math.exp, (x: number) => 1 / (1 + Math.exp(-x)), Math.tanh];

function plainKernels(heap: Floats): Kernels {
  return {
    matMul(out, a, b, bias, batch, m, k, n) {
      for (let row = 0; row < batch * m; row++, a += k) {
        const right = b + Math.floor(row / m) * k * n;
        for (let j = 0; j < n; j++) {
          let sum = bias === NO_BIAS ? 0 : heap[bias + j];
          for (let l = 0, at = right + j; l < k; l++, at += n) sum += heap[a + l] * heap[at];
          heap[out++] = sum;
        }
      }
    },
    binary(op, out, a, b, rows, columns, aRow, aStep, bRow, bStep) {
      for (let i = 0; i < rows; i++, a += aRow, b += bRow) {
        for (let j = 0; j < columns; j++) {
          const x = heap[a + j * aStep];
          const y = heap[b + j * bStep];
          heap[out++] = op === 0 ? x + y : op === 1 ? x - y : op === 2 ? x * y : x / y;
        }
      }
    },
    sum(out, x, outer, length, inner) {
      for (let i = 0; i < outer; i++, x += length * inner) {
        for (let j = 0; j < inner; j++) {
          let sum = 0;
          for (let l = 0; l < length; l++) sum += heap[x + l * inner + j];
          heap[out++] = sum;
        }
      }
    },
    copy(out, x, rows, columns, outRow, xRow) {
      for (let i = 0; i < rows; i++, out += outRow, x += xRow) heap.copyWithin(out, x, x + columns);
    },
    transpose(out, x, batch, m, n) {
      for (let item = 0; item < batch; item++, x += m * n) {
        for (let j = 0; j < n; j++) for (let i = 0; i < m; i++) heap[out++] = heap[x + i * n + j];
      }
    },
    clip: (out, x, size, low, high) => mapHeap(heap, out, x, size, (v) => Math.min(Math.max(v, low), high)),
    exponential: (op, out, x, size) => mapHeap(heap, out, x, size, exponentials[op]),
  };
}

/** A machine with room for `size` numbers. */
export function plainMachine(precision: Precision, size: number): Machine {
  const heap = new floatArrays[precision](size);
  return { heap, kernels: plainKernels(heap) };
}

/** The same on WebAssembly SIMD, or undefined where that cannot run. */
export async function simdMachine(precision: Precision, size: number): Promise<Machine | undefined> {
  const kernel = await loadKernel<Kernels & { setWide(wide: boolean): void }>(binary);
  if (!kernel) return undefined;
  const FloatArray = floatArrays[precision];
  const heap = new FloatArray(kernel.reserve(size * FloatArray.BYTES_PER_ELEMENT));
  const wide = precision === "float64";
  kernel.exports.setWide(wide);
  return { heap, kernels: wide ? { ...kernel.exports, exponential: plainKernels(heap).exponential } : kernel.exports };
}
