// A file of its own, because onnxruntime-web starts only once in a process.
import test from "ava";
import { recordModel } from "../../../formats/index.js";
import { ortWeb } from "../../../runtime/operator/engines/ort-web.js";

test("wasmPaths is where onnxruntime-web looks, and a wrong one gets the remedy", async (t) => {
  const engine = ortWeb({ wasmPaths: new URL("./nothing-here/", import.meta.url).href });
  const loading = engine.load(
    recordModel((_, x) => x, { width: 1 }),
    { simd: true },
  );
  await t.throwsAsync(loading, { code: "missing-dependency", message: /wasmPaths.*nothing-here/s });
  t.is((await import("onnxruntime-web")).env.wasm.numThreads, 1);
});

test("threads must be a count", (t) => {
  t.throws(() => ortWeb({ threads: NaN }), { code: "bad-option", message: /threads/ });
});
