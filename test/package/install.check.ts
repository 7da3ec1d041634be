// The package as users get it. This takes minutes and needs a registry, so it runs only under `npm run test:package`.
import { readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import test from "ava";
import * as vite from "vite";
import { weighKinds } from "../../bench/operator/speed/shipped.js";
import { assertClose } from "../support/assertions.js";
import { programsOn } from "../support/programs.js";
import { install, pack, projectWith, run, snapshot, tool, scratch } from "./scratch.js";

const PEERS = ["@tensorflow/tfjs", "@tensorflow/tfjs-backend-wasm", "onnxruntime-node", "onnxruntime-web"];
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
  test.serial(`${name}: installs with msgpackr and yaml alone, and runs the main job`, async (t) => {
    const project = (projects[name] = await projectWith(name, source()));
    const { packages } = JSON.parse(await readFile(join(project, "package-lock.json"), "utf8"));
    // msgpackr has an optional native accelerator, which we never load.
    const required = Object.keys(packages).filter((path) => path && !packages[path].optional);
    t.deepEqual(required, ["node_modules/msgpackr", "node_modules/thetaflow", "node_modules/yaml"]);
    assertSolved(t, await job(project, "thetaflow"));
  });

  test.serial(`${name}: with no optional peer, each of the README's programs arrives`, async (t) => {
    for (const program of programsOn("README.md")) {
      t.regex(await run(projects[name], ["node", "--input-type=module", "--eval", program]), /^arrived /);
    }
  });

  test.serial(`${name}: with no optional peer, it drives across a ROS map and draws the trip`, async (t) => {
    const [project, map] = [projects[name], "node_modules/thetaflow/examples/maps/office.yaml"];
    t.regex(await thetaflow(project, "drive", map, "--from", "1,4.4", "--to", "22.8,14.6"), /^cart arrived/);
    t.regex(await readFile(join(project, "office.trip.svg"), "utf8"), /^<svg /);
  });

  test.serial(`${name}: with no optional peer, it exports a learned bundle as C that compiles`, async (t) => {
    await thetaflow(projects[name], "export", "obstacles4", "--period", "0.02", "--out", "firmware");
    await t.notThrowsAsync(run(join(projects[name], "firmware"), ["cc", "-std=c99", "-c", "obstacles4.c"]));
  });

  test.serial(`${name}: whatever needs a missing peer gives the command that installs it`, async (t) => {
    const project = projects[name];
    await t.throwsAsync(job(project, "thetaflow/node"), { message: /npm install onnxruntime-node/ });
    await t.throwsAsync(job(project, "thetaflow/web"), { message: /npm install onnxruntime-web/ });
    await t.throwsAsync(thetaflow(project, "train", "tiny.yaml"), { message: /npm install @tensorflow\/tfjs/ });
  });
}

test.serial("the package has every page and picture of the docs", async (t) => {
  const docsIn = async (folder) => (await readdir(join(folder, "docs"), { recursive: true })).sort();
  t.deepEqual(await docsIn(join(projects.tarball, "node_modules", "thetaflow")), await docsIn(repository));
});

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
      // Vite preloads a planner's chunks through the document, and the result is run in Node.
      modulePreload: false,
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

/** Gzipped bytes. The paper's ansätze have a small fit and no filter, so they keep to less than the others. */
const mostBytes = (kind) => (kind.startsWith("term-sum") ? 60_000 : 80_000);

test.serial("each kind of bundle loads no more than its share of code, with msgpackr and the kernels", async (t) => {
  const sizes = Object.entries(await weighKinds(projects.tarball));
  for (const [kind, { gzipped }] of sizes) t.log(`${kind}: ${gzipped} bytes`);
  // The lower bound would catch chunks that were loaded but not counted.
  t.deepEqual(
    sizes.filter(([kind, { gzipped }]) => !(gzipped > 20_000 && gzipped <= mostBytes(kind))),
    [],
  );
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
