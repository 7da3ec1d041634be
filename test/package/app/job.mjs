// The main job, as a user writes it: node job.mjs ENTRY [BUNDLE]. It prints what it found as JSON.
import { readFile } from "node:fs/promises";
import { argv, stdout } from "node:process";
import { URL } from "node:url";

const [entry, path = new URL(import.meta.resolve("thetaflow/bundles/free2.msgpack"))] = argv.slice(2);
const { loadRuntime } = await import(entry);
const runtime = await loadRuntime(await readFile(path));
const { status } = await runtime.fit((x) => 2 * ((x[0] - 1) ** 2 + (x[1] - 2) ** 2));
stdout.write(JSON.stringify({ status, control: [...runtime.control([0, 0], 0)] }));
await runtime.dispose();
