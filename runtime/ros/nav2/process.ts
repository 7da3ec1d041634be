// The program of the process that serves Nav2's actions. It ends when its parent lets go of it, or dies.
import { loadRclnodejs } from "../rclnodejs.js";
import { serveNav2 } from "./server.js";

// Ctrl-C reaches both processes, and this one must last until it has sent the results.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => undefined);

await serveNav2(loadRclnodejs, {
  send: (message) => void process.send?.(message, () => undefined),
  listen(receive, closed) {
    process.on("message", receive).on("disconnect", closed);
    if (!process.connected) closed();
  },
});
process.exit();
