import { fileURLToPath } from "node:url";
import { defineConfig } from "vite";

const source = (file: string): string => fileURLToPath(new URL(`../../${file}`, import.meta.url));

export default defineConfig({
  base: "./",
  resolve: {
    alias: [
      // A project that has installed thetaflow needs none of these five.
      { find: /^thetaflow$/, replacement: source("runtime/index.ts") },
      { find: /^thetaflow\/web$/, replacement: source("runtime/web.ts") },
      { find: /^thetaflow\/maps$/, replacement: source("runtime/floor/maps/index.ts") },
      { find: /^thetaflow\/formats$/, replacement: source("formats/index.ts") },
      { find: /^thetaflow\/urdf$/, replacement: source("trainer/arm/urdf.ts") },
      // The build without WebGPU is half the size. Vite copies its .wasm beside the page.
      { find: /^onnxruntime-web$/, replacement: "onnxruntime-web/wasm" },
    ],
  },
  // Pre-bundling would part onnxruntime-web from its .wasm.
  optimizeDeps: { exclude: ["onnxruntime-web", "onnxruntime-web/wasm"] },
  // A strict content security policy refuses data: URLs. three.js alone is over the usual limit of 500 kB.
  build: { assetsInlineLimit: 0, chunkSizeWarningLimit: 1000 },
});
