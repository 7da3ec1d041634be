import { dirname } from "node:path";
import type { io } from "@tensorflow/tfjs";
import { importPeer, messageOf } from "../../../formats/errors.js";
import { isRecord } from "../../../formats/rules.js";
import { onHost } from "../../core/backends/host.js";
import { loadTensorFlow } from "../../core/backends/tensorflow.js";
import { badProblem, decodeText, parseJson, pathFrom, readBytes } from "../../core/files/documents.js";
import type { BatchCost } from "./tabulate.js";

async function readModel(path: string): Promise<{ json: io.ModelJSON; weights: ArrayBuffer }> {
  const document = parseJson(decodeText(await readBytes(path)));
  if (!isRecord(document) || !isRecord(document.modelTopology) || !Array.isArray(document.modelTopology.node)) {
    throw badProblem(`${path} is not the model.json of a graph model: convert with --output_format=tfjs_graph_model`);
  }
  const json = { weightsManifest: [], ...document } as unknown as io.ModelJSON;
  const shards = json.weightsManifest.flatMap((group) => group.paths);
  const parts = await Promise.all(shards.map((shard) => readBytes(pathFrom(dirname(path), shard))));
  return { json, weights: new Uint8Array(Buffer.concat(parts)).buffer };
}

/** A TensorFlow.js graph model from [rows, axes] to one number a row, as a running cost. */
export async function loadGraphCost(path: string, axes: number, scale: number): Promise<BatchCost> {
  const { json, weights } = await readModel(path);
  const tf = await loadTensorFlow();
  const converter = await importPeer("@tensorflow/tfjs-converter", () => import("@tensorflow/tfjs-converter"));
  const host = await onHost();
  const attempt = <Result>(task: string, work: () => Result): Result => {
    try {
      return host(work);
    } catch (cause) {
      throw badProblem(`${path} failed to ${task}: ${messageOf(cause)}`, cause);
    }
  };
  const model = attempt("load", () => converter.loadGraphModelSync([json, weights]));
  if (model.inputNodes.length !== 1 || model.outputNodes.length !== 1) {
    const found = `${model.inputNodes.length} and ${model.outputNodes.length}`;
    throw badProblem(`${path} must have one input and one output, not ${found}`);
  }
  return (positions) => {
    const rows = positions.length / axes;
    const values = attempt(`run on positions of shape [${rows}, ${axes}]`, () =>
      tf.tidy(() => [model.execute(tf.tensor2d(Float32Array.from(positions), [rows, axes]))].flat()[0].dataSync()),
    );
    if (values.length !== rows) {
      throw badProblem(`${path} must give one number for each of ${rows} positions, not ${values.length} in all`);
    }
    return Float64Array.from(values, (value) => scale * value);
  };
}
