import { fileURLToPath } from "node:url";
import { defineConfig } from "vite";

const source = (file: string): string => fileURLToPath(new URL(`../../runtime/${file}`, import.meta.url));

export default defineConfig({
  base: "./",
  resolve: {
    alias: [
      // A project that has installed thetaflow needs none of these three.
      { find: /^thetaflow$/, replacement: source("index.ts") },
      { find: /^thetaflow\/web$/, replacement: source("web.ts") },
      { find: /^thetaflow\/maps$/, replacement: source("floor/maps/index.ts") },
      // The build without WebGPU is half the size. Vite copies its .wasm beside the page.
      { find: /^onnxruntime-web$/, replacement: "onnxruntime-web/wasm" },
    ],
  },
  // Pre-bundling would part onnxruntime-web from its .wasm.
  optimizeDeps: { exclude: ["onnxruntime-web", "onnxruntime-web/wasm"], include: ["msgpackr/unpack", "yaml"] },
  // A strict content security policy refuses data: URLs.
  build: { assetsInlineLimit: 0 },
  worker: { format: "es" },
});
