// The package as users get it. This takes minutes and needs a registry, so it runs only under `npm run test:package`.
import { readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import test from "ava";
import * as esbuild from "esbuild";
import * as vite from "vite";
import { assertClose } from "../support/assertions.js";
import { install, pack, projectWith, run, snapshot, tool, scratch } from "./scratch.js";

const PEERS = ["@tensorflow/tfjs", "@tensorflow/tfjs-backend-wasm", "yaml", "onnxruntime-node", "onnxruntime-web"];
const projects = {};
let repository;
let tarball;

test.before(async () => {
  repository = await snapshot();
  tarball = await pack(repository);
});
test.after.always(() => rm(scratch, { recursive: true, force: true }));

const job = async (project, ...args) => JSON.parse(await run(project, ["node", "job.mjs", ...args]));
const thetaflow = (project, ...args) => run(project, ["npx", "--no", "--", "thetaflow", ...args]);

/** For g = 2|x − goal|² and T = 1 the control is (4/5)(goal − x), and the fit of a quadratic is exact. */
function assertSolved(t, { status, control }) {
  t.is(status, "ok");
  assertClose(t, control, [0.8, 1.6], 1e-6);
}

const sources = { tarball: () => tarball, git: () => `git+${pathToFileURL(repository)}` };
for (const [name, source] of Object.entries(sources)) {
  test.serial(`${name}: installs with msgpackr alone, and runs the main job`, async (t) => {
    const project = (projects[name] = await projectWith(name, source()));
    const { packages } = JSON.parse(await readFile(join(project, "package-lock.json"), "utf8"));
    // msgpackr has an optional native accelerator, which we never load.
    const required = Object.keys(packages).filter((path) => path && !packages[path].optional);
    t.deepEqual(required, ["node_modules/msgpackr", "node_modules/thetaflow"]);
    assertSolved(t, await job(project, "thetaflow"));
  });

  test.serial(`${name}: whatever needs a missing peer gives the command that installs it`, async (t) => {
    const project = projects[name];
    await t.throwsAsync(job(project, "thetaflow/node"), { message: /npm install onnxruntime-node/ });
    await t.throwsAsync(job(project, "thetaflow/web"), { message: /npm install onnxruntime-web/ });
    await t.throwsAsync(thetaflow(project, "train", "tiny.yaml"), { message: /npm install .*yaml/ });
    await install(project, ["yaml"]);
    await t.throwsAsync(thetaflow(project, "train", "tiny.yaml"), { message: /npm install @tensorflow\/tfjs/ });
  });
}

test.serial("publint finds nothing", async (t) => {
  t.regex(await run(scratch, [tool("publint"), "run", tarball, "--strict"]), /All good/);
});

test.serial("are-the-types-wrong finds nothing for ES modules", async (t) => {
  await t.notThrowsAsync(run(scratch, [tool("attw"), tarball, "--profile", "esm-only"]));
});

test.serial("a strict TypeScript project compiles against it, with no peers", async (t) => {
  const options = ["--noEmit", "--strict", "--target", "es2022", "--module", "nodenext"];
  await t.notThrowsAsync(run(projects.tarball, [tool("tsc"), ...options, "types.mts"]));
});

/** Bundles a module for a browser, and returns Vite's warnings, among them any about Node's modules. */
async function viteBuild(project, input) {
  const warnings = [];
  const note = (message) => void warnings.push(message);
  const output = { entryFileNames: "page.js" };
  await vite.build({
    root: project,
    configFile: false,
    logLevel: "warn",
    customLogger: { ...vite.createLogger("silent"), warn: note, warnOnce: note },
    build: {
      assetsInlineLimit: 0,
      chunkSizeWarningLimit: Infinity,
      rolldownOptions: { input: join(project, input), preserveEntrySignatures: "strict", output },
    },
  });
  return warnings;
}

test.serial("Vite bundles it with no shims, and the result runs", async (t) => {
  const built = join(projects.tarball, "dist");
  t.deepEqual(await viteBuild(projects.tarball, "page.js"), []);
  const page = await import(pathToFileURL(join(built, "page.js")));
  assertSolved(t, await page.job((url) => readFile(join(built, url))));
});

test.serial("the core runtime is at most 60 KB gzipped, with msgpackr and the kernels", async (t) => {
  const stdin = { contents: 'export * from "thetaflow";', resolveDir: projects.tarball };
  const { outputFiles } = await esbuild.build({ stdin, bundle: true, minify: true, format: "esm", write: false });
  const { length } = gzipSync(outputFiles[0].contents, { level: 9 });
  t.log(`${length} bytes`);
  t.true(length <= 60_000);
});

for (const name of Object.keys(sources)) {
  test.serial(`${name}: with the peers added, it trains a bundle that every engine runs alike`, async (t) => {
    const project = projects[name];
    // Without this, onnxruntime-node downloads CUDA files that we never use.
    await install(project, PEERS, { ONNXRUNTIME_NODE_INSTALL: "skip" });
    await thetaflow(project, "train", "tiny.yaml", "--out", "tiny.msgpack", "--backend", "wasm");
    t.regex(await thetaflow(project, "inspect", "tiny.msgpack"), /corrected/);
    const { control } = await job(project, "thetaflow", "tiny.msgpack");
    for (const entry of ["thetaflow/node", "thetaflow/web"]) {
      assertSolved(t, await job(project, entry));
      // A learned field is followed to 1e-3, and the engines' roundings may lead to different steps.
      assertClose(t, (await job(project, entry, "tiny.msgpack")).control, control, 1e-2);
    }
  });
}

test.serial("Vite bundles thetaflow/web with no shims, and brings onnxruntime's wasm along", async (t) => {
  t.deepEqual(await viteBuild(projects.tarball, "web-page.js"), []);
  t.true((await readdir(join(projects.tarball, "dist", "assets"))).some((file) => file.endsWith(".wasm")));
});
