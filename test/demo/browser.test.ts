import { mkdir, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import ava from "ava";
import type { Page } from "playwright-core";
import { encodeBundle } from "../../formats/codec.js";
import { encodeMap } from "../../runtime/floor/maps/index.js";
import { samples } from "../formats/samples.js";
import { controlEquation, exactBundle } from "../support/bundles.js";
import {
  drag,
  drop,
  dropFromDisk,
  figure,
  find,
  looks,
  panels,
  planned,
  playUntil,
  pointAt,
  routeCrosses,
  shows,
  text,
} from "./page.js";
import { executablePath, openSite, type Visit } from "./site.js";

const test = executablePath ? ava.serial : ava.serial.skip;

let site: Awaited<ReturnType<typeof openSite>>;
ava.before(async () => void (site = executablePath && (await openSite())));
ava.after.always(() => site?.close());

const shipped = (name: string) => readFile(new URL(`../../examples/bundles/${name}`, import.meta.url));
const apart = ([u, v]: number[], other: number[]) => Math.hypot(u - other[0], v - other[1]);

/** A page that has its plan. It starts paused, which spares the processor until the robots matter. */
async function visit(t, query: string, options: Visit = {}) {
  const visited = await site.visit({ query, reducedMotion: "reduce", ...options });
  t.teardown(visited.close);
  await planned(visited.page);
  const foreign = () => visited.requests.filter((url) => !url.startsWith(site.url));
  return { ...visited, foreign };
}

/** Plays until 100 robots have ended under the new plan, and checks both the page's figure and its pixels. */
async function assertArrival(t, page: Page, u: number, v: number) {
  await planned(page);
  await playUntil(page, /Robots finished\d{3}/);
  // Starts are about 4 away. Noise and the goal's finite steepness leave about 0.2 in a plane.
  t.true(Number(await figure(page, "Mean miss")) < 0.5, await figure(page, "Mean miss"));
  const share = await page
    .locator(".foreground")
    .first()
    .evaluate(
      (canvas: HTMLCanvasElement, spot) => {
        const { data, width, height } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        let [near, all] = [0, 0];
        for (let n = 0; n < width * height; n++) {
          if (data[4 * n + 3] < 128) continue;
          // The dock's ring is white, and would be there with no robot near it.
          if (data[4 * n + 2] > 240) continue;
          all++;
          if (Math.hypot((n % width) / width - spot.u, 1 - n / width / height - spot.v) < 0.15) near++;
        }
        return near / all;
      },
      { u, v },
    );
  // The circle is 7 % of the panel.
  t.true(share > 0.3, `${share} of the robots' pixels are near the goal`);
}

test("it opens on the quadrotor, which flies to a dragged goal, all under a strict policy", async (t) => {
  const { page, errors, requests, foreign } = await visit(t, "", { policy: "default-src 'self'" });
  const emptyModule = "WebAssembly.compile(Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0))";
  await t.throwsAsync(page.evaluate(emptyModule), { message: /Content Security Policy/i });
  t.true(await page.getByLabel("Quadrotor").isChecked());
  await drag(page, await find(page, looks.goal), [0.55, 0.4]);
  const slid = await find(page, looks.goal);
  await page.getByLabel("Raise or lower").check();
  await panels(page).focus();
  for (let n = 0; n < 2; n++) await page.keyboard.press("ArrowUp");
  await planned(page);
  const raised = await find(page, looks.goal);
  t.true(apart(slid, [0.55, 0.4]) < 0.05 && raised[1] > slid[1] + 0.02, `${slid} and then ${raised}`);

  await playUntil(page, /arrived/);
  t.true(apart(await find(page, looks.robot), raised) < 0.05);
  t.is(await figure(page, "Limits broken"), "0");
  await drag(page, [0.1, 0.1], [0.2, 0.1]);
  t.true(apart(await find(page, looks.goal), raised) > 0.05, "a drag elsewhere turns the view");
  t.is(await figure(page, "Robot"), "arrived");
  t.deepEqual([errors, foreign(), requests.filter((url) => url.endsWith(".wasm"))], [[], [], []]);
});

test("on onnxruntime-web the swarm arrives after a click, with no error and no other host", async (t) => {
  const { page, errors, requests, foreign } = await visit(t, "scene=swarm&engine=onnxruntime-web");
  await page.mouse.click(...(await pointAt(page, 0.2, 0.25)));
  await assertArrival(t, page, 0.2, 0.25);
  t.is(await figure(page, "Engine"), "onnxruntime-web");
  t.true(requests.some((url) => url.endsWith(".wasm")));
  t.deepEqual([errors, foreign(), await text(page, "status")], [[], [], ""]);
});

test("on a phone the page fits, a tap adds a dock, and a finger paints", async (t) => {
  const phone = { viewport: { width: 360, height: 800 }, hasTouch: true, isMobile: true };
  const { page, errors } = await visit(t, "scene=swarm", phone);
  t.is(await page.evaluate("document.documentElement.scrollWidth"), 360);
  await page.getByLabel("Add dock").tap();
  await panels(page).tap({ position: { x: 60, y: 60 } });
  await shows(page, "scene-figures", "Terms2");

  await page.getByLabel("Paint target").tap();
  await panels(page).scrollIntoViewIfNeeded();
  const touch = await page.context().newCDPSession(page);
  for (const [type, u] of [
    ["touchStart", 0.1],
    ["touchMove", 0.5],
    ["touchMove", 0.9],
  ] as const) {
    const [x, y] = await pointAt(page, u, 0.1);
    await touch.send("Input.dispatchTouchEvent", { type, touchPoints: [{ x, y }] });
  }
  await touch.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  await planned(page);
  t.true(Number(await figure(page, "Terms")) > 3, "a line takes more terms than a point");
  t.deepEqual(errors, []);
});

test("frames go on during a long fit", async (t) => {
  const { page } = await visit(t, "scene=paper");
  const frames = await page.locator("#stage").evaluate(async (stage) => {
    const key = { key: "ArrowLeft", bubbles: true };
    for (const type of ["keydown", "keyup"]) stage.querySelector(".panel").dispatchEvent(new KeyboardEvent(type, key));
    let count = 0;
    // A fit that held the thread would be over before the first frame.
    for (; stage.ariaBusy === "true"; count++) await new Promise(requestAnimationFrame);
    return count;
  });
  t.true(frames > 2, `${frames} frames`);
});

test("a dropped bundle is shown in its own units, or refused with the reason, and its words stay text", async (t) => {
  const { page, errors } = await visit(t, "scene=paper");
  const name = "<img src=x><b>floor</b>";
  const equation = controlEquation({ domain: { low: [5000, -900], high: [9000, 1100] }, horizon: 60, epsilon: 400 });
  const floor = encodeBundle({ ...exactBundle(equation), name });
  const range = { low: samples.periodic.range.low.map(() => -1), high: samples.periodic.range.low.map(() => 1) };
  const refusals: [string, Uint8Array, RegExp][] = [
    ["<b>empty", new Uint8Array(), /^<b>empty cannot be shown\. \S/],
    ["cut", floor.subarray(0, 500), /^cut cannot be shown.*(cut|truncated|ends)/],
    ["flipped", floor.with(700, ~floor[700]), /^flipped cannot be shown.*(checksum|damaged|corrupt)/],
    ["line", encodeBundle(exactBundle(controlEquation({}, 1))), /2 to 32 axes, not 1/],
    ["heat", encodeBundle({ ...samples.periodic, range }), /initial value problem/],
  ];
  for (const [file, bytes, reason] of refusals) {
    await drop(page, { [file]: bytes });
    await shows(page, "error-text", `${file} cannot be shown`);
    t.regex(await text(page, "error-text"), reason);
    t.is(await panels(page).count(), 4, "the scene goes on");
  }

  await page.locator("[type=file]").setInputFiles({ name, mimeType: "", buffer: Buffer.from(floor) });
  await shows(page, "caption", name);
  await planned(page);
  const { width, height } = await panels(page).boundingBox();
  t.is(Math.round(width / height), 2);
  t.false(await page.locator("#error").isVisible());

  const constraints = { control: { low: [-80, -80], high: [80, 80] } };
  await drop(page, { bounded: encodeBundle(exactBundle({ ...equation, constraints })) });
  await shows(page, "scene-figures", "Limits broken");
  await planned(page);
  t.is(await text(page, "status"), "");
  await t.notThrowsAsync(find(page, looks.robot));
  t.is(await page.locator("img, b").count(), 0);
  t.deepEqual(errors, []);
});

test("on the floor a wall moves the route at once, and a click sends the robot", async (t) => {
  const { page, errors, foreign } = await visit(t, "scene=floor");
  await page.mouse.click(...(await pointAt(page, 0.75, 0.66)));
  await planned(page);
  const upperCorridor = { u: [0.45, 0.55], v: [0.62, 0.72] };
  await routeCrosses(page, upperCorridor, true);
  await page.getByLabel("Draw wall").check();
  await drag(page, [0.6, 0.74], [0.6, 0.59]);
  await routeCrosses(page, upperCorridor, false);
  await page.getByLabel("Erase").check();
  await drag(page, [0.6, 0.7], [0.6, 0.65]);
  await routeCrosses(page, upperCorridor, true);

  await page.getByLabel("Add person").check();
  await page.mouse.click(...(await pointAt(page, 0.55, 0.5)));
  await shows(page, "status", "no room for a person");
  await page.getByLabel("Set goal").check();
  await page.mouse.click(...(await pointAt(page, 0.55, 0.5)));
  await shows(page, "status", /^unreachable: .*unknown space/);
  await page.mouse.click(...(await pointAt(page, 0.22, 0.5)));
  await planned(page);
  await playUntil(page, /arrived/);
  t.is(await text(page, "status"), "");
  await t.notThrowsAsync(find(page, looks.laser));
  t.deepEqual([errors, foreign()], [[], []]);

  await page.evaluate(`const { getContext } = HTMLCanvasElement.prototype;
    HTMLCanvasElement.prototype.getContext = function (kind) { return kind === "2d" ? getContext.call(this, kind) : null; }`);
  await page.getByLabel("Arm", { exact: true }).click();
  await shows(page, "error-text", "need WebGL 2");
  t.true(await page.getByLabel("Floor", { exact: true }).isChecked());
});

test("a ROS map, a picture and a robot are shown, or refused with the reason, and their words stay text", async (t) => {
  const { page, errors } = await visit(t, "scene=floor");
  const gridOf = (cell: number) => ({
    width: 90,
    height: 30,
    resolution: 0.1,
    origin: [5e5, 4e6, 1],
    data: new Int8Array(2700).fill(cell),
  });
  const { yaml, image } = encodeMap(gridOf(0));
  const refusals: [Parameters<typeof drop>[1], RegExp][] = [
    [{ "<b>alone.yaml": yaml }, /YAML and its image together/],
    [{ "two.pgm": image, "other.pgm": image }, /at most one/],
    [{ "bad.yaml": "resolution: <img src=x>", "a.pgm": image }, /resolution must be.*<img src=x>/],
    [{ "cut.pgm": image.subarray(0, 99) }, /cut|truncated|ends/],
    [{ "broken.jpg": "not a picture" }, /cannot decode/],
    [{ "solid.pgm": encodeMap(gridOf(100)).image }, /fits nowhere/],
  ];
  for (const [files, reason] of refusals) {
    await drop(page, files);
    await shows(page, "error-text", new RegExp(`^${Object.keys(files)[0]}.* cannot be shown`));
    t.regex(await text(page, "error-text"), reason);
    t.regex(await text(page, "caption"), /24 m by 16 m/, "the scene goes on");
  }

  const files = Object.entries({ "<b>hall.yaml": yaml, "hall.pgm": image });
  await page
    .locator("[type=file]")
    .setInputFiles(files.map(([name, data]) => ({ name, mimeType: "", buffer: Buffer.from(data) })));
  await shows(page, "caption", /^From <b>hall.yaml with hall.pgm.* 9 m by 3 m/);
  t.false(await page.locator("#error").isVisible());
  await drop(page, { "omni.msgpack": await shipped("omni.msgpack") });
  await shows(page, "caption", /^From omni.msgpack.* 9 m by 3 m/);
  await playUntil(page, /arrived/);
  await page.getByLabel("Rectangle").check();
  await shows(page, "caption", /^A rectangular robot.* 9 m by 3 m/);
  await page.getByLabel("Car", { exact: true }).check();
  await shows(page, "caption", /^A small car.* 9 m by 3 m/);
  await playUntil(page, /arrived/);

  const jpeg = await page.evaluate(() => {
    const canvas = Object.assign(document.createElement("canvas"), { width: 200, height: 80 });
    Object.assign(canvas.getContext("2d"), { fillStyle: "white" }).fillRect(5, 5, 190, 70);
    return canvas.toDataURL("image/jpeg").split(",")[1];
  });
  await drop(page, { "plan.jpg": Buffer.from(jpeg, "base64") });
  await shows(page, "caption", /^From plan.jpg.* 25 m by 10 m/);
  await page.getByLabel("Width of the picture").fill("10");
  await page.keyboard.press("Enter");
  await shows(page, "caption", "10 m by 4 m");
  t.is(await page.locator("img, b").count(), 0);
  t.deepEqual(errors, []);
});

test("the arm's obstacles and target can be dragged, and it says what is wrong with either", async (t) => {
  const { page, errors } = await visit(t, "scene=arm");
  const [lamp, arm] = [await find(page, looks.obstacle, 0.5), await find(page, looks.robot)];
  await drag(page, lamp, [arm[0], arm[1] + 0.08]);
  await shows(page, "status", /lamp.* touch/);
  await page.getByRole("button", { name: "Reset" }).click();
  await planned(page);
  await drag(page, await find(page, looks.goal), [0.98, 0.05]);
  await shows(page, "status", /^unreachable: .*out of reach/);
  await drag(page, await find(page, looks.refusedGoal), [0.65, 0.45]);
  await playUntil(page, /arrived/);
  t.is(await text(page, "status"), "");
  t.true(parseFloat(await figure(page, "Clearance")) > 0);
  t.deepEqual(errors, []);
});

test("a URDF is shown with its meshes, from a folder too, and its names stay text", async (t) => {
  const { page, errors, foreign } = await visit(t, "scene=floor");
  const mesh = '<mesh filename="package://robot/meshes/link.obj" scale="0.04 0.04 0.04" />';
  const urdf = String(await shipped("arm6.urdf"))
    .replace('<sphere radius="0.06" />', mesh)
    .replaceAll('"tool"', '"&lt;img src=x&gt;"');
  const tetrahedron = "v 1 1 1\nv 1 -1 -1\nv -1 1 -1\nv -1 -1 1\nf 1 2 3\nf 1 4 2\nf 1 3 4\nf 2 4 3\n";
  await drop(page, { "<b>.urdf": urdf });
  await shows(page, "error-text", /^<b>.urdf cannot be shown.*link\.obj/);
  await drop(page, { "a.urdf": urdf, "b.urdf": urdf });
  await shows(page, "error-text", "several robots, such as a.urdf and b.urdf");
  await drop(page, { "<b>.urdf": urdf, "link.obj": tetrahedron });
  await shows(page, "caption", "From <b>.urdf, with <img src=x> as the tool.");

  const folder = await mkdtemp(join(tmpdir(), "thetaflow-robot-"));
  t.teardown(() => rm(folder, { recursive: true }));
  const xacro = urdf.replace("<robot ", '<robot xmlns:xacro="http://www.ros.org/wiki/xacro" ');
  const files = {
    "urdf/arm.urdf.xacro": xacro.replace('<link name="base" />', '<xacro:include filename="base.xacro" />'),
    "urdf/base.xacro": '<robot><link name="base" /></robot>',
    "meshes/link.obj": tetrahedron,
  };
  for (const [path, content] of Object.entries(files)) {
    await mkdir(join(folder, "robot", dirname(path)), { recursive: true });
    await writeFile(join(folder, "robot", path), content);
  }
  await dropFromDisk(page, [join(folder, "robot")]);
  await shows(page, "caption", "From robot/urdf/arm.urdf.xacro");
  await playUntil(page, /arrived/);
  t.true(await page.getByLabel("Arm", { exact: true }).isChecked());
  t.is(await page.locator("img, b").count(), 0);
  t.deepEqual([errors, foreign()], [[], []]);
});
