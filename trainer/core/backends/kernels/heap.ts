import type * as tf from "@tensorflow/tfjs";
import type { BackendWasm } from "@tensorflow/tfjs-backend-wasm";

/** The exports of assembly/tensors.ts. */
export interface Simd {
  product(a: number, aRow: number, aInner: number, b: number, c: number, m: number, k: number, n: number): void;
  copy(from: number, fromRow: number, fromColumn: number, to: number, toRow: number, m: number, n: number): void;
  reduce(x: number, out: number, outer: number, count: number, inner: number, maximum: boolean): void;
  elementary(which: number, x: number, out: number, length: number): void;
}

/** Where a tensor's entries are, in bytes. */
export interface View {
  readonly address: number;
  readonly strides: readonly number[];
}

/** The wasm backend's memory, as float32 tensors. */
export interface Heap {
  readonly simd: Simd;
  allocate(shape: number[]): tf.TensorInfo;
  /** Another reference to the same entries. */
  share(x: tf.TensorInfo): tf.TensorInfo;
  free(x: tf.TensorInfo): void;
  address(x: tf.TensorInfo): number;
  /** The part of x from `corner` on. */
  view(x: tf.TensorInfo, corner?: readonly number[]): View;
  floats(x: tf.TensorInfo): Float32Array;
}

export function stridesOf(shape: readonly number[]): number[] {
  const strides = shape.map(() => 4);
  for (let axis = shape.length - 1; axis > 0; axis--) strides[axis - 1] = strides[axis] * shape[axis];
  return strides;
}

export function heapOf(backend: BackendWasm, simd: Simd): Heap {
  const address = (x: tf.TensorInfo): number => backend.getMemoryOffset(x.dataId);
  return {
    simd,
    address,
    allocate: (shape) => backend.makeOutput(shape, "float32"),
    share({ dataId, shape, dtype }) {
      backend.incRef(dataId);
      return { dataId, shape, dtype };
    },
    free: (x) => void backend.disposeData(x.dataId),
    view(x, corner = []) {
      const strides = stridesOf(x.shape);
      return { address: corner.reduce((sum, index, axis) => sum + index * strides[axis], address(x)), strides };
    },
    floats: (x) => backend.typedArrayFromHeap(x) as Float32Array,
  };
}

interface Axis {
  length: number;
  from: number;
  to: number;
}

/** The fewest axes, and at least two, that visit the same entries. The last is contiguous in the target. */
function mergedAxes(shape: readonly number[], from: View, to: View): Axis[] {
  const axes: Axis[] = [{ length: 1, from: 4, to: 4 }];
  for (let k = shape.length - 1; k >= 0; k--) {
    const [axis, inner] = [{ length: shape[k], from: from.strides[k], to: to.strides[k] }, axes[0]];
    if (axis.length === 1) continue;
    if (inner.length === 1 && axis.to === 4) axes[0] = axis;
    else if (axis.from === inner.from * inner.length && axis.to === inner.to * inner.length)
      inner.length *= axis.length;
    else axes.unshift(axis);
  }
  return axes.length > 1 ? axes : [{ length: 1, from: 0, to: 0 }, ...axes];
}

/** Slicing, joining, tiling and transposing are all this. */
export function copyStrided({ simd }: Heap, shape: readonly number[], from: View, to: View): void {
  const axes = mergedAxes(shape, from, to);
  const columns = axes[axes.length - 1];
  const walk = (depth: number, source: number, target: number): void => {
    const axis = axes[depth];
    if (depth === axes.length - 2)
      simd.copy(source, axis.from, columns.from, target, axis.to, axis.length, columns.length);
    else for (let i = 0; i < axis.length; i++) walk(depth + 1, source + i * axis.from, target + i * axis.to);
  };
  walk(0, from.address, to.address);
}
