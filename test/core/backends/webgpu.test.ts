// WebGPU for real, on the software GPU that Chromium ships. Set SWIFTSHADER_DIR if it is somewhere unusual.
import ava from "ava";
import { execFile } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { assertClose } from "../../support/assertions.js";
import { gpuRuns, gpuSteps } from "./problems.js";

const DRIVER = "vk_swiftshader_icd.json";
const folder = [
  process.env.SWIFTSHADER_DIR,
  "/usr/lib/chromium",
  "/usr/lib/chromium-browser",
  "/opt/google/chrome",
].find((path) => path && existsSync(join(path, DRIVER)));
const test = folder ? ava : ava.skip;

let found;
ava.before(async () => {
  if (!folder) return;
  const env = { ...process.env, VK_ICD_FILENAMES: join(folder, DRIVER), LD_LIBRARY_PATH: folder };
  const { stdout } = await promisify(execFile)(process.execPath, ["--import=tsx", "test/core/backends/on-webgpu.ts"], {
    env,
  });
  found = JSON.parse(stdout);
});

test("auto passes over a software GPU, which still works by name", (t) => {
  t.not(found.auto.name, "webgpu");
  t.is(found.asked.name, "webgpu");
  t.regex(found.asked.detail, /swiftshader.*emulated in software/i);
});

test("a sum of more tensors than a shader can bind is right", (t) => t.deepEqual(found.longSum, [190]));

test("a command that the GPU refuses is an error, not zeros", (t) => t.regex(found.refusal, /^The GPU refused/));

for (const name of Object.keys(gpuSteps)) {
  test(`${name}: the loss and gradients match wasm, with no read-back`, (t) => {
    const { wasm, webgpu } = found.steps[name];
    // WebGPU's sine and cosine need only be good to 2⁻¹¹, and SwiftShader's are not much better.
    assertClose(t, webgpu.loss / wasm.loss, 1, 2e-3);
    const whole = Math.hypot(...wasm.gradients.flatMap(({ values }) => values));
    for (const [n, { name: weight, values }] of wasm.gradients.entries()) {
      const miss = Math.hypot(...values.map((value, k) => value - webgpu.gradients[n].values[k]));
      t.true(miss < 0.01 * Math.hypot(...values) + 1e-3 * whole, `${weight} is off by ${miss} of ${whole}`);
    }
    t.deepEqual([webgpu.readsToStep, webgpu.readsToLog], [0, 1]);
  });
}

for (const name of Object.keys(gpuRuns)) {
  test(`${name}: a short run exports a bundle that answers as wasm's does`, (t) => {
    const { untrained, wasm, webgpu } = found.runs[name];
    t.like(webgpu, { backend: "webgpu", adopted: true });
    assertClose(t, webgpu.loss / wasm.loss, 1, 2e-3);
    // A first step follows each gradient's sign, which rounding can flip where the gradient is nearly zero.
    assertClose(t, (webgpu.value - untrained.value) / (wasm.value - untrained.value), 1, 0.1);
  });
}
