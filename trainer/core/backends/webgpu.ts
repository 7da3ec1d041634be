import { importPeer } from "../../../formats/errors.js";
import type { Candidate } from "./candidate.js";
import { activate } from "./tensorflow.js";
import { repairWebGpu } from "./webgpu-repairs.js";

const PACKAGES = "webgpu @tensorflow/tfjs-backend-webgpu";

export interface AdapterInfo {
  readonly vendor?: string;
  readonly architecture?: string;
  readonly device?: string;
  readonly description?: string;
  readonly isFallbackAdapter?: boolean;
}

interface Gpu {
  requestAdapter(options: { powerPreference: "high-performance" }): Promise<{ info: AdapterInfo } | null>;
}

/** Not every driver sets the flag, so the known emulators are also found by name. */
export const isSoftware = ({ vendor, architecture, device, description, isFallbackAdapter }: AdapterInfo): boolean =>
  isFallbackAdapter === true ||
  /swiftshader|llvmpipe|lavapipe|softpipe|\bwarp\b|basic.render|software/i.test(
    [vendor, architecture, device, description].join(" "),
  );

/** Puts Dawn where TensorFlow.js looks for a browser's WebGPU. */
async function installDawn(): Promise<Gpu> {
  const scope = globalThis as unknown as { navigator?: { gpu?: Gpu } };
  if (scope.navigator?.gpu) return scope.navigator.gpu;
  const { create, globals } = await importPeer(PACKAGES, () => import("webgpu"));
  const gpu = create([]) as unknown as Gpu;
  Object.assign(globalThis, globals);
  scope.navigator ??= {};
  scope.navigator.gpu = gpu;
  return gpu;
}

export const webgpu: Candidate = {
  remedy: `It needs "npm install ${PACKAGES}", and a GPU with a Vulkan, Metal or Direct3D 12 driver.`,
  async find(tf) {
    const adapter = await (await installDawn()).requestAdapter({ powerPreference: "high-performance" });
    if (!adapter) throw new Error("Dawn found no GPU");
    const { vendor, architecture, device, description } = adapter.info;
    return {
      detail: `Dawn on ${[vendor, architecture || device].join(" ")}${description ? `, ${description}` : ""}`,
      software: isSoftware(adapter.info),
      async start() {
        // The package registers its backend only if WebGPU is there when it is first imported.
        await importPeer(PACKAGES, () => import("@tensorflow/tfjs-backend-webgpu"));
        await activate(tf, "webgpu");
        repairWebGpu(tf);
      },
    };
  },
};
