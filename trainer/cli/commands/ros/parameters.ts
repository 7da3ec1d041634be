// ROS parameters, read as the flags that they stand for: `scan_topic` is --scan-topic.
import { readFile } from "node:fs/promises";
import { posix } from "node:path";
import { messageOf, ThetaflowError } from "../../../../formats/errors.js";
import { isRecord } from "../../../../formats/rules.js";
import { decodeText, parseYaml, within } from "../../../../runtime/core/files/text.js";
import { shown, suggestion } from "../../../core/files/validate.js";
import { misuse } from "../../command.js";
import type { ParameterSource } from "./arguments.js";
import { flags, type Values } from "./flags.js";

export const parameterOf = (flag: string): string => flag.replaceAll("-", "_");

const flagsByParameter = new Map([
  ...["bundle", ...Object.keys(flags)].map((flag) => [parameterOf(flag), flag] as const),
  ["use_sim_time", "sim-time"],
]);

/** Every scalar stays text, as a flag's value is. */
async function parsed(text: string): Promise<unknown> {
  const document = await parseYaml(text, "bad-option", "failsafe");
  try {
    JSON.stringify(document);
  } catch {
    throw misuse("an alias in it stands inside its own anchor");
  }
  return document;
}

/** A value as it would be typed after its flag. */
function textOf(name: string, value: unknown): string {
  if (isRecord(value)) throw misuse(`the parameter ${name} must be a value or a list, not ${shown(value)}`);
  return Array.isArray(value) ? `[${value.map((entry) => textOf(name, entry)).join(", ")}]` : String(value ?? "");
}

function switchOf(name: string, text: string): string {
  if (/^(true|yes|on|y)$/i.test(text)) return "true";
  if (/^(false|no|off|n)$/i.test(text)) return "false";
  throw misuse(`the parameter ${name} must be true or false, not ${shown(text)}`);
}

/**
 * The flags that some parameters give. An empty one gives none, so a launch file can pass on an argument left blank.
 * `unknown` is told of each name that is not ours.
 */
export function valuesOf(parameters: Readonly<Record<string, unknown>>, unknown: (message: string) => void): Values {
  const values: Record<string, string> = {};
  for (const [name, value] of Object.entries(parameters)) {
    const flag = flagsByParameter.get(name);
    // Every ROS 2 node has these.
    if (/^(qos_overrides|start_type_description_service)/.test(name)) continue;
    if (!flag) unknown(`${shown(name)} is not a parameter${suggestion(name, [...flagsByParameter.keys()])}`);
    const text = flag ? textOf(name, value) : "";
    if (flag && text) values[flag] = flag in flags && !flags[flag].value ? switchOf(name, text) : text;
  }
  return values;
}

interface Section {
  /** The nodes that it is for, such as "/robot1/thetaflow" or "/**". */
  readonly pattern: string;
  readonly parameters: unknown;
}

/** A node's name may be spread over several levels of keys. */
function sectionsOf(document: unknown, path: readonly string[] = []): Section[] {
  if (!isRecord(document)) return [];
  return Object.entries(document).flatMap(([key, inner]) =>
    key === "ros__parameters" ? { pattern: posix.join(...path), parameters: inner } : sectionsOf(inner, [...path, key]),
  );
}

/** `*` is one part of a name and `**` any number. A name alone holds in any namespace. */
function matches(pattern: string, node: string): boolean {
  const parts = pattern.includes("/") ? pattern.split("/").filter(Boolean) : ["**", pattern];
  const holds = (left: readonly string[], names: readonly string[]): boolean => {
    if (left[0] === "**") return [...names, ""].some((_, skipped) => holds(left.slice(1), names.slice(skipped)));
    if (left.length === 0 || names.length === 0) return left.length === names.length;
    return (left[0] === "*" || left[0] === names[0]) && holds(left.slice(1), names.slice(1));
  };
  return holds(parts, node.split("/").filter(Boolean));
}

async function readValues(file: string, node: string, warn: (message: string) => void): Promise<Values> {
  const bytes = await readFile(file).catch((cause: unknown) => {
    throw new ThetaflowError("unreadable-file", `it cannot be read: ${messageOf(cause)}`, { cause });
  });
  const sections = sectionsOf(await parsed(decodeText(bytes, "bad-option")));
  if (sections.length === 0) throw misuse("it has no ros__parameters under a node's name");
  const ours = sections.filter(({ pattern }) => matches(pattern, node));
  if (ours.length === 0) warn(`${file} has no parameters for ${node}`);
  const isShared = ({ pattern }: Section): boolean => pattern.endsWith("*");
  const refuse = (message: string): never => {
    throw misuse(message);
  };
  // What is for this node alone outranks what is for many, and has no excuse for an unknown name.
  const ranked = ours.toSorted((a, b) => Number(isShared(b)) - Number(isShared(a)));
  return ranked.reduce((values: Values, section) => {
    const parameters = section.parameters || {};
    if (!isRecord(parameters)) throw misuse(`ros__parameters must hold names and values, not ${shown(parameters)}`);
    return { ...values, ...valuesOf(parameters, isShared(section) ? warn : refuse) };
  }, {});
}

/** The flags that the parameters of a node, given by its full name, stand for. Later ones win. */
export async function readParameters(
  sources: readonly ParameterSource[],
  node: string,
  warn: (message: string) => void,
): Promise<Values> {
  const values: Values = {};
  for (const source of sources) {
    if ("file" in source) {
      Object.assign(values, await within(source.file, () => readValues(source.file, node, warn)));
    } else if (!source.node || source.node === posix.basename(node)) {
      const value = await within(source.name, () => parsed(source.text));
      Object.assign(values, valuesOf({ [source.name]: value }, warn));
    }
  }
  return values;
}
