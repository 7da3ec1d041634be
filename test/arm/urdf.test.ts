import { mkdirSync, writeFileSync } from "node:fs";
import loadMujoco from "@mujoco/mujoco";
import test from "ava";
import { Contacts } from "../../runtime/arm/kinematics/contacts.js";
import { postureOf } from "../../runtime/arm/kinematics/posture.js";
import { seededRandom } from "../../runtime/core/numerics/random.js";
import { loadProblem } from "../../trainer/index.js";
import { meshPath, parseStl } from "../../trainer/arm/problem/meshes.js";
import { PoseSampler } from "../../trainer/arm/problem/room.js";
import { parseUrdf } from "../../trainer/arm/problem/urdf.js";
import { assertClose, assertRefuses } from "../support/assertions.js";
import { folderWith } from "../support/folder.js";
import { shipped } from "./support.js";

const LIMIT = '<limit lower="-1" upper="1" velocity="2" effort="1"/>';
const ball = (xyz = "0.3 0 0") =>
  `<collision><origin xyz="${xyz}"/><geometry><sphere radius="0.02"/></geometry></collision>`;
const link = (name, inner = ball()) => `<link name="${name}">${inner}</link>`;
const joint = (name, type, parent, child, inner = LIMIT) =>
  `<joint name="${name}" type="${type}"><parent link="${parent}"/><child link="${child}"/>${inner}</joint>`;
const robot = (...parts) => `<?xml version="1.0"?>\n<robot name="r">\n${parts.join("\n")}\n</robot>`;
const simple = (inner = LIMIT, type = "revolute", shape = ball()) =>
  robot(link("base", ""), link("tip", shape), joint("j", type, "base", "tip", inner));
const withMesh = (filename) =>
  simple(
    LIMIT,
    "revolute",
    `<collision><geometry><mesh filename="${filename}" scale="0.001 0.001 0.001"/></geometry></collision>`,
  );

async function armOf(t, urdf, keys = {}, files = {}) {
  const path = folderWith(t, { "r.urdf": urdf, ...files });
  return (await loadProblem({ arm: { urdf: path("r.urdf"), tool: "tip", period: 0.01, ...keys } })).arm;
}

/** Every kind of joint, out of order, with skew and default axes, a mounting, and a gripper off the chain. */
const tree = robot(
  joint(
    "wrist",
    "continuous",
    "slider",
    "hand",
    '<origin xyz="0 .1 0" rpy="1 0 -2"/><axis xyz="0 0 -1"/><limit velocity="3" effort="1"/>',
  ),
  joint("mount", "fixed", "world", "base", '<origin xyz="1 2 3e-1" rpy="0.3 -0.4 0.5"/>'),
  joint("shoulder", "revolute", "base", "upper", `<origin rpy="0.1 0.2 0.3"/>${LIMIT}`),
  joint("slide", "prismatic", "upper", "slider", `<origin xyz="0.4 0 0"/><axis xyz="1 2 2"/>${LIMIT}`),
  joint(
    "left",
    "prismatic",
    "hand",
    "finger",
    '<axis xyz="0 1 0"/><limit lower="0.01" upper="0.05" velocity="1" effort="1"/>',
  ),
  joint("flange", "fixed", "hand", "tip", '<origin xyz="0 0 0.2" rpy="3 0 0"/>'),
  link("world", ""),
  ...["base", "upper", "slider", "hand", "finger", "tip"].map((name, n) => link(name, ball(`0.${n} 0.2 -0.1`))),
  '<!-- ${not xacro} --><transmission name="t"><joint name="shoulder"/></transmission>',
);

test("links, spheres and the tool are where MuJoCo's reader of URDF puts them", async (t) => {
  const arm = await armOf(t, tree);
  t.deepEqual(
    arm.joints.map(({ name, low, high, rate }) => [name, low, high, rate]),
    [
      ["shoulder", -1, 1, 2],
      ["slide", -1, 1, 2],
      ["wrist", -Math.PI, Math.PI, 3],
    ],
  );
  const mujoco = await loadMujoco();
  const model = mujoco.MjModel.from_xml_string(
    tree.replace("</robot>", '<mujoco><compiler fusestatic="false"/></mujoco></robot>'),
  );
  const data = new mujoco.MjData(model);
  const angles = Float64Array.of(0.7, -0.3, 2.5);
  data.qpos.set([...angles, 0.01]);
  mujoco.mj_kinematics(model, data);
  const posture = postureOf(arm, new Contacts(arm), angles);
  for (const [name, pose] of [
    ...arm.links.map((name, n) => [name, posture.links[n]] as const),
    ["tip", posture.tool] as const,
  ]) {
    const body = mujoco.mj_name2id(model, mujoco.mjtObj.mjOBJ_BODY.value, name);
    const [w, ...vector] = data.xquat.slice(4 * body, 4 * body + 4);
    assertClose(t, pose.position, data.xpos.slice(3 * body, 3 * body + 3), 1e-9);
    assertClose(
      t,
      pose.orientation,
      [...vector, w].map((entry) => entry * Math.sign(w)),
      1e-9,
    );
  }
  const sorted = (numbers) => Float64Array.from(numbers).sort();
  assertClose(t, sorted(posture.spheres.flatMap(({ centre }) => centre)), sorted(data.geom_xpos), 1e-9);
});

