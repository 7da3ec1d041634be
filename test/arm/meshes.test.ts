import { mkdirSync, writeFileSync } from "node:fs";
import test from "ava";
import { parseCollada } from "../../trainer/arm/problem/collada.js";
import { disk } from "../../trainer/arm/problem/disk.js";
import { Locator } from "../../trainer/arm/problem/files.js";
import { parseObj, parseStl } from "../../trainer/arm/problem/meshes.js";
import { buildArm } from "../../trainer/arm/urdf.js";
import { assertClose, assertRefuses } from "../support/assertions.js";
import { folderWith } from "../support/folder.js";
import { armOf, withMesh } from "./robots.js";

const CORNERS = [0, 0, 0, 100, 0, 0, 0, 10, 0];
const textStl =
  "solid a\r\n facet normal 0 0 1\r\n  outer loop\r\n vertex 0 0 0\r\n vertex 1e2 0 0\r\n vertex 0 10 0\r\n endloop\r\n endfacet\r\nendsolid a";
/** As some exporters write it, with a header that begins like a text file. */
const binaryStl = Buffer.concat([
  Buffer.from("solid".padEnd(80)),
  Buffer.of(1, 0, 0, 0),
  Buffer.from(Float32Array.of(0, 0, 1, ...CORNERS).buffer),
  Buffer.alloc(2),
]);

test("STL is read as text or binary, scaled, and refused when cut short", async (t) => {
  for (const bytes of [Buffer.from(textStl), Buffer.from(textStl.replaceAll("\n", "")), binaryStl]) {
    t.deepEqual([...parseStl(bytes)], CORNERS);
    await assertRefuses(t, () => parseStl(bytes.subarray(0, -12)), "bad-problem", /cut short/);
  }
  const { spheres } = await armOf(t, withMesh("m.STL"), {}, { "m.STL": binaryStl });
  t.true(spheres.length > 1 && spheres.every(({ centre, radius }) => centre[0] < 0.101 && radius < 0.02));
});

test("an OBJ's faces are fanned, and may count back from the last vertex", async (t) => {
  const text =
    "# a square\r\nv 0 0 0\r\nv 1 0 0 1\r\nvn 0 0 1\r\nv 1 \\\r\n 1 0\r\nv\t0 1 0\r\nf 1//1 2/1/1 -2 -1 # one\r\n";
  t.deepEqual([...parseObj(Buffer.from(text))], [0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 0, 0, 1, 1, 0, 0, 1, 0]);
  await assertRefuses(t, () => parseObj(Buffer.from("v 0 0 0\nf 1 2 3")), "bad-problem", /names the vertex "2"/);
});

const collada = (primitive, node) =>
  Buffer.from(`<COLLADA><asset><unit meter="0.01"/><up_axis>Y_UP</up_axis></asset>
<library_geometries><geometry id="g"><mesh>
<source id="s"><float_array>0 0 0\n100 0 0 0 10 0</float_array></source>
<vertices id="v"><input semantic="POSITION" source="#s"/></vertices>
<${primitive}><input semantic="NORMAL" offset="0"/><input semantic="VERTEX" source="#v" offset="1"/><vcount>3</vcount><p>9 0 9 1 9 2</p></${primitive}>
</mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene id="w"><node id="g">${node}</node></visual_scene></library_visual_scenes>
<scene><instance_visual_scene url="#w"/></scene></COLLADA>`);

test("COLLADA is placed by its nodes and scaled by its unit, and an endless scene is refused", async (t) => {
  const inner = '<node><matrix>2 0 0 0 0 1 0 0 0 0 1 5 0 0 0 1</matrix><instance_geometry url="#g"/></node>';
  for (const primitive of ["triangles", "polylist", "polygons", "tristrips"]) {
    const corners = await parseCollada(
      collada(primitive, `<translate>100 0 0</translate><rotate>0 0 1 90</rotate>${inner}`),
    );
    assertClose(t, corners, [1, 0, 0.05, 1, 2, 0.05, 0.9, 0, 0.05], 1e-12);
  }
  await assertRefuses(
    t,
    () => parseCollada(collada("triangles", '<instance_node url="#g"/>')),
    "bad-problem",
    /endless/,
  );
});

test("a file is found by its package, its manifest, the problem's word, or the end of another machine's path", async (t) => {
  const path = folderWith(t);
  const folders = { main: "src/main", my_arm: "src/main", grip: "src/grip", far: "elsewhere" };
  for (const folder of Object.values(folders)) {
    mkdirSync(path(`${folder}/m`), { recursive: true });
    writeFileSync(path(`${folder}/m/a.stl`), folder);
  }
  writeFileSync(path("src/main/package.xml"), "<package><name>my_arm</name></package>");
  const locator = new Locator(disk, path("src/main/m/r.urdf"), new Map([["far", path("elsewhere")]]));
  const read = async (reference) => Buffer.from((await locator.locate(reference, "mesh")).bytes).toString();
  for (const [name, folder] of Object.entries(folders)) t.is(await read(`package://${name}/m/a.stl`), folder);
  t.deepEqual(
    [await read(`file://${path("elsewhere/m/a.stl")}`), await read("..\\..\\grip\\m\\a.stl")],
    ["elsewhere", "src/grip"],
  );
  t.deepEqual(locator.warnings, []);
  t.is(await read("file:///C:/no/such/share/grip/m/a.stl"), "src/grip");
  t.regex(locator.warnings.join(), /is not there, so .*a\.stl was read/);
});

test("files that were dropped with no folders make the same arm as those on disk", async (t) => {
  const urdf = withMesh("package://vendor/meshes/m.stl");
  const { bundle } = await buildArm(
    { urdf: "r.urdf", tool: "tip", period: 0.01 },
    { "r.urdf": urdf, "m.stl": textStl },
  );
  t.deepEqual(bundle.arm, await armOf(t, withMesh("m.stl"), {}, { "m.stl": textStl }));
  const unscaled = urdf.replace(/scale="[^"]*"/, "");
  await assertRefuses(t, () => armOf(t, unscaled, {}, { "m.stl": textStl }), "bad-problem", /in millimetres/);
});
