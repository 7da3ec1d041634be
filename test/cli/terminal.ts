import { run } from "../../trainer/cli/run.js";

export function capture(traits = {}) {
  const stream = { text: "", write: (text: string) => (stream.text += text), ...traits };
  return stream;
}

/** Runs a command line in this process. */
export async function thetaflow(...args: string[]) {
  const terminal = { stdout: capture(), stderr: capture() };
  return { code: await run(args, terminal), stdout: terminal.stdout.text, stderr: terminal.stderr.text };
}
