import { readFile } from "node:fs/promises";
import ava from "ava";
import type { Page } from "playwright-core";
import { encodeBundle } from "../../formats/codec.js";
import { encodeMap } from "../../runtime/floor/maps/index.js";
import { samples } from "../formats/samples.js";
import { controlEquation, exactBundle } from "../support/bundles.js";
import { drag, drop, figure, panels, planned, playUntil, pointAt, routeCrosses, shows, text } from "./page.js";
import { executablePath, openSite, type Visit } from "./site.js";

const test = executablePath ? ava.serial : ava.serial.skip;

let site: Awaited<ReturnType<typeof openSite>>;
ava.before(async () => void (site = executablePath && (await openSite())));
ava.after.always(() => site?.close());

/** The floor uses no engine, so the page keeps its default. */
const FLOOR = "";

/** A page that has its plan on this engine. It starts paused, which spares the processor until the robots matter. */
async function visit(t, engine: string, { query = "scene=velocity", ...options }: Visit = {}) {
  const visited = await site.visit({ query: `engine=${engine}&${query}`, reducedMotion: "reduce", ...options });
  t.teardown(visited.close);
  await shows(visited.page, "note", engine === FLOOR ? "amber robot" : engine);
  await planned(visited.page);
  return visited;
}

/** Plays until 100 robots have ended under the new plan, and checks both the page's figure and its pixels. */
async function assertArrival(t, page: Page, u: number, v: number) {
  await planned(page);
  await playUntil(page, "scene-figures", /Robots finished\d{3}/);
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

for (const engine of ["onnxruntime-web", "built-in"]) {
  test(`${engine}: after a click the robots arrive, with no error and no other host`, async (t) => {
    const { page, errors, requests } = await visit(t, engine);
    await page.mouse.click(...(await pointAt(page, 0.2, 0.25)));
    await assertArrival(t, page, 0.2, 0.25);
    t.regex(await text(page, "note"), new RegExp(engine));
    t.is(await text(page, "status"), "");
    t.deepEqual(errors, []);
    t.deepEqual(
      requests.filter((url) => !url.startsWith(site.url)),
      [],
    );
    t.is(
      requests.some((url) => url.endsWith(".wasm")),
      engine === "onnxruntime-web",
    );
  });
}

test("under a strict policy the built-in engine steers, and onnxruntime-web's failure is shown", async (t) => {
  const { page, errors } = await visit(t, "built-in", { policy: "default-src 'self'" });
  const emptyModule = "WebAssembly.compile(Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0))";
  await t.throwsAsync(page.evaluate(emptyModule), { message: /Content Security Policy/i });
  await panels(page).focus();
  for (let n = 0; n < 10; n++) await page.keyboard.press("ArrowDown");
  await assertArrival(t, page, 0.87, 0.22);
  t.deepEqual(errors, []);

  await page.getByLabel("onnxruntime-web").click();
  await shows(page, "error", "onnxruntime-web could not start, so the demo stays on built-in.");
  t.true(await page.getByLabel("Built-in").isChecked());
});

test("on a phone the page fits, a tap adds a dock, and a finger paints", async (t) => {
  const phone = { viewport: { width: 360, height: 800 }, hasTouch: true, isMobile: true };
  const { page, errors } = await visit(t, "built-in", phone);
  t.is(await page.evaluate("document.documentElement.scrollWidth"), 360);
  await page.getByLabel("Add dock").tap();
  await panels(page).tap({ position: { x: 60, y: 60 } });
  await shows(page, "note", "2 terms");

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
  t.true(Number(/(\d+) terms/.exec(await text(page, "note"))[1]) > 3, "a line takes more terms than a point");
  t.deepEqual(errors, []);
});

test("the 8-D problem has four planes, and MPPI runs a close race in them", async (t) => {
  const { page, errors, requests } = await visit(t, "built-in", { query: "scene=velocity&race=256" });
  await page.getByLabel("Paper 8-D").check();
  await shows(page, "caption", "8-D");
  await planned(page);
  t.deepEqual(await page.locator(".planes").evaluateAll((sides) => sides.map((side) => side.children.length)), [4, 4]);
  await page.getByLabel("Pause").uncheck();
  await shows(page, "verdict", /After \d+ trial/);
  const [ours, theirs] = [
    Number(await figure(page, "Mean cost", "ours")),
    Number(await figure(page, "Mean cost", "theirs")),
  ];
  // Both are near the optimum here, and on the same noise: a wide gap would mean a strawman or an unfair score.
  t.true(Math.abs(theirs / ours - 1) < 0.1, `${ours} against ${theirs}`);
  t.regex(await figure(page, "CPU time", "theirs"), /\d.* m?s/);
  t.deepEqual(errors, []);
  t.deepEqual(
    requests.filter((url) => !url.startsWith(site.url)),
    [],
  );
});

test("frames go on during a long fit", async (t) => {
  const { page } = await visit(t, "built-in", { query: "scene=gaussians" });
  const frames = await page.locator("#stage").evaluate(async (stage) => {
    document.getElementById("reset").click();
    let count = 0;
    // A fit that held the thread would be over before the first frame.
    for (; stage.ariaBusy === "true"; count++) await new Promise(requestAnimationFrame);
    return count;
  });
  t.true(frames > 2, `${frames} frames`);
});

test("a dropped bundle is shown in its own units, or refused with the reason, and its words stay text", async (t) => {
  const { page, errors } = await visit(t, "built-in", { query: "scene=paper" });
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
  t.is(await page.locator("img, b").count(), 0);
  t.deepEqual(errors, []);
});

test("it opens on the floor, where a wall moves the route at once and a click sends the robot", async (t) => {
  const { page, errors, requests } = await visit(t, FLOOR, { query: "" });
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
  await playUntil(page, "scene-figures", /arrived/);
  t.is(await text(page, "status"), "");

  await page.getByLabel("256").check();
  await page.mouse.click(...(await pointAt(page, 0.22, 0.3)));
  await planned(page);
  await playUntil(page, "verdict", /On the last trip/);
  t.regex(await figure(page, "Arrived in", "ours"), /^\d+\.\d s$/);
  t.regex(await figure(page, "CPU time", "theirs"), /\d.* m?s/);
  t.deepEqual(errors, []);
  t.deepEqual(
    requests.filter((url) => !url.startsWith(site.url) || url.endsWith(".wasm")),
    [],
  );
});

test("a ROS map, a picture and a robot are shown, or refused with the reason, and their words stay text", async (t) => {
  const { page, errors } = await visit(t, FLOOR, { query: "" });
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
    t.regex(await text(page, "caption"), /office/, "the scene goes on");
  }

  const files = Object.entries({ "<b>hall.yaml": yaml, "hall.pgm": image });
  await page
    .locator("[type=file]")
    .setInputFiles(files.map(([name, data]) => ({ name, mimeType: "", buffer: Buffer.from(data) })));
  await shows(page, "caption", "From <b>hall.yaml with hall.pgm. It is 9 m by 3 m");
  t.false(await page.locator("#error").isVisible());
  await drop(page, { "omni.msgpack": await readFile(new URL("../../examples/bundles/omni.msgpack", import.meta.url)) });
  await shows(page, "caption", "From omni.msgpack. It is 9 m by 3 m");
  await playUntil(page, "scene-figures", /arrived/);

  const jpeg = await page.evaluate(() => {
    const canvas = Object.assign(document.createElement("canvas"), { width: 200, height: 80 });
    Object.assign(canvas.getContext("2d"), { fillStyle: "white" }).fillRect(5, 5, 190, 70);
    return canvas.toDataURL("image/jpeg").split(",")[1];
  });
  await drop(page, { "plan.jpg": Buffer.from(jpeg, "base64") });
  await shows(page, "caption", "From plan.jpg. It is 25 m by 10 m");
  await page.getByLabel("Width of the picture").fill("10");
  await page.keyboard.press("Enter");
  await shows(page, "caption", "It is 10 m by 4 m");
  t.is(await page.locator("img, b").count(), 0);
  t.deepEqual(errors, []);
});

test("the arm follows a dragged target on onnxruntime-web, and says when it is out of reach", async (t) => {
  const { page, errors } = await visit(t, "onnxruntime-web", { query: "scene=arm" });
  await drag(page, [0.7, 0.5], [0.98, 0.5]);
  await shows(page, "status", /^unreachable: .*out of reach/);
  await drag(page, [0.8, 0.5], [0.7, 0.45]);
  await playUntil(page, "scene-figures", /arrived/);
  t.is(await text(page, "status"), "");
  t.true(parseFloat(await figure(page, "Least clearance")) > 0);
  t.deepEqual(errors, []);
});
