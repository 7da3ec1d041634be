import { summariseModel } from "../../../../formats/onnx/summary.js";
import { isShaped, type Robot, type RobotBundle } from "../../../../formats/robot.js";
import { formatNumber } from "../../../core/plots/scale.js";
import type { Result } from "../../command.js";
import { aligned, formatBytes } from "../../terminal.js";
import { counted, trainingRows } from "./rows.js";

const units: Readonly<Record<Exclude<keyof Robot, "drive" | "wheels" | "footprint">, string>> = {
  radius: "m",
  speed: "m/s",
  reverse: "m/s",
  acceleration: "m/s²",
  turnRate: "rad/s",
  turnAcceleration: "rad/s²",
  wheelbase: "m",
  steering: "rad",
  steeringRate: "rad/s",
  lateralAcceleration: "m/s²",
  period: "s",
};

export function describeRobot(bundle: RobotBundle, bytes: number): Result {
  const { name, robot, policy, training, metrics } = bundle;
  const model = policy && {
    ahead: policy.ahead,
    range: policy.range,
    bytes: policy.onnx.length,
    ...summariseModel(policy.onnx),
  };
  const limits = Object.entries(units).flatMap(([key, unit]) => {
    const value = robot[key as keyof Robot];
    return value === undefined
      ? []
      : [[key, `${key === "radius" && robot.footprint ? formatNumber(robot.radius) : value} ${unit}`]];
  });
  const policyRows = model
    ? [
        ["policy", `${model.weights} ${model.precision} weights, ${formatBytes(model.bytes)} of ONNX`],
        [
          "sight",
          `${formatNumber(Math.max(...model.ahead))} m of the route, and walls within ${formatNumber(model.range)} m`,
        ],
        ["operators", counted(model.operators)],
      ]
    : [["policy", isShaped(robot) ? "none: it optimises its path as it drives" : "none: it drives by pursuit"]];
  return {
    data: { name, bytes, robot, policy: model ?? null, training, metrics },
    lines: aligned([
      ["name", name],
      ["size", formatBytes(bytes)],
      ["problem", `a robot with a ${robot.drive} drive, on any floor`],
      ...(robot.footprint
        ? [["footprint", `${robot.footprint.map((corner) => `[${corner.join(", ")}]`).join(" ")} m`]]
        : []),
      ...limits,
      ...(robot.wheels ? [["wheels", `${robot.wheels.track} m apart, each up to ${robot.wheels.speed} m/s`]] : []),
      ...policyRows,
      ...trainingRows(bundle),
    ]),
  };
}
