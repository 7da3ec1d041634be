// What launch files pass, and the flags that it comes to.
import { readFileSync } from "node:fs";
import test from "ava";
import { parseCall } from "../../trainer/cli/command.js";
import { configure, rosCommand } from "../../trainer/cli/commands/ros.js";
import { loadOptionsOf, nodeOptionsOf } from "../../trainer/cli/commands/ros/flags.js";
import { folderWith } from "../support/folder.js";

async function read(line) {
  const warnings = [];
  const found = await configure(parseCall(rosCommand, line.split(" ")), (warning) => warnings.push(warning));
  return { ...found, warnings };
}

const withFile = (t, text, line) =>
  read(`--ros-args --params-file ${folderWith(t, { "p.yaml": text })("p.yaml")} ${line}`.trim());

test("ROS 2's arguments may stand anywhere, and all but the parameters go on to rcl", async (t) => {
  const line =
    "omni --ros-args -r __node:=pilot -r __ns:=/r1 -p speed:=1 -- --margin 0.1 --ros-args --log-level warn -r odom:=o";
  const { values, args } = await read(line);
  t.deepEqual(values, { bundle: "omni", name: "pilot", namespace: "/r1", speed: "1", margin: "0.1" });
  t.like(args, { version: 2, rcl: "-r __node:=pilot -r __ns:=/r1 --log-level warn -r odom:=o".split(" ") });
});

test("ROS 1's arguments give names, private parameters and remaps", async (t) => {
  const { values, args } = await read("--radius 0.3 odom:=/odometry _scan_topic:=scan __name:=pilot __log:=/x.log");
  t.deepEqual(values, { radius: "0.3", "scan-topic": "scan", name: "pilot" });
  t.deepEqual([args.version, args.remaps], [1, { odom: "/odometry" }]);
});

test("every flag is a parameter", async (t) => {
  for (const [flag, { value }] of Object.entries(rosCommand.flags)) {
    const typed = await read(value ? `--${flag} 1` : `--${flag}`);
    const given = await read(`--ros-args -p ${flag.replaceAll("-", "_")}:=${value ? 1 : "True"}`);
    t.deepEqual([given.values, given.warnings], [typed.values, []]);
  }
});

test("a flag outranks a parameter, a later parameter an earlier, and a node's own section a shared one", async (t) => {
  const text = `
thetaflow: { ros__parameters: { radius: 1, margin: 1, speed: 1, delay: 1 } }
/**: { ros__parameters: { radius: 2, use_sim_time: true } }
amcl: { ros__parameters: { radius: 3, max_particles: 2000 } }`;
  const { values, warnings } = await withFile(t, text, "-p margin:=4 -p amcl:delay:=5 -p speed:=4 -- --speed 6");
  t.deepEqual([values, warnings], [{ radius: "1", margin: "4", speed: "6", delay: "1", "sim-time": "true" }, []]);
});

const headings = {
  "pilot:": true,
  "/r1/pilot:": true,
  "r1:\n pilot:": true,
  "/*/pilot:": true,
  "/**/pilot:": true,
  "/r1/*:": true,
  "/pilot:": false,
  "/r2/pilot:": false,
  "/*:": false,
  "thetaflow:": false,
};

test("a file's sections are matched against the node's full name", async (t) => {
  for (const [heading, holds] of Object.entries(headings)) {
    const text = `${heading}\n  ros__parameters: { speed: 1 }`;
    const { values, warnings } = await withFile(t, text, "-r __node:=pilot -r __ns:=/r1");
    t.is(values.speed, holds ? "1" : undefined, heading);
    t.is(/has no parameters for \/r1\/pilot$/.test(warnings[0]), !holds, heading);
  }
});

test("a misspelt parameter is an error in the node's own section, and a warning where it may be another's", async (t) => {
  const message = /"raduis" is not a parameter \(did you mean "radius"\?\)/;
  await t.throwsAsync(withFile(t, "thetaflow: { ros__parameters: { raduis: 1 } }", ""), { message });
  t.regex((await withFile(t, "/**: { ros__parameters: { raduis: 1 } }", "")).warnings[0], message);
});

test("lists, blanks and false are read as launch_ros writes them", async (t) => {
  const text =
    "/**:\n ros__parameters:\n  scan_topic: !!python/tuple\n  - front\n  - rear\n  radius: ''\n  stamped: false";
  const { values } = await withFile(t, text, "");
  t.like(nodeOptionsOf(values), { topics: { scan: "front" }, scans: ["rear"], stamped: false });
  t.is(loadOptionsOf(values).radius, undefined);
});

test("a footprint may be a string, as Nav2 has it, or a list", async (t) => {
  const corners = "[[0.4, 0.25], [0.4, -0.25], [-0.2, 0]]";
  for (const written of [corners, `"${corners}"`]) {
    const { values } = await withFile(t, `thetaflow: { ros__parameters: { footprint: ${written} } }`, "");
    t.is(loadOptionsOf(values).footprint, corners);
  }
});

test("the example's parameters are all known, with those that it leaves as comments", async (t) => {
  const text = readFileSync("examples/ros/thetaflow.yaml", "utf8").replace(/^( +)# (\w+:)/gm, "$1$2");
  const { values, warnings } = await withFile(t, text, "");
  t.deepEqual(warnings, []);
  t.like(nodeOptionsOf(values).topics, { scan: "scan", keepout: "keepout_filter_mask" });
});
