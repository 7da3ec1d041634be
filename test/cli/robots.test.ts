// The commands, on wheeled robots.
import test from "ava";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { decodeBundle } from "../../formats/codec.js";
import { encodeMap } from "../../runtime/floor/maps/index.js";
import { loadProblem } from "../../trainer/index.js";
import { folderWith } from "../support/folder.js";
import { thetaflow } from "./terminal.js";

/** 8 m by 4 m, from [−10, −6]. A wall at x = −6 has a door from y = −3.5 to the top, unless it is shut. */
function twoRooms(t, { isShut = false, origin = [-10, -6, 0] } = {}) {
  const data = new Int8Array(160 * 80).map((_, n) => (n % 160 === 80 && (isShut || n < 160 * 50) ? 100 : 0));
  const { yaml, image } = encodeMap({ width: 160, height: 80, resolution: 0.05, origin, data });
  const at = folderWith(t, { "map.yaml": yaml, "map.pgm": image });
  const drive = (...args: string[]) => thetaflow("drive", at("map.yaml"), "--out", at("trip.svg"), ...args);
  return { at, drive };
}

const ACROSS = ["--from", "-9,-5", "--to", "-3,-5"];

test("drive goes round by the door, says how it went, and draws it", async (t) => {
  const { at, drive } = twoRooms(t);
  t.regex((await drive(...ACROSS)).stdout, /^cart arrived in [\d.]+ s and [\d.]+ m\. Its least clearance was 0\.\d+ m/);
  const { code, stdout } = await drive("--from", "-9,-5,3", "--to=-3, -5, -1.5", "--json");
  const { arrived, seconds, length, leastClearance, end } = JSON.parse(stdout);
  t.true(code === 0 && arrived && leastClearance > 0);
  t.true(length > 2 * Math.hypot(3, 1.5) && seconds > length / 1.5);
  t.true(Math.hypot(end[0] + 3, end[1] + 5) < 0.06 && Math.cos(end[2] + 1.5) > 0.99);
  t.regex(readFileSync(at("trip.svg"), "utf8"), /^<svg .*M80 49h1v1h-1z"/s);
});

const failures: [string, string[], RegExp][] = [
  ["a shut door", ACROSS, /no route .* from \[-9, -5\]/],
  ["a start in a wall", ["--from", "-6,-5", "--to", "-3,-5"], /does not fit at the start \[-6, -5\]/],
  [
    "a goal off the map",
    ["--from", "-9,-5", "--to", "3,5"],
    /goal \[3, 5\] is off the map, which spans x from -10 to -2/,
  ],
];

for (const [name, args, reason] of failures) {
  test(`drive exits with 1 for ${name}, and still draws the map`, async (t) => {
    const { at, drive } = twoRooms(t, { isShut: true });
    const { code, stdout, stderr } = await drive(...args, "--json");
    t.like({ code, ...JSON.parse(stdout) }, { code: 1, arrived: false });
    t.regex(stderr, reason);
    t.true(existsSync(at("trip.svg")));
  });
}

test("drive takes another radius, with no training", async (t) => {
  const { drive } = twoRooms(t);
  const codes = [];
  for (const radius of ["0.1", "1.5", "wide"]) codes.push((await drive(...ACROSS, "--radius", radius)).code);
  t.deepEqual(codes, [0, 1, 2]);
});

test("with no places, drive offers a trip that works, even on a turned map in UTM", async (t) => {
  const { drive } = twoRooms(t, { isShut: true, origin: [500_000, 4_000_000, Math.PI / 2] });
  const { code, stderr } = await drive();
  t.is(code, 2);
  t.regex(stderr, /x from 499996 to 500000 and y from 4000000 to 4000008/);
  t.is((await drive(.../For example: (.*)/.exec(stderr)[1].split(" "))).code, 0);
});

test("drive passes on the map's warnings, and says where it moved a goal", async (t) => {
  const { at, drive } = twoRooms(t);
  writeFileSync(at("map.yaml"), readFileSync(at("map.yaml"), "utf8").replace("map.pgm", "/gone/map.pgm"));
  const { stdout } = await drive("--from", "-9,-5", "--to", "-6.1,-5", "--robot", "omni");
  t.regex(stdout, /^omni arrived.*\nWarning: there is no image at .*\nWarning: .* was moved to/);
});

const misuses: [string[], RegExp][] = [
  [["--from", "1"], /--from must be X,Y or X,Y,HEADING/],
  [["--to", "1,,2"], /--to must be X,Y/],
  [["--robot", "kart"], /there is no bundle "kart": give cart, omni/],
  [["--robot", "free2"], /free2 is not for a robot on a floor/],
  [["--robot", "examples/bundles/cart.yaml"], /"thetaflow train" makes one/],
  [["--out", "trip.png"], /must end in .svg/],
];

for (const [args, message] of misuses) {
  test(`drive ${args.join(" ")} exits with 2`, async (t) => {
    const { code, stderr } = await twoRooms(t).drive(...args);
    t.is(code, 2);
    t.regex(stderr, message);
  });
}

test("init --robot writes the same robot in each format, and it drives with no training", async (t) => {
  const { at, drive } = twoRooms(t);
  const files = ["r.yaml", "r.json", "r.mjs"].map(at);
  for (const file of files) t.is((await thetaflow("init", "--robot", file)).code, 0);
  const [first, ...others] = await Promise.all(files.map((file) => loadProblem(file)));
  t.like(first, { robot: { drive: "differential" } });
  t.deepEqual(others, [first, first]);

  await thetaflow("train", files[0], "--steps", "0");
  t.regex((await drive(...ACROSS, "--robot", at("r.msgpack"))).stdout, /^r arrived/);
  t.regex((await thetaflow("inspect", at("r.msgpack"))).stdout, /radius +0.25 m\n.*drives by pursuit/s);
  t.regex((await thetaflow("inspect", "--onnx", at("r.msgpack"), at("r.onnx"))).stderr, /holds no model/);
  t.regex((await thetaflow("evaluate", at("r.msgpack"), "--out", at("r"))).stderr, /r.json is a problem file/);
});

test("inspect describes a shipped robot, and extracts its policy", async (t) => {
  const { robot, policy } = decodeBundle(readFileSync("examples/bundles/cart.msgpack"));
  const described = JSON.parse((await thetaflow("inspect", "cart", "--json")).stdout);
  t.like(described, { robot, policy: { outputWidth: 2, bytes: policy.onnx.length } });
  const out = folderWith(t)("policy.onnx");
  await thetaflow("inspect", "--onnx", "cart", out);
  t.true(readFileSync(out).equals(policy.onnx));
});

test("evaluate measures a robot on a map, and drive repeats its cases", async (t) => {
  const { at, drive } = twoRooms(t);
  const args = ["--map", at("map.yaml"), "--goals=1", "--starts=2", "--out", at("report")];
  t.regex(
    (await thetaflow("evaluate", "cart", ...args)).stdout,
    /cart +pursuit\nArrived +2 of 2 +2 of 2\nTouched +0 +0/,
  );
  const [{ from, to, seconds }] = JSON.parse(readFileSync(at("report.json"), "utf8")).cases;
  t.like(JSON.parse((await drive("--from", from.join(), "--to", to.join(), "--json")).stdout), { seconds });
  t.regex(readFileSync(at("report.html"), "utf8"), /Trips to the first goal/);
});

test("drive takes a car, or a footprint, and draws the outline", async (t) => {
  const { at, drive } = twoRooms(t);
  t.regex((await drive(...ACROSS, "--robot", "car")).stdout, /^car arrived in/);
  t.regex(readFileSync(at("trip.svg"), "utf8"), /its footprint/);
  t.regex(
    (await drive(...ACROSS, "--footprint", "[[.5,.2], [-.2,.2], [-.2,-.2], [.5,-.2]]")).stdout,
    /^cart arrived in/,
  );
  t.regex(readFileSync(at("trip.svg"), "utf8"), /its footprint/);
  t.regex((await drive(...ACROSS, "--footprint", "[[0,0], [1,1]]")).stderr, /--footprint has no area/);
});

test("init, train, inspect and evaluate know a car, which has no policy", async (t) => {
  const { at } = twoRooms(t);
  await thetaflow("init", "--car", at("car.yaml"));
  t.is((await thetaflow("train", at("car.yaml"), "--out", at("car.msgpack"))).code, 0);
  t.regex((await thetaflow("inspect", at("car.msgpack"))).stdout, /footprint +\[0.8, 0.3\].*wheelbase +0.6 m/s);
  const flags = ["--goals", "1", "--starts", "2", "--out", at("report.html")];
  t.regex((await thetaflow("evaluate", at("car.msgpack"), ...flags)).stdout, /as a disc.*Arrived +2 of 2/s);
  t.regex(readFileSync(at("report.html"), "utf8"), /its footprint/);
  const trained = await thetaflow("train", at("car.yaml"), "--steps", "5", "--out", at("other.msgpack"));
  t.regex(trained.stderr, /has no policy to train/);
});
