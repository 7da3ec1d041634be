import loadMujoco from "@mujoco/mujoco";
import test from "ava";
import { worldOf } from "../../runtime/arm/collision/changes.js";
import { postureOf } from "../../runtime/arm/posture.js";
import { seededRandom } from "../../runtime/core/numerics/random.js";
import { buildArm, linksOf } from "../../trainer/arm/urdf.js";
import { loadProblem } from "../../trainer/index.js";
import { assertClose, assertRefuses } from "../support/assertions.js";
import { gapOf } from "./plant.js";
import { armOf, ball, joint, LIMIT, link, robot, simple, withMesh } from "./robots.js";
import { shipped } from "./support.js";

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
  const posture = postureOf(worldOf(arm), angles);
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
  const tool = (...angles) => postureOf(worldOf(arm), Float64Array.from(angles)).tool.position;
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
  t.like(arm.joints[0], { low: -0.9, high: 0.5, rate: 1, stops: { low: -1, high: 0.5 } });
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
  for (const bytes of variants)
    t.deepEqual(await armOf(t, bytes, { tool: "tïp" }), await armOf(t, plain, { tool: "tïp" }));
});

test("pairs are left out only if their links always touch, or they never can", (t) => {
  const { arm } = shipped("arm6");
  const random = seededRandom(9);
  const all = arm.spheres.flatMap((a, i) => arm.spheres.flatMap((b, j) => (a.link < b.link ? [[i, j] as const] : [])));
  const touches = all.map(() => 0);
  for (let n = 0; n < 2000; n++) {
    const pose = arm.joints.map(({ low, high }) => random.uniform(low, high));
    all.forEach((pair, k) => (touches[k] += Number(gapOf({ ...arm, cellPairs: [], selfPairs: [pair] }, pose) < 0)));
  }
  const needed = all.filter((_, k) => touches[k] > 0 && touches[k] < 2000);
  t.deepEqual(
    arm.selfPairs.filter((pair) => needed.map(String).includes(String(pair))),
    needed,
  );
  t.true(needed.length > 0 && arm.selfPairs.length < all.length / 2);
});

test("an SRDF's disabled pairs are not kept apart", async (t) => {
  const turning = (name, parent) =>
    joint(name, "revolute", parent, name, `<origin xyz="0 0.01 0"/><axis xyz="0 0 1"/>${LIMIT}`);
  const urdf = robot(link("base"), link("a", ""), link("tip"), turning("a", "base"), turning("tip", "a"));
  const files = {
    "r.urdf": urdf,
    "r.srdf": '<robot><disable_collisions link1="tip" link2="base" reason="Never"/></robot>',
  };
  const pairsOf = async (keys) =>
    (await buildArm({ urdf: "r.urdf", tool: "tip", period: 0.01, ...keys }, files)).bundle.arm.selfPairs;
  t.deepEqual([await pairsOf({}), await pairsOf({ srdf: "r.srdf" })], [[[0, 1]], []]);
  t.deepEqual(await linksOf("r.urdf", files), ["tip", "a", "base"]);
});

test("a velocity of 0 is taken as unset, with a warning, and limits may be given for each joint", async (t) => {
  const files = { "r.urdf": simple('<limit velocity="0"/>', "continuous") };
  const { bundle, warnings } = await buildArm(
    { urdf: "r.urdf", tool: "tip", period: 0.01, acceleration: [7], jerk: 90 },
    files,
  );
  t.like(bundle.arm.joints[0], { rate: 1, acceleration: 7, jerk: 90, continuous: true });
  t.regex(warnings.join(), /"j" has no velocity limit/);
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
  [simple("<xacro:limits/>"), /r\.urdf: this xacro cannot be expanded.*macro "limits"/],
  [simple('<origin xyz="${a} 0 0"/>'), /in \$\{a\}: no property is named "a"/],
  [withMesh("a.ply"), /link "tip": the mesh a\.ply is not STL.*convert it/],
  [withMesh("a.stl"), /there is no mesh at .*a\.stl: correct/],
  [withMesh("package://nowhere_at_all/a.stl"), /cannot find the package "nowhere_at_all".*arm\.packages/],
  [simple().replace("</joint>", ""), /not valid XML, on line \d/],
  ["<sdf/>", /not a URDF.*<sdf>/],
  [simple(""), /joint "j" has no <limit>/],
  [simple('<limit velocity="1"/>'), /joint "j" has no range/],
  [simple(), /arm\.jerk must be a number, or a list of 1/, { jerk: [1, 2] }],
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
