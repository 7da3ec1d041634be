import test from "ava";
import { evaluateExpression } from "../../trainer/arm/problem/expression.js";
import { buildArm } from "../../trainer/arm/urdf.js";
import { assertClose, assertRefuses } from "../support/assertions.js";
import { ball, link } from "./robots.js";

const xacro = (inner) =>
  `<?xml version="1.0"?>\n<robot name="r" xmlns:xacro="http://wiki.ros.org/xacro">${inner}</robot>`;
const build = (files, keys = {}) =>
  buildArm({ urdf: "pkg/urdf/r.urdf.xacro", tool: "left_tip", period: 0.01, ...keys }, files);

const files = {
  "pkg/config/small/limits.yaml": "limits:\n  elbow: { upper: !degrees 90.0, rate: 2 }\n",
  "pkg/config/large/limits.yaml": "limits:\n  elbow: { upper: !radians 3, rate: 1 }\n",
  "pkg/urdf/inc/read.xacro": xacro(`
    <xacro:macro name="read" params="file">
      <xacro:property name="all" value="\${xacro.load_yaml(file)}"/>
      <xacro:property name="elbow" value="\${all['limits']['elbow']}" scope="parent"/>
    </xacro:macro>`),
  "pkg/urdf/arm.xacro": xacro(`
    <xacro:include filename="inc/read.xacro"/>
    <xacro:macro name="arm" params="prefix file *origin side:=^|1 axis:='0 0 1' gripper:=false">
      <xacro:read file="\${file}"/>
      ${link("${prefix}tip", ball("${2 * half} ${-side ** 2 if side > 1 else 0} 0"))}
      <joint name="\${prefix + 'elbow'}" type="revolute">
        <parent link="base"/><child link="\${prefix}tip"/><xacro:insert_block name="origin"/><axis xyz="\${axis}"/>
        <limit lower="\${-pi/2}" upper="\${elbow.upper}" velocity="\${elbow['rate']}"/>
      </joint>
      <xacro:if value="\${gripper}"><link name="loose"/></xacro:if>
      <gazebo><plugin path="$(env HOME)"/></gazebo>
    </xacro:macro>`),
  "pkg/urdf/r.urdf.xacro": xacro(`
    <xacro:arg name="model" default="small"/><xacro:arg name="mounted" default="False"/>
    <xacro:property name="half" value="\${length / 2}"/><xacro:property name="length" value="0.3"/>
    <xacro:property name="side" value="1"/><xacro:property name="side" value="\${side + 1}"/>
    <xacro:include filename="$(find pkg)/urdf/arm.xacro"/>
    <xacro:unless value="$(arg mounted)"><link name="base"/></xacro:unless>
    <xacro:arm prefix="left_" file="$(find pkg)/config/$(arg model)/limits.yaml"><origin xyz="0 0 \${radians(90)}"/></xacro:arm>`),
};

test("xacro is expanded with its includes, macros, blocks, arguments and YAML files", async (t) => {
  const { arm } = (await build(files)).bundle;
  t.like(arm.joints[0], { name: "left_elbow", low: -Math.PI / 2, high: Math.PI / 2, rate: 2, axis: [0, 0, 1] });
  assertClose(t, [...arm.joints[0].origin.position, ...arm.spheres[0].centre], [0, 0, Math.PI / 2, 0.3, -4, 0], 1e-12);
  t.like((await build(files, { arguments: { model: "large" } })).bundle.arm.joints[0], { high: 3, rate: 1 });
  await assertRefuses(t, () => build(files, { arguments: { model: "none" } }), "bad-problem", /none\/limits\.yaml/);
});

test("expressions follow Python", (t) => {
  const scope = {
    property: (name) =>
      new Map<string, unknown>([
        ["d", { a: [1, 2] }],
        ["s", "ur5e"],
      ]).get(name),
    functions: {},
  };
  const cases = {
    "2 + 3 * 4 - -1": 15,
    "-2 ** 2 + 2 ** 3 ** 2 + 2 ** -1": 508.5,
    "-7 // 2 + -7 % 3": -2,
    "not 1 == 2 and 0 or 'x'": "x",
    "d['a'][-1] if s in ['ur3', 'ur5e'] else missing": 2,
    "'b' not in d and d.get('b', 1.5e1)": 15,
    "math.cos(pi) * len(s) + float('1')": -3,
  };
  for (const [text, value] of Object.entries(cases)) t.is(evaluateExpression(text, scope), value, text);
});

test("a file reaches no object of the host's, and cannot run without end", async (t) => {
  const faults = [
    ["<link name=\"${'a'.constructor}\"/>", /has no entry "constructor"/],
    ["<link name=\"${[1]['map']}\"/>", /has no entry "map"/],
    ['<link name="${constructor}"/>', /no property is named/],
    ["<link name=\"${__import__('os')}\"/>", /function "__import__" is not one that is read/],
    ["<link name=\"${__read_property__('a', 'length')}\"/>", /is not one that is read/],
    ['<xacro:property name="b"><a/></xacro:property><link name="${b[0].ownerDocument}"/>', /is a block/],
    ['<link name="$(env HOME)"/>', /is not read/],
    [
      '<xacro:property name="a" value="${b}"/><xacro:property name="b" value="${a}"/><link name="${a}"/>',
      /no property/,
    ],
    ['<xacro:macro name="m"><xacro:m/></xacro:macro><xacro:m/>', /does not end/],
    ['<xacro:include filename="r.urdf.xacro"/>', /includes over/],
  ] as const;
  for (const [inner, message] of faults) {
    await assertRefuses(t, () => build({ "pkg/urdf/r.urdf.xacro": xacro(inner) }), "bad-problem", message);
  }
});

test.after("the stand-in for DOMParser is taken away again", (t) => t.false("DOMParser" in globalThis));
