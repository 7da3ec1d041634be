// The driving node's end of the connection to the process that serves Nav2's actions.
import { fork } from "node:child_process";
import { extname } from "node:path";
import { fileURLToPath } from "node:url";
import { CLOSING_MS } from "../client.js";
import type { ActionGoal, Nav2Server } from "./actions.js";
import type { Channel, FromServer, Setup, ToServer } from "./server.js";

export interface ServerProcess extends Channel<ToServer, FromServer> {
  /** Resolves once it has gone. */
  close(): Promise<void>;
}

export function forkServer(): ServerProcess {
  const extension = extname(import.meta.url);
  const child = fork(fileURLToPath(new URL(`./process${extension}`, import.meta.url)), {
    // Only the source needs the parent's loader. Its other flags, such as --eval or --inspect, would do harm.
    execArgv: extension === ".ts" ? process.execArgv : [],
    // JSON would turn a NaN into null, which counts as 0.
    serialization: "advanced",
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
  const gone = new Promise<void>((resolve) => child.on("exit", () => resolve()).on("error", () => resolve()));
  return {
    send: (message) => void child.send(message, () => undefined),
    listen(receive, closed) {
      child.on("message", receive);
      void gone.then(closed);
    },
    close() {
      if (child.connected) child.disconnect();
      const timer = setTimeout(() => child.kill("SIGKILL"), CLOSING_MS);
      return gone.finally(() => clearTimeout(timer));
    },
  };
}

/** Passes goals from the process to the node, and their feedback and results back. Returns how to end that. */
export function bridge(
  child: ServerProcess,
  setup: Setup,
  server: Nav2Server,
  log: (line: string) => void,
): () => Promise<void> {
  const goals = new Map<number, ActionGoal>();
  let isClosing = false;
  const accept = ({ id, action, poses }: Extract<FromServer, { kind: "accept" }>): void => {
    const goal: ActionGoal = {
      action,
      poses,
      publishFeedback: (feedback) => child.send({ kind: "feedback", id, feedback }),
      finish: (outcome) => void (goals.delete(id) && child.send({ kind: "finish", id, outcome })),
    };
    goals.set(id, goal);
    server.accept(goal);
  };
  const cancel = (goal?: ActionGoal): void => goal && server.cancel(goal);
  child.listen(
    (message) => {
      if (message.kind === "accept") accept(message);
      else if (message.kind === "cancel") cancel(goals.get(message.id));
      else if (message.kind === "clear") server.clearCostmap();
      else log(message.line);
    },
    () => {
      if (isClosing) return;
      // Nobody could cancel such a goal any more.
      goals.forEach(cancel);
      log("Nav2's actions are no longer served, since their process has ended");
    },
  );
  child.send({ kind: "start", ...setup });
  return () => {
    isClosing = true;
    return child.close();
  };
}
