// Compiles each AssemblyScript kernel to a module that exports its bytes. Name kernels to build only those.
import { mkdir, readdir, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import asc from "assemblyscript/asc";

const ROOTS = ["runtime", "trainer"];
const FLAGS = "-O3 --noAssert --runtime stub --enable simd --importMemory --noExportMemory --use abort=".split(" ");

async function compile(source: string): Promise<string> {
  let base64 = "";
  const { error, stderr } = await asc.main([source, "--outFile", "kernel.wasm", ...FLAGS], {
    writeFile: (_, contents) => void (base64 = Buffer.from(contents).toString("base64")),
  });
  if (error) throw new Error(`${source} does not compile:\n${stderr.toString()}`);
  return base64;
}

const named = process.argv.slice(2).map((name) => `${name}.ts`);
for (const root of ROOTS) {
  // A kernel stands directly in a folder named assembly. Folders under that hold what kernels share.
  const sources = (await readdir(root, { recursive: true }))
    .map((path) => join(root, path))
    .filter((path) => path.endsWith(".ts") && basename(dirname(path)) === "assembly");
  for (const source of sources.filter((path) => named.length === 0 || named.includes(basename(path)))) {
    const folder = join(source, "../../binaries");
    await mkdir(folder, { recursive: true });
    await writeFile(join(folder, basename(source)), `export const binary: string = "${await compile(source)}";\n`);
  }
}
