import { ThetaflowError, messageOf } from "../../formats/errors.js";
import { shown, suggestion } from "../core/files/validate.js";
import { helpOf, misuse, parseCall, type Command, type Result } from "./command.js";
import { doctorCommand } from "./commands/doctor.js";
import { driveCommand } from "./commands/drive.js";
import { evaluateCommand } from "./commands/evaluate.js";
import { exportCommand } from "./commands/export.js";
import { initCommand } from "./commands/init.js";
import { inspectCommand } from "./commands/inspect.js";
import { rosCommand } from "./commands/ros.js";
import { trainCommand } from "./commands/train.js";
import { Interruption } from "./signals.js";
import { aligned, toJson, writeLines, type Terminal } from "./terminal.js";
import { version } from "./version.js";

export const commands: Readonly<Record<string, Command>> = {
  drive: driveCommand,
  init: initCommand,
  train: trainCommand,
  evaluate: evaluateCommand,
  inspect: inspectCommand,
  export: exportCommand,
  ros: rosCommand,
  doctor: doctorCommand,
};

const [FAILURE, MISUSE] = [1, 2];

const overview = [
  "Usage: thetaflow COMMAND [options]",
  "",
  "Commands:",
  ...aligned(
    Object.entries(commands).map(([name, { summary }]) => [name, summary]),
    "  ",
  ),
  "",
  'Run "thetaflow COMMAND --help" for its options, or "thetaflow --version".',
];

const helpResult = (lines: readonly string[]): Result => ({ data: { help: lines.join("\n") }, lines });

function commandNamed(name: string): Command {
  if (Object.hasOwn(commands, name)) return commands[name];
  throw misuse(`${shown(name)} is not a command${suggestion(name, Object.keys(commands))}`);
}

async function dispatch([name, ...args]: readonly string[], terminal: Terminal): Promise<Result> {
  if (name === undefined) throw misuse(`COMMAND is missing: give one of ${Object.keys(commands).join(", ")}`);
  if (["--version", "-v", "-V"].includes(name)) return { data: { version }, lines: [version] };
  if (["--help", "-h", "help"].includes(name))
    return helpResult(args[0] ? helpOf(args[0], commandNamed(args[0])) : overview);
  const command = commandNamed(name);
  const call = parseCall(command, args);
  return call.switches.has("help") ? helpResult(helpOf(name, command)) : command.run(call, terminal);
}

function exitCodeOf(error: unknown): number {
  if (error instanceof Interruption) return error.exitCode;
  return error instanceof ThetaflowError && error.code === "bad-option" ? MISUSE : FAILURE;
}

/** Runs one command line, and returns its exit code. With --json, standard output is one JSON document, come what may. */
export async function run(argv: readonly string[], terminal: Terminal): Promise<number> {
  const args = argv.filter((arg) => arg !== "--json");
  const json = args.length < argv.length;
  try {
    const { data, lines, failure } = await dispatch(args, terminal);
    if (json) terminal.stdout.write(toJson(data));
    else writeLines(terminal.stdout, lines);
    if (failure) writeLines(terminal.stderr, [`thetaflow: ${failure}`]);
    return failure ? FAILURE : 0;
  } catch (error) {
    const known = error instanceof ThetaflowError;
    const exitCode = exitCodeOf(error);
    if (json)
      terminal.stdout.write(toJson({ error: { code: known ? error.code : "unexpected", message: messageOf(error) } }));
    // Only a fault of thetaflow's own is worth a stack trace.
    const text = (!known && error instanceof Error && error.stack) || messageOf(error);
    const topic = Object.hasOwn(commands, args[0]) ? `${args[0]} ` : "";
    const pointer = exitCode === MISUSE ? [`See "thetaflow ${topic}--help".`] : [];
    writeLines(terminal.stderr, [...`thetaflow: ${text}`.split("\n"), ...pointer]);
    return exitCode;
  }
}
