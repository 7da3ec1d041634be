import { parseArgs } from "node:util";
import { ThetaflowError } from "../../formats/errors.js";
import { shown, suggestion } from "../core/files/validate.js";
import { aligned, type Terminal } from "./terminal.js";

export interface Flag {
  readonly help: string;
  /** What its value is called. A flag without one is a switch. */
  readonly value?: string;
  readonly short?: string;
}

export interface Call {
  readonly operands: readonly string[];
  /** The flags that were given with a value. */
  readonly values: Readonly<Record<string, string | undefined>>;
  readonly switches: ReadonlySet<string>;
  /** The arguments that the command set aside. */
  readonly foreign: readonly string[];
}

/** One result in two forms: `data` for --json, and `lines` for people. */
export interface Result {
  readonly data: object;
  readonly lines: readonly string[];
  /** Why the work failed, where there is a result to show all the same. */
  readonly failure?: string;
}

export interface Command {
  readonly summary: string;
  /** Their names in order. One in square brackets may be left out. */
  readonly operands: readonly string[];
  readonly flags: Readonly<Record<string, Flag>>;
  /** Sets aside the arguments that are in another program's syntax. */
  split?(args: readonly string[]): { readonly own: readonly string[]; readonly foreign: readonly string[] };
  run(call: Call, terminal: Terminal): Promise<Result>;
}

export const misuse = (message: string): ThetaflowError => new ThetaflowError("bad-option", message);

const flagsOf = (command: Command): Record<string, Flag> => ({
  ...command.flags,
  json: { help: "Print the result, or the error, as JSON." },
  help: { short: "h", help: "Show this help." },
});

export function helpOf(name: string, command: Command): string[] {
  const rows = Object.entries(flagsOf(command)).map(([flag, { short, value, help }]) => [
    `${short ? `-${short},` : "   "} --${flag} ${value ?? ""}`,
    help,
  ]);
  const usage = ["Usage: thetaflow", name, ...command.operands, "[options]"].join(" ");
  return [usage, "", command.summary, "", "Options:", ...aligned(rows, "  ")];
}

export function parseCall(command: Command, args: readonly string[]): Call {
  const flags = flagsOf(command);
  const options = Object.fromEntries(
    Object.entries(flags).map(([name, { value, short }]) => [
      name,
      { type: value ? "string" : "boolean", ...(short && { short }) } as const,
    ]),
  );
  const { own, foreign } = command.split?.(args) ?? { own: args, foreign: [] };
  // Not strict, since the messages below say more than Node's.
  const { tokens, positionals: operands } = parseArgs({ args: [...own], options, strict: false, tokens: true });
  const [values, switches]: [Record<string, string>, Set<string>] = [{}, new Set()];
  for (const { name, rawName, value, inlineValue } of tokens.filter((token) => token.kind === "option")) {
    if (!Object.hasOwn(flags, name)) {
      const known = Object.keys(flags).map((flag) => `--${flag}`);
      throw misuse(`${rawName} is not an option${suggestion(rawName, known)}`);
    }
    if (!flags[name].value && value !== undefined) throw misuse(`${rawName} takes no value`);
    if (!flags[name].value) switches.add(name);
    else if (value && (inlineValue || !/^-[-a-z]/i.test(value))) values[name] = value;
    else throw misuse(`${rawName} needs a value: ${flags[name].value}`);
  }
  const missing = command.operands[operands.length];
  if (missing && !missing.startsWith("[") && !switches.has("help")) throw misuse(`${missing} is missing`);
  if (operands.length > command.operands.length) {
    throw misuse(`${shown(operands[command.operands.length])} is one argument too many`);
  }
  return { operands, values, switches, foreign };
}

export function numberFlag({ values }: Pick<Call, "values">, name: string): number | undefined {
  const text = values[name];
  if (text === undefined) return undefined;
  if (text.trim() === "" || !Number.isFinite(Number(text)))
    throw misuse(`--${name} must be a number, not ${shown(text)}`);
  return Number(text);
}
