// The bytes that each entry point puts on a robot or in a page.
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import type { EngineName } from "./engine.js";
import { inRepository } from "./workbench.js";

export interface Size {
  readonly raw: number;
  readonly gzipped: number;
}

export interface Shipment {
  /** Our JavaScript and the engine's, bundled and minified, with msgpackr and the embedded kernels. */
  readonly script: Size;
  /** The engine's own WebAssembly, or its native libraries for this platform. */
  readonly binaries: Size;
}

interface Parcel {
  readonly entry: string;
  readonly platform: "browser" | "node";
  binaries(): Promise<string[]>;
}

async function nativeLibraries(): Promise<string[]> {
  const folder = inRepository("node_modules/onnxruntime-node/bin");
  const paths = await readdir(folder, { recursive: true });
  return paths
    .filter((path) => path.includes(join(process.platform, process.arch, "/")))
    .map((path) => join(folder, path));
}

const parcels: Readonly<Record<EngineName, Parcel>> = {
  "built-in": { entry: "thetaflow", platform: "browser", binaries: async () => [] },
  "onnxruntime-node": { entry: "thetaflow/node", platform: "node", binaries: nativeLibraries },
  "onnxruntime-web": {
    entry: "thetaflow/web",
    platform: "browser",
    binaries: async () => [inRepository("node_modules/onnxruntime-web/dist/ort-wasm-simd-threaded.jsep.wasm")],
  },
};

const sizeOf = (files: readonly Uint8Array[], level: number): Size => ({
  raw: files.reduce((sum, file) => sum + file.length, 0),
  gzipped: files.reduce((sum, file) => sum + gzipSync(file, { level }).length, 0),
});

/** `folder` holds the compiled package. */
export async function weighShipment(folder: string, engine: EngineName): Promise<Shipment> {
  const { entry, platform, binaries } = parcels[engine];
  const { outputFiles } = await build({
    stdin: { contents: `export * from "${entry}";`, resolveDir: folder },
    platform,
    external: ["*.node"],
    // Without this, the repository's own paths would lead back to the source.
    tsconfigRaw: {},
    bundle: true,
    minify: true,
    format: "esm",
    write: false,
  });
  const files = await Promise.all((await binaries()).map((path) => readFile(path)));
  return { script: sizeOf([outputFiles[0].contents], 9), binaries: sizeOf(files, 6) };
}
