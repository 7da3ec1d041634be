import { checkOptions } from "../core/guards.js";
import { callable, flag, positive, positiveFinite, record, type Rule, type Rules } from "../../formats/rules.js";
import type { Tolerance } from "../floor/api.js";
import { checkMapOptions, type MapOptions } from "../floor/maps/occupancy.js";

export const defaultTopics = {
  map: "map",
  /** By default, the map's topic and "_updates". */
  mapUpdates: undefined,
  odometry: "odom",
  /** Unless these two are given, a namespace's own tf and tf_static take their place once either is heard. */
  tf: "/tf",
  tfStatic: "/tf_static",
  /** By default, where RViz sends its goals. */
  goal: undefined,
  cancel: "thetaflow/cancel",
  /** By default, no scans are used. */
  scan: undefined,
  /** Nav2's keep-out mask. By default there is none. */
  keepout: undefined,
  /** Nav2's speed limit, in ROS 2. */
  speedLimit: "speed_limit",
  command: "cmd_vel",
  path: "thetaflow/path",
  progress: "thetaflow/progress",
} as const;

export type Topics = { readonly [Name in keyof typeof defaultTopics]?: string };

/** By default, each is as the messages name it. */
export interface Frames {
  readonly map?: string;
  readonly odom?: string;
  /** The centre of the robot's circle, about which it turns, with x forward. */
  readonly base?: string;
}

/** The ages, in seconds, past which the robot is stopped. */
export const defaultTimeouts = { odometry: 0.25, transform: 1, scan: 1 };

/** A little longer than Nav2 waits before its first recovery. */
export const DEFAULT_PATIENCE = 15;

export type Timeouts = Readonly<typeof defaultTimeouts>;

export interface NodeOptions {
  readonly topics?: Topics;
  /** The topics of further lasers, beside `topics.scan`. */
  readonly scans?: readonly string[];
  readonly frames?: Frames;
  readonly timeouts?: Partial<Timeouts>;
  /** As for `setMap`, but the threshold is 50 by default, since a SLAM map holds probabilities. */
  readonly map?: MapOptions;
  /** How near a goal counts as there, as for `fit`. */
  readonly within?: Tolerance;
  /** The seconds that a robot may get nowhere before an action is aborted. */
  readonly patience?: number;
  /** True publishes TwistStamped, and false Twist. By default it is whichever the base subscribes to. */
  readonly stamped?: boolean;
  /** Take the time from /clock. By default, as the parameter use_sim_time says. */
  readonly simTime?: boolean;
  /** Stop at a goal facing any way. */
  readonly anyHeading?: boolean;
  /** Is told of each change in progress, and why. */
  readonly log?: (line: string) => void;
}

export interface Settings extends NodeOptions {
  readonly topics: Required<Omit<Topics, "scan" | "keepout">> & Topics;
  /** Of every laser. */
  readonly scans: readonly string[];
  readonly isTfGiven: boolean;
  readonly patience: number;
  readonly frames: Frames;
  readonly timeouts: Timeouts;
  readonly log: (line: string) => void;
}

export const textRule = (wants: string, pattern: RegExp): Rule => ({
  wants,
  holds: (value) => typeof value === "string" && pattern.test(value),
});

const graphName = textRule("a ROS name, such as robot1/odom", /^\/?[a-z_]\w*(\/[a-z_]\w*)*$/i);
const frameName = textRule("a frame's name", /^\S+$/);

export const clientRules = {
  name: textRule("a name of letters, digits and underscores", /^[a-z]\w*$/i),
  namespace: { ...graphName, holds: (value: unknown) => value === "" || value === "/" || graphName.holds(value) },
  log: callable,
};

const nodeRules: Rules<NodeOptions> = {
  topics: record,
  scans: {
    wants: `a list, each ${graphName.wants}`,
    holds: (value) => Array.isArray(value) && value.every(graphName.holds),
  },
  frames: record,
  timeouts: record,
  map: record,
  within: record,
  patience: positive,
  stamped: flag,
  simTime: flag,
  anyHeading: flag,
  log: callable,
};

const given = <Group extends object>(group: Group): Group =>
  Object.fromEntries(Object.entries(group).filter(([, value]) => value !== undefined)) as Group;

/** Checks a group whose members all keep one rule. */
function checkGroup(name: string, group: object, keys: readonly string[], rule: Rule): void {
  const named = Object.fromEntries(Object.entries(group).map(([key, value]) => [`${name}.${key}`, value]));
  checkOptions("startNode", named, Object.fromEntries(keys.map((key) => [`${name}.${key}`, rule])));
}

/** Checks the options, and fills in the defaults. */
export function settingsOf(options: NodeOptions, version: 1 | 2): Settings {
  checkOptions("startNode", options, nodeRules);
  const { topics = {}, frames = {}, timeouts = {}, map = {}, within = {}, scans = [], log = () => undefined } = options;
  checkGroup("topics", topics, Object.keys(defaultTopics), graphName);
  checkGroup("frames", frames, ["map", "odom", "base"], frameName);
  checkGroup("timeouts", timeouts, Object.keys(defaultTimeouts), positiveFinite);
  checkGroup("within", within, ["distance", "heading"], positiveFinite);
  checkMapOptions(map);
  const mapUpdates = `${topics.map ?? defaultTopics.map}_updates`;
  const goal = version === 1 ? "move_base_simple/goal" : "goal_pose";
  return {
    ...options,
    topics: { ...defaultTopics, mapUpdates, goal, ...given(topics) },
    scans: [...new Set([...(topics.scan ? [topics.scan] : []), ...scans])],
    isTfGiven: topics.tf !== undefined || topics.tfStatic !== undefined,
    patience: options.patience ?? DEFAULT_PATIENCE,
    frames,
    timeouts: { ...defaultTimeouts, ...given(timeouts) },
    map: { threshold: 50, ...given(map) },
    log,
  };
}
