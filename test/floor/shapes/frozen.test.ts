// A car's bundle in version 3. It is never regenerated: every later release must open it.
import { readFileSync } from "node:fs";
import test from "ava";
import { build } from "esbuild";
import { decodeBundle, encodeBundle } from "../../../formats/index.js";
import { loadProblem } from "../../../trainer/index.js";
import { floorOf } from "../support.js";
import { car, rover, trip, withLimits } from "./support.js";

test("a version 3 car opens whole, and drives", async (t) => {
  const bundle = decodeBundle(readFileSync("test/floor/fixtures/version-3-car.msgpack"));
  t.deepEqual(bundle.robot, {
    ...{
      drive: "car",
      radius: 0.5,
      footprint: [
        [0.4, 0.3],
        [-0.2, 0.25],
        [-0.2, -0.25],
        [0.4, -0.3],
      ],
    },
    ...{ wheelbase: 0.3, steering: 0.5, steeringRate: 2, speed: 1, reverse: 0.25, acceleration: 1.5, period: 0.1 },
  });
  t.is((await trip(bundle, floorOf(5, 4), [1, 1, 0], [3, 3, 2])).says, "arrived");
});

test("a footprint or a car needs version 3, which an older runtime refuses rather than misreads", (t) => {
  const discs = [rover, car].map((bundle) => withLimits(bundle, { footprint: undefined }));
  t.deepEqual(
    [rover, car, ...discs].map((bundle) => encodeBundle(bundle)[22]),
    [3, 3, 2, 3],
  );
});

test("the shipped bundles are those of the problem files beside them", async (t) => {
  for (const { name, robot } of [rover, car])
    t.deepEqual((await loadProblem(`examples/bundles/${name}.yaml`)).robot, robot);
});

test("a round robot loads no code of footprints or cars", async (t) => {
  const options = {
    bundle: true,
    write: false,
    metafile: true,
    format: "esm",
    packages: "external",
    outdir: "out",
    logLevel: "silent",
  };
  const { inputs } = (await build({ ...options, entryPoints: ["runtime/index.ts"] })).metafile;
  const loaded = new Set(["runtime/index.ts", "runtime/floor/planner.ts"]);
  for (const file of loaded) {
    for (const { path, kind, external } of inputs[file].imports)
      if (kind !== "dynamic-import" && !external) loaded.add(path);
  }
  const isOfShapes = (file) => /floor\/(shapes\/|drives\/car)/.test(file);
  t.true(loaded.has("runtime/floor/driving/pilot.ts") && Object.keys(inputs).some(isOfShapes));
  t.deepEqual([...loaded].filter(isOfShapes), []);
});
