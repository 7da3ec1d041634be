#!/usr/bin/env node
import { Console } from "node:console";
import { run } from "./run.js";

// Standard output is for results alone, so whatever a library or a problem's own code logs goes with the progress.
globalThis.console = new Console(process.stderr);

// A reader that has seen enough, such as `head`, must not end a run that is still to write its files.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
}

const exitCode = await run(process.argv.slice(2), process);

// A GPU driver or a problem's module may keep the event loop alive, so leave once both streams have drained.
process.stderr.write("", () => process.stdout.write("", () => process.exit(exitCode)));
