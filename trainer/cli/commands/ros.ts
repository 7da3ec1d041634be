import type { RobotBundle } from "../../../formats/robot.js";
import { loadRuntime, type MapOptions, type Runtime } from "../../../runtime/index.js";
import { connectRos1, connectRos2, type NodeOptions, type RosClient, startNode } from "../../../runtime/ros/index.js";
import { checkDrivable } from "../../../runtime/ros/node.js";
import { defaultTimeouts, defaultTopics, settingsOf, type Topics } from "../../../runtime/ros/options.js";
import { readBundle } from "../../core/files/read-bundle.js";
import { shown } from "../../core/files/validate.js";
import { robotPath } from "../bundles.js";
import { type Call, type Command, type Flag, misuse, numberFlag } from "../command.js";
import { interruptible } from "../signals.js";
import { writeLines } from "../terminal.js";

/** Seconds. Few bases on ROS answer sooner, and the runtime learns of a longer lag by itself. */
const DELAY = 0.1;

const topicHelp: Record<keyof Topics, string> = {
  map: "The map.",
  mapUpdates: "Patches to the map. By default, the map's topic and _updates.",
  odometry: "The odometry.",
  tf: "Transforms.",
  tfStatic: "Static transforms.",
  goal: "Goals. By default goal_pose, or move_base_simple/goal in ROS 1.",
  cancel: "Any message here cancels the goal.",
  scan: "A laser scan, for what the map lacks. By default, none.",
  command: "Velocity commands.",
  path: "The path ahead.",
  progress: "The progress, as one word.",
};

const [TOPICS, TIMEOUTS] = [Object.keys(topicHelp), Object.keys(defaultTimeouts)];
const FRAMES = ["map", "odom", "base"];
const ROS1_FLAGS = ["master", "host", "api-port", "topic-port"];

const flagFor = (key: string, kind: string): string => `${key.replace(/[A-Z]/g, "-$&").toLowerCase()}-${kind}`;

const flagsFor = (keys: readonly string[], kind: string, flag: (key: string) => Flag): Record<string, Flag> =>
  Object.fromEntries(keys.map((key) => [flagFor(key, kind), flag(key)]));

function topicFlag(key: string): Flag {
  const name = defaultTopics[key as keyof Topics];
  return { value: "NAME", help: topicHelp[key as keyof Topics] + (name ? ` By default, ${name}.` : "") };
}

function nodeOptionsOf(call: Call, log: (line: string) => void): NodeOptions {
  const { values, switches } = call;
  const group = <Value>(keys: readonly string[], kind: string, read: (flag: string) => Value): Record<string, Value> =>
    Object.fromEntries(keys.map((key) => [key, read(flagFor(key, kind))]));
  return {
    topics: group(TOPICS, "topic", (flag) => values[flag]),
    frames: group(FRAMES, "frame", (flag) => values[flag]),
    timeouts: group(TIMEOUTS, "timeout", (flag) => numberFlag(call, flag)),
    map: { unknown: values.unknown as MapOptions["unknown"], threshold: numberFlag(call, "threshold") },
    stamped: switches.has("stamped"),
    simTime: switches.has("sim-time") || undefined,
    anyHeading: switches.has("any-heading"),
    log,
  };
}

function versionOf({ values }: Call): 1 | 2 {
  const version = values.ros ?? (process.env.ROS_VERSION || (process.env.ROS_MASTER_URI || values.master ? "1" : "2"));
  if (version !== "1" && version !== "2") throw misuse(`--ros must be 1 or 2, not ${shown(version)}`);
  const misfit = version === "2" && ROS1_FLAGS.find((flag) => values[flag] !== undefined);
  if (misfit) throw misuse(`--${misfit} is for ROS 1: add --ros 1`);
  return version === "1" ? 1 : 2;
}

async function runtimeOf(call: Call): Promise<Runtime<RobotBundle>> {
  const [given] = call.operands;
  const [radius, margin, delay = DELAY, speed] = ["radius", "margin", "delay", "speed"].map((flag) =>
    numberFlag(call, flag),
  );
  const { bundle } = await readBundle(robotPath(given));
  checkDrivable(bundle);
  return loadRuntime<RobotBundle>(bundle, { radius, margin, delay, limits: { speed } });
}

function connect(version: 1 | 2, call: Call, log: (line: string) => void): Promise<RosClient> {
  const { name, namespace, master, host } = call.values;
  if (version === 2) return connectRos2({ name, namespace });
  const [apiPort, topicPort] = [numberFlag(call, "api-port"), numberFlag(call, "topic-port")];
  return connectRos1({ name, namespace, master, host, apiPort, topicPort, log });
}

export const rosCommand: Command = {
  summary: "Drive a robot as a ROS node, until Ctrl-C. BUNDLE is cart by default.",
  operands: ["[BUNDLE]"],
  flags: {
    ros: { value: "1|2", help: "By default ROS_VERSION; or 1 if a master is named, and otherwise 2." },
    radius: { value: "M", help: "The robot's radius, in place of the bundle's." },
    speed: { value: "M/S", help: "A speed limit below the bundle's." },
    margin: { value: "M", help: "The gap to keep from walls. It must cover the error of the poses." },
    delay: { value: "S", help: `The least time from a measurement to its command's effect. By default, ${DELAY}.` },
    stamped: { help: "Publish TwistStamped in place of Twist." },
    "sim-time": { help: "Take the time from /clock." },
    "any-heading": { help: "Stop at a goal facing any way." },
    unknown: { value: "KIND", help: "What unknown cells count as: free, or by default occupied." },
    threshold: { value: "N", help: "The least value of a cell that is solid. By default, 50." },
    name: { value: "NAME", help: "The node's name. By default, thetaflow." },
    namespace: { value: "NAME", help: "What topics that do not begin with a slash are under." },
    ...flagsFor(TOPICS, "topic", topicFlag),
    ...flagsFor(FRAMES, "frame", (key) => ({ value: "NAME", help: `The ${key} frame, if not as the messages say.` })),
    ...flagsFor(TIMEOUTS, "timeout", (key) => ({
      value: "S",
      help: `Stop if the ${key} is older. By default, ${defaultTimeouts[key as keyof typeof defaultTimeouts]}.`,
    })),
    master: { value: "URL", help: "ROS 1: the master. By default, ROS_MASTER_URI." },
    host: { value: "HOST", help: "ROS 1: this machine's address. By default ROS_HOSTNAME, ROS_IP or its name." },
    "api-port": { value: "N", help: "ROS 1: where to listen for calls. By default, any free port." },
    "topic-port": { value: "N", help: "ROS 1: where to listen for subscribers. By default, any free port." },
  },
  async run(call, terminal) {
    const log = (line: string): void => writeLines(terminal.stderr, [line]);
    const [version, options] = [versionOf(call), nodeOptionsOf(call, log)];
    const { topics } = settingsOf(options, version);
    const runtime = await runtimeOf(call);
    const node = await startNode(runtime, await connect(version, call, log), options);
    const { name, robot } = runtime.bundle;
    const speed = Math.min(robot.speed, numberFlag(call, "speed") ?? Infinity);
    const size = `of radius ${numberFlag(call, "radius") ?? robot.radius} m, at up to ${speed} m/s`;
    log(`Driving ${name}, ${size}, on ROS ${version}. Send goals to ${topics.goal}.`);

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
