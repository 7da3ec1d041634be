// The node's flags, and the options that they give to the runtime and the node.
import type { FloorLoadOptions, MapOptions } from "../../../../runtime/index.js";
import type { NodeOptions } from "../../../../runtime/ros/index.js";
import { DEFAULT_PATIENCE, defaultTimeouts, defaultTopics, type Topics } from "../../../../runtime/ros/options.js";
import { type Flag, numberFlag } from "../../command.js";

/** By flag, with "bundle" for the operand. A switch is "true" or "false". */
export type Values = Readonly<Record<string, string | undefined>>;

/** Seconds. Few bases on ROS answer sooner, and the runtime learns of a longer lag by itself. */
const DELAY = 0.1;

const topicHelp: Record<keyof Topics, string> = {
  map: "The map.",
  mapUpdates: "Patches to the map. By default, the map's topic and _updates.",
  odometry: "The odometry.",
  tf: "Transforms. Unless this is given, a namespace's own tf is preferred.",
  tfStatic: "Static transforms.",
  goal: "Goals. By default goal_pose, or move_base_simple/goal in ROS 1.",
  cancel: "Any message here cancels the goal.",
  scan: "Laser scans, for people and what the map lacks. Put commas between several. By default, none.",
  keepout: "Nav2's keep-out mask. By default, none.",
  speedLimit: "ROS 2: Nav2's speed limit.",
  command: "Velocity commands.",
  path: "The path ahead.",
  progress: "The progress, as one word.",
};

const [TOPICS, TIMEOUTS] = [Object.keys(topicHelp), Object.keys(defaultTimeouts)];
const FRAMES = ["map", "odom", "base"];

const flagFor = (key: string, kind: string): string => `${key.replace(/[A-Z]/g, "-$&").toLowerCase()}-${kind}`;

const flagsFor = (keys: readonly string[], kind: string, flag: (key: string) => Flag): Record<string, Flag> =>
  Object.fromEntries(keys.map((key) => [flagFor(key, kind), flag(key)]));

function topicFlag(key: string): Flag {
  const name = defaultTopics[key as keyof Topics];
  return { value: "NAME", help: topicHelp[key as keyof Topics] + (name ? ` By default, ${name}.` : "") };
}

export const ros1Flags: Record<string, Flag> = {
  master: { value: "URL", help: "ROS 1: the master. By default, ROS_MASTER_URI." },
  host: { value: "HOST", help: "ROS 1: this machine's address. By default ROS_HOSTNAME, ROS_IP or its name." },
  "api-port": { value: "N", help: "ROS 1: where to listen for calls. By default, any free port." },
  "topic-port": { value: "N", help: "ROS 1: where to listen for subscribers. By default, any free port." },
};

export const flags: Record<string, Flag> = {
  ros: { value: "1|2", help: "By default as the arguments or ROS_VERSION show; or 1 if a master is named, or else 2." },
  radius: { value: "M", help: "The robot's radius, in place of the bundle's." },
  footprint: { value: "CORNERS", help: "The robot's outline, as in Nav2: [[x, y], ...], in place of a radius." },
  speed: { value: "M/S", help: "A speed limit below the bundle's." },
  reverse: { value: "M/S", help: "A limit on the speed backwards." },
  "turn-rate": { value: "RAD/S", help: "A limit on the rate of turn." },
  "dead-band-speed": { value: "M/S", help: "The least speed that the motors follow." },
  "dead-band-turn-rate": { value: "RAD/S", help: "The least rate of turn that the motors follow." },
  "within-distance": {
    value: "M",
    help: "How near to a goal counts as there. By default 0.08, or less for a small robot.",
  },
  "within-heading": { value: "RAD", help: "How near to a goal's heading counts as there. By default, 0.05." },
  "heading-error": { value: "RAD", help: "The localiser's error of heading, to allow for. By default, 0.1." },
  margin: { value: "M", help: "The gap to keep from walls. It must cover the error of the poses." },
  delay: { value: "S", help: `The least time from a measurement to its command's effect. By default, ${DELAY}.` },
  patience: { value: "S", help: `Abort an action that gets nowhere for this long. By default, ${DEFAULT_PATIENCE}.` },
  stamped: { help: "Publish TwistStamped, whatever subscribes." },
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
  ...ros1Flags,
};

export function loadOptionsOf(values: Values): FloorLoadOptions {
  const number = (flag: string): number | undefined => numberFlag({ values }, flag);
  return {
    radius: number("radius"),
    footprint: values.footprint,
    margin: number("margin"),
    delay: number("delay") ?? DELAY,
    headingError: number("heading-error"),
    deadBand: { speed: number("dead-band-speed"), turnRate: number("dead-band-turn-rate") },
    limits: { speed: number("speed"), reverse: number("reverse"), turnRate: number("turn-rate") },
  };
}

export function nodeOptionsOf(values: Values): NodeOptions {
  const number = (flag: string): number | undefined => numberFlag({ values }, flag);
  const isOn = (flag: string): boolean | undefined => (values[flag] ? values[flag] === "true" : undefined);
  const group = <Value>(keys: readonly string[], kind: string, read: (flag: string) => Value): Record<string, Value> =>
    Object.fromEntries(keys.map((key) => [key, read(flagFor(key, kind))]));
  const [scan, ...scans] = values["scan-topic"]?.match(/[^\s,[\]]+/g) ?? [];
  return {
    topics: { ...group(TOPICS, "topic", (flag) => values[flag]), scan },
    scans,
    frames: group(FRAMES, "frame", (flag) => values[flag]),
    timeouts: group(TIMEOUTS, "timeout", number),
    map: { unknown: values.unknown as MapOptions["unknown"], threshold: number("threshold") },
    within: { distance: number("within-distance"), heading: number("within-heading") },
    patience: number("patience"),
    stamped: isOn("stamped"),
    simTime: isOn("sim-time"),
    anyHeading: isOn("any-heading"),
  };
}
