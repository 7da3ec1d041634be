// Compiles each AssemblyScript kernel to a module that exports its bytes. Name kernels to build only those.
import { mkdir, readdir, writeFile } from "node:fs/promises";
import asc from "assemblyscript/asc";

const [SOURCES, BINARIES] = ["runtime/wasm/assembly", "runtime/wasm/binaries"];
const FLAGS = "-O3 --noAssert --runtime stub --enable simd --importMemory --noExportMemory --use abort=".split(" ");

async function compile(name: string): Promise<string> {
  let base64 = "";
  const { error, stderr } = await asc.main([`${SOURCES}/${name}.ts`, "--outFile", "kernel.wasm", ...FLAGS], {
    writeFile: (_, contents) => void (base64 = Buffer.from(contents).toString("base64")),
  });
  if (error) throw new Error(`${name} does not compile:\n${stderr.toString()}`);
  return base64;
}

// Folders under SOURCES hold what kernels share.
const all = (await readdir(SOURCES)).filter((file) => file.endsWith(".ts")).map((file) => file.slice(0, -3));
await mkdir(BINARIES, { recursive: true });
for (const name of process.argv.length > 2 ? process.argv.slice(2) : all) {
  await writeFile(`${BINARIES}/${name}.ts`, `export const binary: string = "${await compile(name)}";\n`);
}
