// A page under a strict Content Security Policy: no eval, no WebAssembly, and none of Node's globals.
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { createContext, runInContext } from "node:vm";
import test from "ava";
import { build } from "esbuild";
import { assertClose } from "../support/assertions.js";

const page = `
  import { decodeBundle, encodeBundle } from "../../formats/index.js";
  import { loadRuntime } from "../../runtime/index.js";
  globalThis.answer = (async () => {
    const runtime = await loadRuntime(encodeBundle(decodeBundle(Uint8Array.from(file))));
    await runtime.fit((x) => 50 * (x[0] ** 2 + x[1] ** 2));
    return runtime.control([-3, -3], 0);
  })();`;

test("a bundle is written, read and run with no attempt to compile a string", async (t) => {
  const resolveDir = fileURLToPath(new URL(".", import.meta.url));
  const { outputFiles } = await build({ stdin: { contents: page, resolveDir }, bundle: true, write: false });
  const attempts = [];
  const spy = function (...source) {
    attempts.push(source);
    throw new EvalError("refused");
  };
  // Uint8Array comes too, so that what TextEncoder makes is of the page's own kind.
  const web = {
    URL,
    MessageChannel,
    TextDecoder,
    TextEncoder,
    Uint8Array,
    atob,
    performance,
    setTimeout,
    clearTimeout,
    AbortController,
  };
  const file = readFileSync(new URL("fixtures/version-1.msgpack", import.meta.url));
  const host = createContext(
    { ...web, file, Function: spy, eval: spy },
    { codeGeneration: { strings: false, wasm: false } },
  );
  runInContext(outputFiles[0].text, host);
  assertClose(t, await host.answer, [300 / 101, 300 / 101], 1e-6);
  t.deepEqual(attempts, []);
});
