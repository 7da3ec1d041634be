import ava from "ava";
import type { Page } from "playwright-core";
import { encodeBundle } from "../../formats/codec.js";
import { samples } from "../formats/samples.js";
import { controlEquation, exactBundle } from "../support/bundles.js";
import { executablePath, openSite, type Visit } from "./site.js";

const test = executablePath ? ava.serial : ava.serial.skip;

let site: Awaited<ReturnType<typeof openSite>>;
ava.before(async () => void (site = executablePath && (await openSite())));
ava.after.always(() => site?.close());

const text = (page: Page, id: string) => page.locator(`#${id}`).textContent();
const shows = (page: Page, id: string, words: string | RegExp) => page.locator(`#${id}`, { hasText: words }).waitFor();
const planned = (page: Page) => page.locator('#stage[aria-busy="false"]').waitFor();
const panels = (page: Page) => page.locator("#ours .panel");

/** A page that has its plan on this engine. It starts paused, which spares the processor until the robots matter. */
async function visit(t, engine: string, { query = "", ...options }: Visit = {}) {
  const visited = await site.visit({ query: `engine=${engine}&${query}`, reducedMotion: "reduce", ...options });
  t.teardown(visited.close);
  await shows(visited.page, "replan-note", engine);
  await planned(visited.page);
  return visited;
}

/** The page's coordinates of a spot on the first panel, from (0, 0) at its bottom left. */
async function pointAt(page: Page, u: number, v: number): Promise<[number, number]> {
  const { x, y, width, height } = await panels(page).first().boundingBox();
  return [x + u * width, y + (1 - v) * height];
}

/** Plays until 100 robots have ended under the new plan, and checks both the page's figure and its pixels. */
async function assertArrival(t, page: Page, u: number, v: number) {
  await planned(page);
  await page.getByLabel("Pause").uncheck();
  // The page pauses itself, so that what is read does not depend on how soon it is read.
  await page.locator("#finished").evaluate(async (figure) => {
    while (Number(figure.textContent) < 100) await new Promise(requestAnimationFrame);
    document.querySelector<HTMLInputElement>("#pause").checked = true;
  });
  // Starts are about 4 away. Noise and the goal's finite steepness leave about 0.2 in a plane.
  t.true(Number(await text(page, "miss")) < 0.5, await text(page, "miss"));
  const share = await page
    .locator("#ours .robots")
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
    t.regex(await text(page, "replan-note"), new RegExp(engine));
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
  await shows(page, "replan-note", "2 terms");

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
  t.true(Number(/(\d+) terms/.exec(await text(page, "replan-note"))[1]) > 3, "a line takes more terms than a point");
  t.deepEqual(errors, []);
});

test("the 8-D problem has four planes, and MPPI runs a close race in them", async (t) => {
  const { page, errors, requests } = await visit(t, "built-in", { query: "race=256" });
  await page.getByLabel("Paper 8-D").check();
  await shows(page, "caption", "8-D");
  await planned(page);
  t.deepEqual([await panels(page).count(), await page.locator("#theirs .panel").count()], [4, 4]);
  await page.getByLabel("Pause").uncheck();
  await shows(page, "verdict", /After \d+ heat/);
  const [ours, theirs] = [Number(await text(page, "ours-mean")), Number(await text(page, "theirs-mean"))];
  // Both are near the optimum here, and on the same noise: a wide gap would mean a strawman or an unfair score.
  t.true(Math.abs(theirs / ours - 1) < 0.1, `${ours} against ${theirs}`);
  t.regex(await text(page, "theirs-cpu"), /\d.* m?s/);
  t.deepEqual(errors, []);
  t.deepEqual(
    requests.filter((url) => !url.startsWith(site.url)),
    [],
  );
});

test("frames go on during a long fit", async (t) => {
  const { page } = await visit(t, "built-in", { query: "scene=gaussians" });
  const frames = await page.locator("#stage").evaluate(async (stage) => {
    document.getElementById("clear").click();
    let count = 0;
    // A fit that held the thread would be over before the first frame.
    for (; stage.ariaBusy === "true"; count++) await new Promise(requestAnimationFrame);
    return count;
  });
  t.true(frames > 2, `${frames} frames`);
});

async function drop(page: Page, name: string, bytes: Uint8Array) {
  const dataTransfer = await page.evaluateHandle(
    (file) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(atob(file.base64), (letter) => letter.charCodeAt(0))], file.name));
      return transfer;
    },
    { name, base64: Buffer.from(bytes).toString("base64") },
  );
  await page.dispatchEvent("body", "drop", { dataTransfer });
}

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
    await drop(page, file, bytes);
    await shows(page, "error-text", `${file} cannot be shown`);
    t.regex(await text(page, "error-text"), reason);
    t.is(await panels(page).count(), 4, "the scene goes on");
  }

  await page.locator("[type=file]").setInputFiles({ name: "floor", mimeType: "", buffer: Buffer.from(floor) });
  await shows(page, "caption", name);
  await planned(page);
  const { width, height } = await panels(page).boundingBox();
  t.is(Math.round(width / height), 2);
  t.false(await page.locator("#error").isVisible());
  t.is(await page.locator("img, b").count(), 0);
  t.deepEqual(errors, []);
});
