import { sizeOf, varyingNodes, type Node } from "../../../../formats/onnx/graph.js";
import { shapesOf } from "../../../../formats/onnx/shapes.js";
import { PADDING } from "../../../core/numerics/tensors.js";

/** Where each node's tensor lives in the heap. */
export interface Layout {
  /** The most rows that there is room for. */
  readonly rows: number;
  readonly addresses: readonly number[];
  /** The numbers that the heap must hold. */
  readonly size: number;
}

/** A longer input runs in blocks of rows, which bounds both the heap and the number of schedules that are kept. */
const BLOCK_ROWS = 32;
/** A block has fewer rows where its tensors would hold more numbers than this. */
const BLOCK_SIZE = 2 ** 21;

/** Whole cache lines, with the padding that the kernels spill into. */
const roomFor = (size: number): number => Math.ceil(size / 16) * 16 + PADDING;

/**
 * Places the tensors for one block of rows. Those that do not depend on the input keep their room. The others hand it
 * on once they have been read for the last time, which keeps a run in the processor's cache.
 */
export function layOut(nodes: readonly Node[]): Layout {
  const varies = varyingNodes(nodes);
  const rowSize = shapesOf(nodes, 1).reduce((sum, shape, id) => sum + (varies[id] ? sizeOf(shape) : 0), 0);
  const rows = Math.max(1, Math.min(BLOCK_ROWS, Math.floor(BLOCK_SIZE / rowSize)));
  const rooms = shapesOf(nodes, rows).map((shape) => roomFor(sizeOf(shape)));
  /** The node whose room each one uses: itself, unless it only renames its input. */
  const owners: number[] = [];
  const lastReads: number[] = [];
  nodes.forEach(({ op, inputs }, id) => {
    owners[id] = op === "Reshape" || op === "Identity" ? owners[inputs[0]] : id;
    for (const input of inputs) lastReads[owners[input]] = id;
  });

  const starts: number[] = [];
  const free = new Map<number, number[]>();
  let size = 0;
  const place = (id: number): void => {
    if (owners[id] === id) starts[id] = free.get(rooms[id])?.pop() ?? (size += rooms[id]) - rooms[id];
  };
  nodes.forEach((_, id) => varies[id] || place(id));
  nodes.forEach(({ inputs }, id) => {
    if (!varies[id]) return;
    place(id);
    for (const owner of new Set(inputs.map((input) => owners[input]))) {
      if (!varies[owner] || lastReads[owner] !== id || owner === owners[id]) continue;
      free.set(rooms[owner], [...(free.get(rooms[owner]) ?? []), starts[owner]]);
    }
  });
  return { rows, addresses: owners.map((owner) => starts[owner]), size };
}
