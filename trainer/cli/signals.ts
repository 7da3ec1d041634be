import { constants } from "node:os";
import { ThetaflowError } from "../../formats/errors.js";

const SIGNALS = ["SIGINT", "SIGTERM"] as const;
type Signal = (typeof SIGNALS)[number];

/** npm passes on a Ctrl-C that the terminal has already delivered, so one press can arrive twice. */
const ECHO_MS = 1000;

/** Work that stopped cleanly on a signal. The process still exits as the shell expects of that signal. */
export class Interruption extends ThetaflowError {
  constructor(
    readonly exitCode: number,
    message: string,
  ) {
    super("interrupted", message);
  }
}

/** Runs work that Ctrl-C or SIGTERM asks to stop, through its signal. A second request ends the process at once. */
export async function interruptible<Result>(
  work: (signal: AbortSignal) => Promise<Result>,
  onRequest: () => void,
): Promise<Result> {
  const controller = new AbortController();
  let first: { exitCode: number; time: number } | undefined;
  const request = (signal: Signal): void => {
    if (first && performance.now() - first.time > ECHO_MS) process.exit(first.exitCode);
    if (first) return;
    first = { exitCode: 128 + constants.signals[signal], time: performance.now() };
    onRequest();
    controller.abort();
  };
  for (const signal of SIGNALS) process.on(signal, request);
  try {
    return await work(controller.signal);
  } catch (error) {
    const stopped = error instanceof ThetaflowError && error.code === "interrupted";
    throw stopped && first ? new Interruption(first.exitCode, error.message) : error;
  } finally {
    for (const signal of SIGNALS) process.off(signal, request);
  }
}
