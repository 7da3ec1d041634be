// The bytes that each entry point, and each kind of bundle, puts on a robot or in a page.
import { execFile } from "node:child_process";
import { mkdtemp, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { build, type BuildOptions } from "esbuild";
import type { EngineName } from "./engine.js";
import { inRepository } from "./workbench.js";

export interface Size {
  readonly raw: number;
  readonly gzipped: number;
}

export type KindSizes = Readonly<Record<string, Size>>;

export interface Shipment {
  /**
   * Our JavaScript and the engine's, bundled and minified, with msgpackr and the embedded kernels. On the built-in engine
   * it is that of the largest kind of bundle, and on the others that of all kinds.
   */
  readonly script: Size;
  /** On the built-in engine. */
  readonly kinds?: KindSizes;
  /** The engine's own WebAssembly, or its native libraries for this platform. */
  readonly binaries: Size;
}

interface Packaging {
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

const packagings: Readonly<Record<EngineName, Packaging>> = {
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

const bundling = (folder: string, entry: string): BuildOptions & { write: false } => ({
  stdin: { contents: `export * from "${entry}";`, resolveDir: folder },
  // Without this, the repository's own paths would lead back to the source.
  tsconfigRaw: {},
  bundle: true,
  minify: true,
  format: "esm",
  write: false,
});

/** A shipped bundle of each kind, and the options that change which code it loads. */
const kinds: Readonly<Record<string, { readonly bundle: string; readonly period?: number }>> = {
  floor: { bundle: "cart" },
  arm: { bundle: "arm6" },
  "soft-min": { bundle: "obstacles2" },
  "soft-min, with a period": { bundle: "obstacles2", period: 0.01 },
  "term-sum: Gaussians": { bundle: "paper-hjb8" },
  "term-sum: periodic": { bundle: "paper-heat10" },
};

/** Loads a bundle and plans, by when all that `control` needs is loaded. */
const JOB = `
import { readFileSync } from "node:fs";
import { isRobotBundle, loadRuntime } from "./stdin.mjs";
const [path, options] = process.argv.slice(2);
const runtime = await loadRuntime(readFileSync(path), JSON.parse(options));
if (isRobotBundle(runtime.bundle))
  await runtime.setMap({ width: 40, height: 40, resolution: 0.05, origin: [-1, -1, 0], data: new Int8Array(1600) });
await runtime.fit((x) => Math.sin(Math.PI * x[0]), isRobotBundle(runtime.bundle) ? {} : { timeBudgetMs: 50 });
await runtime.dispose();
`;

/**
 * Splits "thetaflow" into chunks, as for a page, and weighs those that each kind of bundle is seen to load. Each is
 * gzipped by itself, as a server sends it. "thetaflow" must resolve from `folder`.
 */
export async function weighKinds(folder: string): Promise<KindSizes> {
  const outdir = await mkdtemp(join(tmpdir(), "thetaflow-chunks-"));
  try {
    const splitting = { splitting: true, outdir, outExtension: { ".js": ".mjs" } };
    const { outputFiles } = await build({ ...bundling(folder, "thetaflow"), ...splitting });
    for (const { path, text } of outputFiles) await writeFile(path, `${text}\nconsole.log("${basename(path)}");`);
    await writeFile(join(outdir, "job.mjs"), JOB);
    const sizes: Record<string, Size> = {};
    for (const [kind, { bundle, ...options }] of Object.entries(kinds)) {
      const command = ["job.mjs", inRepository(`examples/bundles/${bundle}.msgpack`), JSON.stringify(options)];
      const loaded = (await promisify(execFile)(process.execPath, command, { cwd: outdir })).stdout.split("\n");
      const chunks = outputFiles.filter(({ path }) => loaded.includes(basename(path)));
      sizes[kind] = sizeOf(
        chunks.map(({ contents }) => contents),
        9,
      );
    }
    return sizes;
  } finally {
    await rm(outdir, { recursive: true });
  }
}

/** `folder` holds the compiled package. */
export async function weighShipment(folder: string, engine: EngineName): Promise<Shipment> {
  const { entry, platform, binaries: paths } = packagings[engine];
  const binaries = sizeOf(await Promise.all((await paths()).map((path) => readFile(path))), 6);
  if (engine === "built-in") {
    const sizes = await weighKinds(folder);
    return { script: Object.values(sizes).reduce((a, b) => (b.gzipped > a.gzipped ? b : a)), kinds: sizes, binaries };
  }
  const { outputFiles } = await build({ ...bundling(folder, entry), platform, external: ["*.node"] });
  return { script: sizeOf([outputFiles[0].contents], 9), binaries };
}
