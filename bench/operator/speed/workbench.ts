// Measurements run on compiled JavaScript, each in a process of its own: a TypeScript loader would add its own time and
// memory, and one problem's run would shape the code that V8 compiles for the next.
import { execFileSync } from "node:child_process";
import { mkdir, mkdtemp, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import type { measurements } from "./child.js";

type Name = keyof typeof measurements;
type Measure<Of extends Name> = Awaited<ReturnType<(typeof measurements)[Of]>>["measure"];

export interface Workbench {
  /** Holds the compiled tree, laid out as the repository is. */
  readonly folder: string;
  measure<Of extends Name>(name: Of, request: Parameters<Measure<Of>>[0]): Awaited<ReturnType<Measure<Of>>>;
  remove(): Promise<void>;
}

export const inRepository = (path: string): string => fileURLToPath(new URL(`../../../${path}`, import.meta.url));

async function sourcesIn(folder: string): Promise<string[]> {
  const paths = await readdir(inRepository(folder), { recursive: true });
  const isSource = (path: string): boolean => path.endsWith(".ts") && !path.includes("assembly");
  return paths.filter(isSource).map((path) => inRepository(join(folder, path)));
}

/** Compiles today's source file by file, as `npm run build` does, so that a stale dist/ is never what is measured. */
export async function openWorkbench(): Promise<Workbench> {
  // Within the repository, where the dependencies resolve.
  await mkdir(inRepository("out"), { recursive: true });
  const folder = await mkdtemp(inRepository("out/bench-"));
  const sources = await Promise.all(["formats", "runtime", "trainer", "bench/operator/speed"].map(sourcesIn));
  const entryPoints = [...sources.flat(), inRepository("bench/operator/mppi.ts")];
  await build({ entryPoints, outbase: inRepository("."), outdir: folder, format: "esm", target: "es2023" });
  const manifest = await readFile(inRepository("package.json"), "utf8");
  await writeFile(join(folder, "package.json"), manifest.replaceAll("./dist/", "./"));
  return {
    folder,
    measure(name, request) {
      const command = [join(folder, "bench/operator/speed/child.js"), name, JSON.stringify(request)];
      return JSON.parse(execFileSync(process.execPath, command, { encoding: "utf8", stdio: ["ignore", "pipe", 2] }));
    },
    remove: () => rm(folder, { recursive: true }),
  };
}
