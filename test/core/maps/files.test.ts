import { readFileSync, truncateSync } from "node:fs";
import { pathToFileURL } from "node:url";
import test from "ava";
import { build } from "esbuild";
import fc from "fast-check";
import * as anywhere from "../../../runtime/floor/maps/index.js";
import { encodeMap, readMap, readPicture, writeMap } from "../../../runtime/floor/maps/node.js";
import { assertRefuses } from "../../support/assertions.js";
import { folderWith } from "../../support/folder.js";
import { cellsOf, pgmOf, yamlWith } from "./support.js";

const image = pgmOf(0, 205, 254);
const plain = {
  width: 3,
  height: 1,
  resolution: 0.05,
  origin: [1, -2, 0],
  data: Int8Array.of(100, -1, 0),
  warnings: [],
};
const greyPixels = (...pixels: number[][]) => ({
  width: pixels.length,
  height: 1,
  data: pixels.flatMap(([v, alpha]) => [v, v, v, alpha]),
});

test("a path, a file URL, bytes and text give the same grid", async (t) => {
  const path = folderWith(t, { "map.yaml": yamlWith(), "map.pgm": image })("map.yaml");
  const buffers = { yaml: new TextEncoder().encode(yamlWith()).buffer, image: Uint8Array.from(image).buffer };
  for (const source of [path, pathToFileURL(path), pathToFileURL(path).href, buffers, { yaml: yamlWith(), image }]) {
    t.deepEqual(await readMap(source), plain);
  }
});

test("each mode reads shades as Nav2 does", async (t) => {
  const shades = pgmOf(0, 89, 90, 100, 101, 205, 206);
  t.deepEqual(await cellsOf(shades), [100, 100, -1, -1, -1, -1, 0]);
  t.deepEqual(await cellsOf(shades, { negate: "yes" }), [0, -1, -1, -1, -1, 100, 100]);
  t.deepEqual(await cellsOf(shades, { mode: "scale" }), [100, 100, 99, 91, 90, 0, 0]);
  t.deepEqual(await cellsOf(shades, { mode: "raw", negate: 1 }), [0, 89, 90, 100, -1, -1, -1]);
});

test("a shade on a threshold is free or occupied, in float32", async (t) => {
  t.deepEqual(await cellsOf(pgmOf(102, 103, 204, 203), { occupied_thresh: 0.6, free_thresh: 0.2 }), [100, -1, 0, -1]);
  // 1 − 0.6 falls just short of 0.4 in float32.
  t.deepEqual(await cellsOf(pgmOf(152, 153), { occupied_thresh: 0.4 }), [100, -1]);
});

test("a pixel that is not opaque is unknown, except in raw mode", async (t) => {
  const pixels = greyPixels([0, 255], [0, 254], [255, 0]);
  for (const mode of ["trinary", "scale"]) t.deepEqual(await cellsOf(pixels, { mode }), [100, -1, -1]);
  t.deepEqual(await cellsOf(pixels, { mode: "raw" }), [0, 0, -1]);
});

test("YAML is taken as tools and editors write it", async (t) => {
  const changes = [
    { mode: "Trinary" },
    { resolution: '"5e-2"' },
    { negate: "False" },
    { negate: undefined },
    { extra: "{a: 1}" },
  ];
  const windows = `\uFEFF${yamlWith().replaceAll("\n", "\r\n")}`;
  for (const yaml of [
    ...changes.map(yamlWith),
    yamlWith().replaceAll(": ", ":\u00a0"),
    windows,
    Buffer.from(windows, "utf16le"),
  ]) {
    t.deepEqual(await readMap({ yaml, image }), plain);
  }
});

test("what was guessed, or looks wrong, gets a warning", async (t) => {
  const read = (changes, pgm = image) => readMap({ yaml: yamlWith(changes), image: pgm });
  const warnings = ["the origin's yaw is -nan, and was taken as 0"];
  t.deepEqual(await read({ origin: "[1, -2, -nan]" }), { ...plain, warnings });
  t.regex((await read({ free_thresh: 0.25 })).warnings.join(), /^free_thresh is 0.25, so 1 cells of grey 205/);
  t.deepEqual((await read({ free_thresh: 0.25 }, pgmOf(0, 254))).warnings, []);
  t.regex((await read({}, pgmOf(0, 205))).warnings.join(), /no cell is free/);
});

test("an image under another machine's path is found beside the YAML", async (t) => {
  for (const name of ["/no/such/folder/007", "C:\\maps\\007", "package://robot/maps/007"]) {
    const map = await readMap(folderWith(t, { "map.yaml": yamlWith({ image: name }), "007": image })("map.yaml"));
    t.deepEqual(map.data, plain.data);
    t.regex(map.warnings.join(), /there is no image at/);
  }
});

