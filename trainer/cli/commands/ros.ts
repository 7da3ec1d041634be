import { posix } from "node:path";
import { type FloorRuntime, loadFloor } from "../../../runtime/index.js";
import { DEFAULT_NAME } from "../../../runtime/ros/client.js";
import { connectRos1, connectRos2, type RosClient, startNode } from "../../../runtime/ros/index.js";
import { checkDrivable } from "../../../runtime/ros/node.js";
import { settingsOf } from "../../../runtime/ros/options.js";
import { readBundle } from "../../core/files/read-bundle.js";
import { shown } from "../../core/files/validate.js";
import { robotPath } from "../bundles.js";
import { type Call, type Command, misuse, numberFlag } from "../command.js";
import { interruptible } from "../signals.js";
import { writeLines } from "../terminal.js";
import { readArguments, type RosArguments, split } from "./ros/arguments.js";
import { flags, loadOptionsOf, nodeOptionsOf, ros1Flags, type Values } from "./ros/flags.js";
import { parameterOf, readParameters, valuesOf } from "./ros/parameters.js";

type Log = (line: string) => void;

/** A launch file's name and namespace outrank the flags, as they do a node's own, and flags outrank parameters. */
export async function configure(call: Call, warn: Log): Promise<{ values: Values; args: RosArguments }> {
  const args = readArguments(call.foreign);
  const typed: Values = {
    ...(call.operands.length > 0 && { bundle: call.operands[0] }),
    ...call.values,
    ...Object.fromEntries(Array.from(call.switches, (flag) => [flag, "true"])),
    ...args.values,
  };
  const node = posix.join("/", typed.namespace ?? "", typed.name ?? DEFAULT_NAME);
  return { values: { ...(await readParameters(args.parameters, node, warn)), ...typed }, args };
}

function versionOf(values: Values, args: RosArguments): 1 | 2 {
  const usual = process.env.ROS_VERSION || (process.env.ROS_MASTER_URI || values.master ? "1" : "2");
  const version = values.ros ?? String(args.version ?? usual);
  if (version !== "1" && version !== "2") throw misuse(`--ros must be 1 or 2, not ${shown(version)}`);
  if (version === "1" && args.version === 2) throw misuse("--ros-args is for ROS 2: in ROS 1, write NAME:=VALUE alone");
  const misfit = version === "2" && Object.keys(ros1Flags).find((flag) => values[flag] !== undefined);
  if (misfit) throw misuse(`--${misfit} is for ROS 1: add --ros 1`);
  return version === "1" ? 1 : 2;
}

/** Checks every value, and loads the robot. */
async function prepare(values: Values, version: 1 | 2): Promise<FloorRuntime> {
  settingsOf(nodeOptionsOf(values), version);
  const options = loadOptionsOf(values);
  const { bundle } = await readBundle(robotPath(values.bundle));
  checkDrivable(bundle);
  return loadFloor(bundle, options);
}

function connectOn2(values: Values, args: RosArguments, log: Log): Promise<RosClient> {
  const typed = (text = ""): string | number | boolean =>
    /^(true|false)$/.test(text) ? text === "true" : Number.isFinite(Number(text)) ? Number(text) : text;
  const parameters = Object.fromEntries(Object.entries(values).map(([flag, text]) => [parameterOf(flag), typed(text)]));
  const rcl = ["--ros-args", "-p", `use_sim_time:=${values["sim-time"] ?? false}`, ...args.rcl];
  return connectRos2({ name: values.name, namespace: values.namespace, args: rcl, parameters, log });
}

/** roslaunch leaves parameters on the master, so in ROS 1 the last of them are known only once it has been joined. */
async function connect(call: Call, log: Log): Promise<{ values: Values; runtime: FloorRuntime; client: RosClient }> {
  const warn = (message: string): void => log(`Warning: ${message}`);
  const { values, args } = await configure(call, warn);
  const version = versionOf(values, args);
  const runtime = await prepare(values, version);
  if (version === 2) return { values, runtime, client: await connectOn2(values, args, log) };

  const { name, namespace, master, host } = values;
  const [apiPort, topicPort] = [numberFlag({ values }, "api-port"), numberFlag({ values }, "topic-port")];
  const client = await connectRos1({ name, namespace, master, host, apiPort, topicPort, remaps: args.remaps, log });
  if (Object.keys(client.parameters).length === 0) return { values, runtime, client };
  try {
    const all = { ...valuesOf(client.parameters, warn), ...values };
    return { values: all, runtime: await prepare(all, version), client };
  } catch (error) {
    await client.close();
    throw error;
  }
}

function greeting(values: Values, { bundle: { name, robot } }: FloorRuntime, client: RosClient): string {
  const { radius, footprint, limits } = loadOptionsOf(values);
  const { goal } = settingsOf(nodeOptionsOf(values), client.version).topics;
  const hasFootprint = radius === undefined && (footprint ?? robot.footprint);
  const size = `${hasFootprint ? "with a footprint" : `of radius ${radius ?? robot.radius} m`}, at up to ${Math.min(robot.speed, limits?.speed ?? Infinity)} m/s`;
  return `Driving ${name}, ${size}, on ROS ${client.version}. Send goals to ${client.resolve?.(goal) ?? goal}.`;
}

export const rosCommand: Command = {
  summary:
    "Drive a robot as a ROS node, until Ctrl-C. BUNDLE is cart by default. It takes --ros-args, or ROS 1's NAME:=VALUE.",
  operands: ["[BUNDLE]"],
  flags,
  split,
  async run(call, terminal) {
    const log = (line: string): void => writeLines(terminal.stderr, [line]);
    const { values, runtime, client } = await connect(call, log);
    const node = await startNode(runtime, client, { ...nodeOptionsOf(values), log });
    log(greeting(values, runtime, client));

    // A terminal that is closed, or an ssh session that drops, must stop the robot too.
    process.on("SIGHUP", node.stop);
    try {
      await interruptible(() => node.finished, node.stop);
    } finally {
      process.off("SIGHUP", node.stop);
    }
    return { data: { progress: node.progress }, lines: ["Stopped the robot."] };
  },
};
