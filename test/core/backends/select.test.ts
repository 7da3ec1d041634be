import * as tf from "@tensorflow/tfjs";
import test from "ava";
import { importPeer } from "../../../formats/errors.js";
import type { Candidate } from "../../../trainer/core/backends/candidate.js";
import { cudaFrom, restoreLegacyChecks } from "../../../trainer/core/backends/cuda.js";
import { onHost } from "../../../trainer/core/backends/host.js";
import { selectBackend, surveyBackends } from "../../../trainer/core/backends/select.js";
import { wasm } from "../../../trainer/core/backends/wasm.js";
import { isSoftware } from "../../../trainer/core/backends/webgpu.js";
import { assertRefuses } from "../../support/assertions.js";

/** Stands in for a GPU: the plain JavaScript backend under another name, with any kernels replaced. */
function register(name: string, traits: object = {}, kernels: Record<string, string> = {}) {
  if (tf.findBackendFactory(name)) tf.removeBackend(name);
  tf.registerBackend(name, () => Object.assign(tf.findBackendFactory("cpu")(), traits), 0);
  for (const { kernelName } of tf.getKernelsForBackend("cpu")) {
    if (tf.getKernel(kernelName, name)) tf.unregisterKernel(kernelName, name);
    tf.registerKernel({ ...tf.getKernel(kernels[kernelName] ?? kernelName, "cpu"), kernelName, backendName: name });
  }
}

const gpu = ({ software = false, kernels = {} } = {}): Candidate => ({
  remedy: "Buy one.",
  find: async () => ({
    detail: "a test GPU",
    software,
    async start() {
      register("test-gpu", {}, kernels);
      await tf.setBackend("test-gpu");
    },
  }),
});

const absentName = "no-such-package";
const absent: Candidate = { remedy: "Install it.", find: () => importPeer(absentName, () => import(absentName)) };
const cuda = (isUsingGpuDevice: boolean) => cudaFrom(async () => register("tensorflow", { isUsingGpuDevice }));

test.before(() => void tf.env().set("PROD", true));

test.serial("auto takes CUDA where it has a GPU", async (t) => {
  t.like(await selectBackend("auto", { cuda: cuda(true), webgpu: gpu(), wasm }), { name: "cuda", passedOver: [] });
  t.is(tf.getBackend(), "tensorflow");
});

test.serial("CUDA that stays on the processor does not count", async (t) => {
  const candidates = { cuda: cuda(false), webgpu: gpu(), wasm };
  const { name, passedOver } = await selectBackend("auto", candidates);
  t.is(name, "webgpu");
  t.regex(passedOver[0].reason, /would run on the processor/);
  await assertRefuses(t, () => selectBackend("cuda", candidates), "backend-unavailable", /processor.*CUDA 11/);
});

test.serial("auto never takes a software GPU, and says why it passed each backend over", async (t) => {
  const candidates = { cuda: absent, webgpu: gpu({ software: true }), wasm };
  t.deepEqual((await selectBackend("auto", candidates)).passedOver, [
    { name: "cuda", reason: "no-such-package is not installed" },
    { name: "webgpu", reason: "its only GPU is emulated in software (a test GPU)" },
  ]);
  t.is(tf.getBackend(), "wasm");
  t.is((await selectBackend("webgpu", candidates)).name, "webgpu");
  t.deepEqual(
    (await surveyBackends(candidates)).map(({ status }) => status),
    ["unavailable", "software", "ok"],
  );
});

test.serial("a backend that starts but gets a gradient wrong is passed over", async (t) => {
  const { name, passedOver } = await selectBackend("auto", {
    cuda: absent,
    webgpu: gpu({ kernels: { Cos: "Sin" } }),
    wasm,
  });
  t.is(name, "wasm");
  t.regex(passedOver[1].reason, /trial gradient/);
});

test.serial("a backend that is named and missing is an error with the remedy", async (t) => {
  const select = (choice, last = wasm) => selectBackend(choice, { cuda: absent, webgpu: absent, wasm: last });
  await assertRefuses(
    t,
    () => select("webgpu"),
    "backend-unavailable",
    /^The webgpu backend .* not installed\. Install it\.$/,
  );
  await assertRefuses(t, () => select("auto", absent), "backend-unavailable", /cuda.*\n.*webgpu.*\n.*wasm/);
  await assertRefuses(t, () => select("wams"), "bad-option", /did you mean "wasm"/);
});

test.serial("work on the host leaves the training backend active", async (t) => {
  await selectBackend("webgpu", { cuda: absent, webgpu: gpu(), wasm });
  const host = await onHost();
  t.deepEqual([tf.getBackend(), host(tf.getBackend), tf.getBackend()], ["test-gpu", "wasm", "test-gpu"]);
});

test("emulators are known by their flag or their name", (t) => {
  t.true(isSoftware({ isFallbackAdapter: true }));
  t.true(isSoftware({ vendor: "mesa", device: "llvmpipe-llvm-15" }));
  t.true(isSoftware({ description: "Microsoft Basic Render Driver" }));
  t.false(isSoftware({ vendor: "nvidia", architecture: "ampere", isFallbackAdapter: false }));
});

test("the checks that Node 23 removed are put back", (t) => {
  const util: Record<string, (value: unknown) => boolean> = {};
  restoreLegacyChecks(util);
  t.deepEqual([null, undefined, 0].map(util.isNullOrUndefined), [true, true, false]);
  t.deepEqual([[], "a"].map(util.isArray), [true, false]);
});