test("arm6 has the kinematics of its Denavit–Hartenberg table", async (t) => {
  const { arm } = await loadProblem("examples/bundles/arm6.yaml");
  const tool = (...angles) => postureOf(arm, new Contacts(arm), Float64Array.from(angles)).tool.position;
  assertClose(t, tool(0, 0, 0, 0, 0, 0), [-0.8172, -0.2329, 0.0628], 1e-12);
  assertClose(t, tool(0, -Math.PI / 2, 0, -Math.PI / 2, 0, 0), [0, -0.2329, 1.0794], 1e-12);
  t.like(shipped("arm6").arm, { cellPairs: arm.cellPairs, selfPairs: arm.selfPairs, margin: arm.margin });
});

test("held joints, mimics, soft limits and narrowed ranges", async (t) => {
  const mimic = `<axis xyz="0 0 1"/>${LIMIT}<mimic joint="a" multiplier="-2" offset="0.1"/>`;
  const soft = `${LIMIT}<safety_controller soft_lower_limit="-0.9" soft_upper_limit="5" k_velocity="1"/>`;
  const urdf = robot(
    ...[link("base", ""), link("tip", ""), link("a", ball("0 0 0")), link("b", ball("0 0 0"))],
    ...[
      joint("j", "revolute", "base", "tip", soft),
      joint("a", "prismatic", "tip", "a"),
      joint("b", "prismatic", "tip", "b", mimic),
    ],
  );
  const arm = await armOf(t, urdf, { joints: { a: { hold: 0.25 }, j: { high: 0.5, rate: 1 } } });
  t.like(arm.joints[0], { low: -0.9, high: 0.5, rate: 1 });
  assertClose(
    t,
    arm.spheres.flatMap(({ centre }) => centre),
    [0.25, 0, 0, 0, 0, -0.4],
    1e-12,
  );
});

test("a URDF reads alike in any encoding and spelling", async (t) => {
  const plain = simple(`<origin xyz="1 0 0.5"/>${LIMIT}`).replaceAll("tip", "tïp");
  const variants = [
    Buffer.from(`\uFEFF${plain.replaceAll("\n", "\r\n")}`, "utf16le"),
    Buffer.from(plain.replace("?>", ' encoding="ISO-8859-1"?>'), "latin1"),
    Buffer.from(`\n${plain.replaceAll('"', "'").replace("1 0 0.5", " +1.\n\t0E0  .5 ").replace("ï", "&#239;")}`),
    Buffer.from(plain.replace("0.5", '0.5" quat_xyzw="0 0 0 2')),
  ];
  for (const bytes of variants) t.deepEqual(await parseUrdf(bytes), await parseUrdf(Buffer.from(plain)));
});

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
  t.true(spheres.length > 1 && spheres.every(({ centre, radius }) => centre[0] < 0.1 && radius < 0.02));
});

test("package:// is found around the URDF, beside it, by its manifest, or where the problem says", (t) => {
  const path = folderWith(t);
  for (const folder of ["src/main/urdf", "src/grip"]) mkdirSync(path(folder), { recursive: true });
  writeFileSync(path("src/main/package.xml"), "<package><name>my_arm</name></package>");
  const paths = { folder: path("src/main/urdf"), packages: new Map([["far", path("elsewhere")]]) };
  const folders = { main: "src/main", my_arm: "src/main", grip: "src/grip", far: "elsewhere" };
  for (const [name, folder] of Object.entries(folders))
    t.is(meshPath(`package://${name}/m/a.stl`, paths), path(`${folder}/m/a.stl`));
  t.is(meshPath(`file://${path("a.stl")}`, paths), path("a.stl"));
  t.is(meshPath("../a.stl", paths), path("src/main/a.stl"));
});

