// Every shipped bundle on the oldest onnxruntimes that package.json accepts. This needs a registry, and a build.
import { cp, mkdir, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import test from "ava";
import { assertClose } from "../support/assertions.js";
import { install, run, scratch } from "./scratch.js";

const manifest = JSON.parse(await readFile("package.json", "utf8"));
const oldest = (name) => `${name}@${/[\d.]+/.exec(manifest.peerDependencies[name])[0]}`;

/** Prints each bundle's field at one point, on the entry point's engine and on the built-in one. */
const program = `
  import { readFileSync } from "node:fs";
  import { decodeBundle } from "thetaflow/formats";
  const [entry, ...files] = process.argv.slice(1);
  const { builtIn, loadRuntime, ortNode, ortWeb } = await import(entry);
  const fields = {};
  for (const file of files) {
    const bytes = readFileSync("examples/bundles/" + file);
    const { field, equation } = decodeBundle(bytes);
    await (await loadRuntime(bytes, { period: equation?.constraints && 0.02 })).dispose();
    if (!field?.onnx.length) continue;
    fields[file] = [];
    for (const engine of [ortNode ?? ortWeb(), builtIn]) {
      const session = await engine.load(field.onnx, { simd: true });
      const input = Float64Array.from({ length: 2 * session.inputWidth }, (_, n) => Math.sin(n) / 4);
      const output = new Float64Array(2 * session.outputWidth);
      await session.run(input, output);
      await session.dispose();
      const largest = Math.max(...output.map(Math.abs));
      fields[file].push([largest, ...output.map((entry) => entry / largest)]);
    }
  }
  console.log(JSON.stringify(fields));`;

test.after.always(() => rm(scratch, { recursive: true, force: true }));

for (const [entry, engine] of [
  ["thetaflow/node", oldest("onnxruntime-node")],
  ["thetaflow/web", oldest("onnxruntime-web")],
  // The last version known to refuse a model whose nodes have no names.
  ["thetaflow/web", "onnxruntime-web@1.21.0"],
]) {
  test.serial(`${engine} loads every shipped bundle, and agrees with the built-in engine`, async (t) => {
    const project = join(scratch, engine);
    await mkdir(project);
    const { name, type, exports, dependencies } = manifest;
    await writeFile(join(project, "package.json"), JSON.stringify({ name, type, exports, dependencies }));
    for (const folder of ["dist", "examples/bundles"]) await cp(folder, join(project, folder), { recursive: true });
    // The only install script is onnxruntime-node's download of CUDA files.
    await install(project, ["--ignore-scripts", engine]);
    const files = (await readdir("examples/bundles")).filter((file) => file.endsWith(".msgpack"));
    const printed = await run(project, ["node", "--input-type=module", "--eval", program, entry, ...files]);
    const fields = JSON.parse(printed);
    t.true("paper-hjb8.msgpack" in fields);
    // float32 rounds at 6e-8, and a field is up to a hundred operations deep.
    for (const [theirs, ours] of Object.values<number[][]>(fields)) assertClose(t, theirs, ours, 1e-4);
  });
}
