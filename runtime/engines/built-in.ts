import { sizeOf, varyingNodes, type Graph, type Node } from "../../formats/onnx/graph.js";
import { readModel } from "../../formats/onnx/read.js";
import { shapesOf } from "../../formats/onnx/shapes.js";
import { plainMachine, simdMachine, type Machine } from "./built-in/kernels.js";
import { layOut } from "./built-in/layout.js";
import { stepOf, type Step } from "./built-in/steps.js";
import type { Engine, Session } from "./engine.js";
import { countRows, refuseDisposed } from "./guards.js";

/** A longer input runs in blocks of rows, which bounds both the heap and the number of schedules that are kept. */
const BLOCK_ROWS = 32;
/** A block has fewer rows where its tensors would hold more numbers than this. */
const BLOCK_SIZE = 2 ** 21;

/** A graph with its constants in the heap and a place for every other tensor. */
class Executable {
  readonly #blockRows: number;
  readonly #addresses: readonly number[];
  /** The steps of a run, by its number of rows. */
  readonly #schedules: Step[][] = [];
  readonly #graph: Graph;
  readonly #machine: Machine;

  constructor(graph: Graph, machine: Machine) {
    const varies = varyingNodes(graph.nodes);
    const rowSize = shapesOf(graph.nodes, 1).reduce((sum, shape, id) => sum + (varies[id] ? sizeOf(shape) : 0), 0);
    this.#blockRows = Math.max(1, Math.min(BLOCK_ROWS, Math.floor(BLOCK_SIZE / rowSize)));
    const { addresses, size } = layOut(graph.nodes, this.#blockRows);
    machine.reserve(size);
    // From here on a constant is the heap's copy, so that the reader's can be collected.
    const nodes = graph.nodes.map((node, id): Node => {
      if (node.op !== "Constant") return node;
      machine.heap.set(node.values, addresses[id]);
      return { ...node, values: machine.heap.subarray(addresses[id], addresses[id] + node.values.length) };
    });
    this.#addresses = addresses;
    this.#graph = { ...graph, nodes };
    this.#machine = machine;
    for (const step of this.#schedule(1, false)) step();
  }

  /** The steps that depend on the input, or else those that need to run only once. */
  #schedule(rows: number, varying: boolean): Step[] {
    const { nodes } = this.#graph;
    const varies = varyingNodes(nodes);
    const tensors = shapesOf(nodes, rows).map((shape, id) => ({ shape, at: this.#addresses[id] }));
    return nodes.flatMap((node, id) => {
      if (node.op === "Input" || node.op === "Constant" || varies[id] !== varying) return [];
      const inputs = node.inputs.map((input) => tensors[input]);
      return stepOf(this.#machine, node, tensors[id], inputs) ?? [];
    });
  }

  run(input: Float64Array, output: Float64Array): void {
    const { inputWidth, outputWidth, nodes } = this.#graph;
    const { heap } = this.#machine;
    const result = this.#addresses[nodes.length - 1];
    const total = countRows(this.#graph, input, output);
    for (let first = 0; first < total; first += this.#blockRows) {
      const rows = Math.min(this.#blockRows, total - first);
      heap.set(input.subarray(first * inputWidth, (first + rows) * inputWidth), this.#addresses[0]);
      for (const step of (this.#schedules[rows] ??= this.#schedule(rows, true))) step();
      output.set(heap.subarray(result, result + rows * outputWidth), first * outputWidth);
    }
  }
}

/** Runs the operators that a bundle may hold, with no dependency. Its `run` is synchronous. */
export const builtIn: Engine = {
  name: "built-in",
  async load(onnx, { simd }): Promise<Session> {
    const graph = readModel(onnx);
    const { precision, inputWidth, outputWidth } = graph;
    const machine = (simd && (await simdMachine(precision))) || plainMachine(precision);
    let executable: Executable | undefined = new Executable(graph, machine);
    return {
      inputWidth,
      outputWidth,
      run: (input, output) => (executable ?? refuseDisposed()).run(input, output),
      dispose: () => void (executable = undefined),
    };
  },
};
