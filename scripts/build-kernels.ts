// Compiles each AssemblyScript kernel to a module that exports its bytes. Name kernels to build only those.
import { mkdir, readdir, writeFile } from "node:fs/promises";
import asc from "assemblyscript/asc";

const ROOTS = ["runtime/wasm", "trainer/wasm"];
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
  await mkdir(`${root}/binaries`, { recursive: true });
  // Folders under assembly/ hold what kernels share.
  const files = (await readdir(`${root}/assembly`)).filter((file) => file.endsWith(".ts"));
  for (const file of files.filter((name) => named.length === 0 || named.includes(name))) {
    const base64 = await compile(`${root}/assembly/${file}`);
    await writeFile(`${root}/binaries/${file}`, `export const binary: string = "${base64}";\n`);
  }
}
