// What a launch file adds to a command line: `--ros-args …` in ROS 2, and `name:=value` in ROS 1.
import { shown } from "../../../core/files/validate.js";
import { misuse } from "../../command.js";

const ASSIGNMENT = /^([\w~/:.{}]+?):=(.*)$/s;

/** ROS 2's arguments run from each `--ros-args` to the next `--`, or to the end. */
export function split(args: readonly string[]): { own: string[]; foreign: string[] } {
  const [own, bare, marked]: string[][] = [[], [], []];
  let isMarked = false;
  for (const arg of args) {
    if (arg === "--ros-args") isMarked = true;
    (isMarked ? marked : ASSIGNMENT.test(arg) ? bare : own).push(arg);
    if (arg === "--") isMarked = false;
  }
  return { own, foreign: [...bare, ...marked] };
}

/** One parameter, for the node that is named or for any; or a file of them. */
export type ParameterSource =
  { readonly node?: string; readonly name: string; readonly text: string } | { readonly file: string };

export interface RosArguments {
  /** The version that their form shows, if any. */
  readonly version?: 1 | 2;
  /** The flags that names such as `__ns` stand for. */
  readonly values: Record<string, string>;
  /** In the order given. */
  readonly parameters: ParameterSource[];
  /** For ROS 1. */
  readonly remaps: Record<string, string>;
  /** For ROS 2: all but the parameters, which are read here. */
  readonly rcl: string[];
}

/** `__log` is where roslaunch would have the log go. It goes to standard error. */
const specialNames: Readonly<Record<string, string | undefined>> = {
  __name: "name",
  __node: "name",
  __ns: "namespace",
  __master: "master",
  __ip: "host",
  __hostname: "host",
  __log: undefined,
};

function assignmentOf(flag: string, text: string | undefined): { node?: string; name: string; text: string } {
  const [, left, right] = ASSIGNMENT.exec(text ?? "") ?? [];
  if (!left) throw misuse(`${flag} needs NAME:=VALUE, not ${text === undefined ? "nothing" : shown(text)}`);
  const [, node, name] = /^(?:(\w+):(?!\/\/))?(.*)$/.exec(left) as RegExpExecArray;
  return { node, name, text: right };
}

/** Reads what `split` set aside. */
export function readArguments(foreign: readonly string[]): RosArguments {
  const start = foreign.includes("--ros-args") ? foreign.indexOf("--ros-args") : foreign.length;
  const read: RosArguments = { values: {}, parameters: [], remaps: {}, rcl: [] };
  for (const arg of foreign.slice(0, start)) {
    const { name, text } = assignmentOf(arg, arg);
    if (name.startsWith("__")) takeSpecial(read, name, text);
    else if (name.startsWith("_")) read.parameters.push({ name: name.slice(1), text });
    else read.remaps[name] = text;
  }
  for (let at = start; at < foreign.length; at++) {
    const [flag, value] = foreign.slice(at);
    if (flag === "-p" || flag === "--param") read.parameters.push(assignmentOf(flag, foreign[++at]));
    else if (flag === "--params-file") read.parameters.push({ file: foreign[++at] ?? missingFile() });
    else if (flag !== "--ros-args" && flag !== "--") read.rcl.push(flag);
    if (flag !== "-r" && flag !== "--remap") continue;
    const { node, name, text } = assignmentOf(flag, value);
    // As in rcl, the first rule that matches wins.
    if (name.startsWith("__") && !node && !read.values[specialNames[name] ?? ""]) takeSpecial(read, name, text);
  }
  for (const remap of Object.entries(read.remaps)) read.rcl.push("-r", remap.join(":="));
  const isRoslaunch = foreign.some((arg) => /^__(log|master|ip|hostname):=/.test(arg));
  return { ...read, version: start < foreign.length ? 2 : isRoslaunch ? 1 : undefined };
}

function takeSpecial({ values }: RosArguments, name: string, text: string): void {
  if (!Object.hasOwn(specialNames, name)) throw misuse(`${name} is not one of ${Object.keys(specialNames).join(", ")}`);
  const flag = specialNames[name];
  if (flag) values[flag] = text;
}

function missingFile(): never {
  throw misuse("--params-file needs a file");
}
