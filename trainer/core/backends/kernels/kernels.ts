// Replacements for the TensorFlow.js wasm kernels that copy through JavaScript or skip SIMD. Each returns undefined for
// a case that it does not cover, and the stock kernel takes over.
import * as tf from "@tensorflow/tfjs";
import { copyStrided, type Heap, stridesOf } from "./heap.js";

type Inputs = Readonly<Record<string, tf.TensorInfo>>;
export type FastKernel = (heap: Heap, inputs: Inputs, attributes: never) => tf.TensorInfo | undefined;

const sizeOf = tf.util.sizeFromShape;

function transposed(heap: Heap, x: tf.TensorInfo, perm: readonly number[]): tf.TensorInfo {
  const [strides, out] = [stridesOf(x.shape), heap.allocate(perm.map((axis) => x.shape[axis]))];
  copyStrided(
    heap,
    out.shape,
    { address: heap.address(x), strides: perm.map((axis) => strides[axis]) },
    heap.view(out),
  );
  return out;
}

function matMul(heap: Heap, { a, b }: Inputs, flags: tf.BatchMatMulAttrs): tf.TensorInfo | undefined {
  const batch = a.shape.slice(0, -2);
  const [aRows, aColumns] = a.shape.slice(-2);
  const [rows, inner] = flags.transposeA ? [aColumns, aRows] : [aRows, aColumns];
  const [bInner, columns] = flags.transposeB ? b.shape.slice(-2).reverse() : b.shape.slice(-2);
  if (rows < 4 || columns < 8 || inner !== bInner || !tf.util.arraysEqual(batch, b.shape.slice(0, -2))) return;
  const right = flags.transposeB ? transposed(heap, b, [...batch.keys(), batch.length + 1, batch.length]) : b;
  const out = heap.allocate([...batch, rows, columns]);
  const [rowStride, innerStride] = flags.transposeA ? [4, 4 * rows] : [4 * inner, 4];
  const [aAt, bAt, outAt] = [a, right, out].map(heap.address);
  for (let n = 0; n < sizeOf(batch); n++) {
    const [left, to] = [aAt + 4 * n * rows * inner, outAt + 4 * n * rows * columns];
    heap.simd.product(left, rowStride, innerStride, bAt + 4 * n * inner * columns, to, rows, inner, columns);
  }
  if (right !== b) heap.free(right);
  return out;
}

/** Over one axis that is not the last; the stock kernel is quick on that one. */
const reduction =
  (maximum: boolean) =>
  (heap: Heap, { x }: Inputs, attributes: tf.SumAttrs & tf.MaxAttrs): tf.TensorInfo | undefined => {
    const axes = tf.util.parseAxisParam(maximum ? attributes.reductionIndices : attributes.axis, x.shape);
    const [outer, inner] = [x.shape.slice(0, axes[0]), x.shape.slice(axes[0] + 1)];
    if (axes.length !== 1 || sizeOf(inner) === 1) return;
    const out = heap.allocate(attributes.keepDims ? [...outer, 1, ...inner] : [...outer, ...inner]);
    heap.simd.reduce(heap.address(x), heap.address(out), sizeOf(outer), x.shape[axes[0]], sizeOf(inner), maximum);
    return out;
  };

const elementary =
  (which: number) =>
  (heap: Heap, { x }: Inputs): tf.TensorInfo | undefined => {
    if (sizeOf(x.shape) < 4) return;
    const out = heap.allocate(x.shape);
    heap.simd.elementary(which, heap.address(x), heap.address(out), sizeOf(x.shape));
    return out;
  };

function slice(heap: Heap, { x }: Inputs, { begin, size }: tf.SliceAttrs): tf.TensorInfo {
  const [corner, shape] = tf.slice_util.parseSliceParams(x, begin, size);
  tf.slice_util.assertParamsValid(x, corner, shape);
  const out = heap.allocate(shape);
  copyStrided(heap, shape, heap.view(x, corner), heap.view(out));
  return out;
}

/** Each axis becomes two: the repeats, over which the source stands still, and the axis itself. */
function tile(heap: Heap, { x }: Inputs, { reps }: tf.TileAttrs): tf.TensorInfo {
  const out = heap.allocate(x.shape.map((length, axis) => length * reps[axis]));
  const shape = x.shape.flatMap((length, axis) => [reps[axis], length]);
  const from = { address: heap.address(x), strides: stridesOf(x.shape).flatMap((stride) => [0, stride]) };
  copyStrided(heap, shape, from, { address: heap.address(out), strides: stridesOf(shape) });
  return out;
}

function concat(heap: Heap, inputs: Inputs, attributes: tf.ConcatAttrs): tf.TensorInfo {
  const parts = Object.values(inputs);
  const shapes = parts.map((part) => part.shape);
  const [axis] = tf.util.parseAxisParam(attributes.axis, shapes[0]);
  tf.backend_util.assertParamsConsistent(shapes, axis);
  const out = heap.allocate(tf.backend_util.computeOutShape(shapes, axis));
  const corner = out.shape.map(() => 0);
  for (const part of parts) {
    copyStrided(heap, part.shape, heap.view(part), heap.view(out, corner));
    corner[axis] += part.shape[axis];
  }
  return out;
}

function zerosLike(heap: Heap, { x }: Inputs): tf.TensorInfo {
  const out = heap.allocate(x.shape);
  heap.floats(out).fill(0);
  return out;
}

export const fastKernels: Readonly<Record<string, FastKernel>> = {
  BatchMatMul: matMul,
  Sum: reduction(false),
  Max: reduction(true),
  Exp: elementary(0),
  Tanh: elementary(1),
  Sin: elementary(2),
  Cos: elementary(3),
  Transpose: (heap, { x }, { perm }: tf.TransposeAttrs) => transposed(heap, x, perm),
  Slice: slice,
  Tile: tile,
  Concat: concat,
  ZerosLike: zerosLike,
  Identity: (heap, { x }) => heap.share(x),
};