test("pairs are left out only if their links always touch, or they never can", async (t) => {
  const { arm } = await loadProblem("examples/bundles/arm6.yaml");
  const all = arm.spheres.flatMap((a, i) => arm.spheres.flatMap((b, j) => (a.link < b.link ? [[i, j] as const] : [])));
  const [contacts, sampler, random] = [
    new Contacts({ ...arm, cellPairs: [], selfPairs: all }),
    new PoseSampler(arm),
    seededRandom(9),
  ];
  const touches = all.map(() => 0);
  for (let n = 0; n < 20_000; n++) {
    contacts.measure(sampler.any(random));
    contacts.gaps.forEach((gap, pair) => (touches[pair] += Number(gap < 0)));
  }
  t.deepEqual(
    arm.selfPairs,
    all.filter((_, pair) => touches[pair] > 0 && touches[pair] < 20_000),
  );
});

const floor = { kind: "plane", name: "floor", point: [0, 0, -1], normal: [0, 0, -1] };

test("a shape is left out for a sphere that no joint moves towards it, or where the problem lets them touch", async (t) => {
  t.deepEqual((await armOf(t, simple(`<axis xyz="0 0 1"/>${LIMIT}`), { cell: [floor] })).cellPairs, []);
  t.deepEqual(
    (await armOf(t, simple(`<axis xyz="0 1 0"/>${LIMIT}`), { cell: [floor], mayTouch: [["floor", "tip"]] })).cellPairs,
    [],
  );
});

const faults: [string, RegExp, object?][] = [
  [simple("<xacro:limits/>"), /r\.urdf: this is xacro.*xacro FILE -o/],
  [simple('<origin xyz="${a} 0 0"/>'), /this is xacro/],
  [withMesh("a.dae"), /link "tip": the mesh a\.dae is not STL.*convert it/],
  [withMesh("a.stl"), /there is no mesh at .*a\.stl: correct/],
  [withMesh("package://nowhere_at_all/a.stl"), /cannot find the package "nowhere_at_all".*arm\.packages/],
  [simple().replace("</joint>", ""), /not valid XML, on line \d/],
  ["<sdf/>", /not a URDF.*<sdf>/],
  [simple(""), /joint "j" has no <limit>/],
  [simple('<limit velocity="1"/>'), /joint "j" has no range/],
  [simple("", "continuous"), /joint "j" has no greatest speed/],
  [simple(`<origin xyz="0,5 0 0"/>${LIMIT}`), /joint "j" <origin> xyz must be 3 numbers, not "0,5 0 0"/],
  [simple(`<axis xyz="0 0 0"/>${LIMIT}`), /<axis> xyz must not be zero/],
  [simple(LIMIT, "revolut"), /did you mean "revolute"/],
  [simple("", "floating"), /is floating.*hold/],
  [simple("", "fixed"), /from 1 to 12 joints must move/],
  [simple(LIMIT, "revolute", ""), /no moving link has a <collision>/],
  [robot(link("base"), link("tip")), /one tree.*"tip"/],
  [robot(link("base"), link("tip"), joint("j", "fixed", "base", "top")), /"top", which is not in the file/],
  [simple(), /arm\.tool: nothing is named "top" \(did you mean "tip"/, { tool: "top" }],
  [simple(), /must keep within the URDF's range/, { joints: { j: { high: 2 } } }],
  [simple(), /arm\.joints\.j\.lo is not a known key/, { joints: { j: { lo: 0 } } }],
  [simple(), /arm\.cell\[0\]\.normal must not be zero/, { cell: [{ ...floor, normal: [0, 0, 0] }] }],
  [
    simple(`<axis xyz="0 1 0"/>${LIMIT}`),
    /the link "tip" and "floor" are within the margin in 100 %/,
    { cell: [floor] },
  ],
  [
    simple(),
    /no clear pose puts the tool in arm\.workspace\[0\]/,
    { workspace: [{ low: [5, 5, 5], high: [6, 6, 6] }] },
  ],
];

test("what cannot be read is named, with its remedy", async (t) => {
  for (const [urdf, message, keys] of faults)
    await assertRefuses(t, () => armOf(t, urdf, keys), "bad-problem", message);
  await assertRefuses(
    t,
    () => armOf(t, "", { urdf: "none.urdf" }),
    "unreadable-file",
    /none\.urdf: there is no such file/,
  );
});
