import { fileURLToPath } from "node:url";
import { defineConfig } from "vite";

const source = (file: string): string => fileURLToPath(new URL(`../../runtime/${file}`, import.meta.url));

export default defineConfig({
  base: "./",
  resolve: {
    alias: [
      // A project that has installed thetaflow needs neither of these two.
      { find: /^thetaflow$/, replacement: source("index.ts") },
      { find: /^thetaflow\/web$/, replacement: source("web.ts") },
      // The build without WebGPU is half the size. Vite copies its .wasm beside the page.
      { find: /^onnxruntime-web$/, replacement: "onnxruntime-web/wasm" },
    ],
  },
  // Pre-bundling would part onnxruntime-web from its .wasm.
  optimizeDeps: { exclude: ["onnxruntime-web", "onnxruntime-web/wasm"], include: ["msgpackr/unpack"] },
  // A strict content security policy refuses data: URLs.
  build: { assetsInlineLimit: 0 },
  worker: { format: "es" },
});
