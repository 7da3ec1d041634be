// The command as a process of its own: its signals, its streams, and what it imports.
import test from "ava";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { text } from "node:stream/consumers";
import { pathToFileURL } from "node:url";
import { folderWith } from "../support/folder.js";

const start = (args: string[], flags: string[] = []) =>
  spawn(process.execPath, ["--import=tsx", ...flags, "trainer/cli/main.ts", ...args, "--json"]);

async function outcome(child: ReturnType<typeof start>) {
  child.stderr.resume();
  const [stdout, [code]] = await Promise.all([text(child.stdout), once(child, "close")]);
  return { code, json: JSON.parse(stdout) };
}

const floor = { dynamics: "single-integrator", domain: { low: [-2], high: [2] }, horizon: 1, epsilon: 0.2 };

test.serial("an exact problem trains, and a robot drives, with no optional peer", async (t) => {
  const at = folderWith(t, {
    "p.yaml": JSON.stringify(floor),
    "register.mjs": 'import { register } from "node:module"; register("./hide.mjs", import.meta.url);',
    "hide.mjs": `export function resolve(name, context, next) {
      if (/^(@tensorflow|onnxruntime|fast-xml|pngjs|webgpu)/.test(name)) throw new Error("Cannot find package '" + name + "'");
      return next(name, context);
    }`,
  });
  const thetaflow = (...args: string[]) => outcome(start(args, [`--import=${pathToFileURL(at("register.mjs"))}`]));
  t.like(await thetaflow("train", at("p.yaml")), { code: 0, json: { field: "exact" } });
  const trip = ["--from", "5,2", "--to", "8,6", "--out", at("trip.svg")];
  t.like(await thetaflow("drive", "examples/maps/office.yaml", ...trip), { code: 0, json: { arrived: true } });
});

test.serial("Ctrl-C and SIGTERM save a checkpoint and leave the old bundle, and --resume goes on", async (t) => {
  const problem = { ...floor, ansatz: { features: 7, branches: 2 }, field: { width: 8, depth: 1 } };
  const at = folderWith(t, {
    "p.mjs": `console.log("chatter"); export default { ...${JSON.stringify(problem)}, obstacles: [([x]) => Math.exp(-x * x)] };`,
    "p.msgpack": "old",
  });
  const train = (...args: string[]) => start(["train", at("p.mjs"), "--backend=wasm", ...args]);
  const stop = async (signal: NodeJS.Signals, ...args: string[]) => {
    const child = train(...args);
    t.teardown(() => child.kill("SIGKILL"));
    child.stderr.on("data", (chunk) => /^step /m.test(chunk) && !child.killed && child.kill(signal));
    const { code, json } = await outcome(child);
    return { code, step: Number(/step (\d+)/.exec(json.error.message)[1]) };
  };
  const first = await stop("SIGINT", "--steps=1000000", "--batch=4", "--points=8");
  const second = await stop("SIGTERM", "--resume");
  t.deepEqual([first.code, second.code], [130, 143]);
  t.true(second.step > first.step && existsSync(at("p.msgpack.checkpoint")));
  t.is(readFileSync(at("p.msgpack"), "utf8"), "old");

  const { code, json } = await outcome(train("--resume", "--time-budget=0.2s"));
  t.deepEqual([code, json.status], [0, "out-of-time"]);
  t.true(json.steps > second.step);
});
