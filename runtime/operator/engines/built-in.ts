import { varyingNodes, type Graph, type Node } from "../../../formats/onnx/graph.js";
import { readModel } from "../../../formats/onnx/read.js";
import { shapesOf } from "../../../formats/onnx/shapes.js";
import { plainMachine, simdMachine, type Machine } from "../../core/numerics/tensors.js";
import { layOut, type Layout } from "./built-in/layout.js";
import { stepOf, type Step } from "./built-in/steps.js";
import type { Engine, Session } from "./engine.js";
import { countRows, refuseDisposed } from "./guards.js";

/** A graph with its constants in the heap and a place for every other tensor. */
class Executable {
  readonly #graph: Graph;
  readonly #layout: Layout;
  readonly #machine: Machine;
  /** The steps of a run, by its number of rows. */
  readonly #schedules: Step[][] = [];

  constructor(graph: Graph, layout: Layout, machine: Machine) {
    const { addresses } = layout;
    // From here on a constant is the heap's copy, so that the reader's can be collected.
    const nodes = graph.nodes.map((node, id): Node => {
      if (node.op !== "Constant") return node;
      machine.heap.set(node.values, addresses[id]);
      return { ...node, values: machine.heap.subarray(addresses[id], addresses[id] + node.values.length) };
    });
    this.#graph = { ...graph, nodes };
    this.#layout = layout;
    this.#machine = machine;
    for (const step of this.#schedule(1, false)) step();
  }

  /** The steps that depend on the input, or else those that need to run only once. */
  #schedule(rows: number, varying: boolean): Step[] {
    const { nodes } = this.#graph;
    const varies = varyingNodes(nodes);
    const tensors = shapesOf(nodes, rows).map((shape, id) => ({ shape, at: this.#layout.addresses[id] }));
    return nodes.flatMap((node, id) => {
      if (node.op === "Input" || node.op === "Constant" || varies[id] !== varying) return [];
      const inputs = node.inputs.map((input) => tensors[input]);
      return stepOf(this.#machine, node, tensors[id], inputs) ?? [];
    });
  }

  run(input: Float64Array, output: Float64Array): void {
    const { inputWidth, outputWidth, nodes } = this.#graph;
    const { heap } = this.#machine;
    const { addresses, rows: block } = this.#layout;
    const result = addresses[nodes.length - 1];
    const total = countRows(this.#graph, input, output);
    for (let first = 0; first < total; first += block) {
      const rows = Math.min(block, total - first);
      heap.set(input.subarray(first * inputWidth, (first + rows) * inputWidth), addresses[0]);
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
    const layout = layOut(graph.nodes);
    const machine = (simd && (await simdMachine(precision, layout.size))) || plainMachine(precision, layout.size);
    let executable: Executable | undefined = new Executable(graph, layout, machine);
    return {
      inputWidth,
      outputWidth,
      run: (input, output) => (executable ?? refuseDisposed()).run(input, output),
      dispose: () => void (executable = undefined),
    };
  },
};
