import { refuseModel } from "../onnx/graph.js";
import { readModel } from "../onnx/read.js";
import { isShaped, observationWidth, type Policy, type Robot, type RobotBundle, type Wheels } from "../robot.js";
import { notNegative, positiveFinite } from "../rules.js";
import type { Entry } from "./entry.js";

const MOST_POINTS_AHEAD = 64;

export interface DenseLayer {
  /** [input][output]. */
  readonly weights: Float32Array;
  readonly bias: Float32Array;
}

/** A policy's layers. Any graph but Gemm, Tanh, …, Gemm in float32 is refused, so that a tick can run it from flat arrays. */
export function policyLayers(onnx: Uint8Array): DenseLayer[] {
  const { nodes, precision } = readModel(onnx);
  const refuse = (): never => refuseModel("a policy must be dense layers with tanh between them, in float32");
  const constant = (id: number): Float32Array => {
    const node = nodes[id];
    return node.op === "Constant" && precision === "float32" ? (node.values as Float32Array) : refuse();
  };
  const layers: DenseLayer[] = [];
  for (let node = nodes[nodes.length - 1]; ;) {
    if (node.op !== "Gemm") refuse();
    layers.unshift({ weights: constant(node.inputs[1]), bias: constant(node.inputs[2]) });
    const source = nodes[node.inputs[0]];
    if (source.op === "Input") return layers;
    if (source.op !== "Tanh") refuse();
    node = nodes[source.inputs[0]];
  }
}

const readWheels = (entry: Entry): Wheels => ({
  track: entry.get("track").number(positiveFinite),
  speed: entry.get("speed").number(positiveFinite),
});

/** Which further limits a robot needs is for its drive to say, when the bundle is loaded. */
function readRobot(entry: Entry): Robot {
  const limits = entry.record((limit) => {
    if (limit.path.endsWith(".wheels")) return readWheels(limit);
    if (limit.path.endsWith(".footprint")) return limit.list().map((corner) => corner.numbers(2));
    return limit.path.endsWith(".drive") ? 0 : limit.number(notNegative);
  });
  const [radius, speed, acceleration, period] = ["radius", "speed", "acceleration", "period"].map((key) =>
    entry.get(key).number(positiveFinite),
  );
  return { ...limits, drive: entry.get("drive").string(), radius, speed, acceleration, period };
}

function readPolicy(entry: Entry): Policy {
  const points = entry.get("ahead").list();
  const ahead = points.map((point) => point.number(positiveFinite));
  if (!(ahead.length >= 2 && ahead.length <= MOST_POINTS_AHEAD && ahead.every((far, k) => far > (ahead[k - 1] ?? 0)))) {
    entry.get("ahead").refuse(`from 2 to ${MOST_POINTS_AHEAD} rising distances`);
  }
  const sight = { ahead, range: entry.get("range").number(positiveFinite) };
  const onnx = entry.get("onnx").model(observationWidth(sight), 2);
  policyLayers(onnx);
  return { ...sight, onnx };
}

export function readRobotParts(bundle: Entry): Pick<RobotBundle, "robot" | "policy"> {
  const [robot, policy] = [readRobot(bundle.get("robot")), bundle.get("policy")];
  return policy.value === undefined ? { robot } : { robot, policy: readPolicy(policy) };
}

/** The oldest version of the format that can hold the bundle. */
export const robotVersion = ({ robot }: RobotBundle): number => (robot.wheels || isShaped(robot) ? 3 : 2);