test("a fault names its file and its cause", async (t) => {
  const refuses = (yaml, message, code: "bad-map" | "unreadable-file" | "over-limit" = "bad-map") =>
    assertRefuses(t, () => readMap(folderWith(t, { "map.yaml": yaml, "map.pgm": image })("map.yaml")), code, message);
  await refuses(yamlWith({ resolution: undefined }), /map.yaml: resolution is missing/);
  await refuses(yamlWith({ resolution: "0,05" }), /resolution must be written with a decimal point/);
  await refuses(yamlWith({ origin: "[0, 0]" }), /origin must be \[x, y, yaw\]/);
  await refuses(yamlWith({ origin: "[nan, 0, 0]" }), /origin\[0\] must be a finite number/);
  await refuses(yamlWith({ occupied_thresh: 65 }), /occupied_thresh must be from 0 to 1, not 65/);
  await refuses(yamlWith({ mode: "binary" }), /mode must be trinary, scale or raw/);
  await refuses(yamlWith({ negate: "maybe" }), /negate must be/);
  await refuses(yamlWith({ image: undefined }), /image is missing/);
  await refuses(yamlWith({ image: "gone.pgm" }), /gone.pgm: there is no such file/, "unreadable-file");
  await refuses("origin: [", /not valid YAML/);
  await refuses("", /is empty/);
  await refuses("map.pgm", /must be keys such as/);
  await refuses(image, /this is an image/);
  await refuses("#".repeat(2 ** 21), /at most 1048576 bytes/, "over-limit");
  await assertRefuses(t, () => anywhere.readMap("map.yaml" as never), "bad-input", /in Node only/);
  await assertRefuses(t, () => readMap({ yaml: yamlWith(), image: "map.pgm" as never }), "bad-input", /the image must/);
});

test("a file too large for Node to read is refused from its header", async (t) => {
  const at = folderWith(t, { "map.yaml": yamlWith(), "map.pgm": "P5 50000 50000 255\n" });
  truncateSync(at("map.pgm"), 50000 ** 2);
  await assertRefuses(t, () => readMap(at("map.yaml")), "over-limit", /map.pgm: .* not 50000 by 50000/);
});

test("a picture's dark pixels are walls, and its clear ones floor", async (t) => {
  const pixels = greyPixels([0, 255], [128, 255], [205, 255], [255, 255], [0, 0], [0, 128]);
  const read = async (options) => [...(await readPicture(pixels, { resolution: 0.1, ...options })).data];
  t.deepEqual(await read({}), [100, 100, 0, 0, 0, 100]);
  t.deepEqual(await read({ threshold: 0.9 }), [100, 0, 0, 0, 0, 0]);
  t.deepEqual(await read({ negate: true }), [0, 100, 100, 100, 0, 0]);
  t.regex((await readPicture(pgmOf(255), { resolution: 1 })).warnings.join(), /no walls/);
  t.regex((await readPicture(pgmOf(0), { resolution: 1 })).warnings.join(), /most of the picture/);
  await assertRefuses(t, () => read({ resolution: undefined }), "bad-option", /needs a resolution/);
  await assertRefuses(t, () => readPicture({ ...pixels, width: 2 }, { resolution: 1 }), "bad-input", /8 numbers/);
});

test("the office is the same with its YAML or without, and keeps its unmapped space", async (t) => {
  const office = await readMap("examples/maps/office.yaml");
  t.like(office, { width: 496, height: 336, warnings: [] });
  t.is(office.data[0], -1);
  t.deepEqual(await readPicture("examples/maps/office.png", { resolution: 0.05, origin: office.origin }), office);
});

test("any grid that is written reads back the same", async (t) => {
  const six = (cell) => fc.array(cell, { minLength: 6, maxLength: 6 });
  const cells = fc.oneof(six(fc.constantFrom(-1, 0, 100)), six(fc.integer({ min: -1, max: 100 })));
  const property = fc.asyncProperty(cells, async (data: number[]) => {
    const grid = { width: 2, height: 3, resolution: 1e-7, origin: [500000.125, -4e6, 0.3], data: Int8Array.from(data) };
    t.like(await readMap(encodeMap(grid)), grid);
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
  const at = folderWith(t);
  await writeMap(at("floor #2.yaml"), plain);
  t.deepEqual(await readMap(at("floor #2.yaml")), plain);
  t.deepEqual([...readFileSync(at("floor #2.pgm")).subarray(-3)], [0, 205, 254]);
  await assertRefuses(t, () => writeMap(at("map.pgm"), plain), "bad-input", /ends in .yaml/);
  await assertRefuses(t, () => writeMap(at("none/map.yaml"), plain), "unwritable-file", /Cannot write/);
  await assertRefuses(t, () => encodeMap({ ...plain, data: [0, 0.5, 0] }), "bad-input", /data\[1\]/);
});

test("the browser's entry bundles with nothing of Node's, and reads a PNG map", async (t) => {
  const { outputFiles } = await build({
    entryPoints: ["runtime/floor/maps/index.ts"],
    bundle: true,
    platform: "browser",
    format: "esm",
    write: false,
  });
  const bundled = await import(pathToFileURL(folderWith(t, { "maps.mjs": outputFiles[0].text })("maps.mjs")).href);
  const [yaml, png] = ["yaml", "png"].map((extension) => readFileSync(`examples/maps/office.${extension}`));
  t.deepEqual(await bundled.readMap({ yaml, image: png }), await readMap("examples/maps/office.yaml"));
});
