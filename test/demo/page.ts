// What a user does to the demo's page, and reads from it. Each waits for a condition, and never for a time.
import type { Page } from "playwright-core";
import { PNG } from "pngjs";

export const text = (page: Page, id: string) => page.locator(`#${id}`).textContent();
export const shows = (page: Page, id: string, words: string | RegExp) =>
  page.locator(`#${id}`, { hasText: words }).waitFor();
export const planned = (page: Page) => page.locator('#stage[aria-busy="false"]').waitFor();
export const panels = (page: Page) => page.locator(".panel");

export const figure = (page: Page, label: string) =>
  page.locator(`#scene-figures dt:text-is("${label}") + dd`).textContent();

export const boxOf = async (page: Page) => (await panels(page).first().boundingBox()) as DOMRect;

/** The page's coordinates of a spot on the first panel, from (0, 0) at its bottom left. */
export async function pointAt(page: Page, u: number, v: number): Promise<[number, number]> {
  const { x, y, width, height } = await boxOf(page);
  return [x + u * width, y + (1 - v) * height];
}

export type Spot = [u: number, v: number];
type Colour = (red: number, green: number, blue: number) => boolean;

export const looks = {
  goal: (red, green, blue) => red + green + blue === 3 * 255,
  refusedGoal: (red, green, blue) => red === 255 && green === 125 && blue === 155,
  robot: (red, green, blue) => red > 150 && red > green + 25 && green > blue + 40,
  laser: (red, green, blue) => red > 220 && green < 110 && blue < 140,
  obstacle: (red, green, blue) => red > 90 && blue > green + 30,
} satisfies Record<string, Colour>;

/** The middle of the pixels of some colour, as the user sees them, in the part of the panel right of `left`. */
export async function find(page: Page, isWanted: Colour, left = 0): Promise<Spot> {
  const { data, width, height } = PNG.sync.read(await page.screenshot({ clip: await boxOf(page) }));
  let [across, down, count] = [0, 0, 0];
  for (let n = 0; n < width * height; n++) {
    if (n % width < left * width || !isWanted(data[4 * n], data[4 * n + 1], data[4 * n + 2])) continue;
    [across, down, count] = [across + (n % width) + 0.5, down + Math.floor(n / width) + 0.5, count + 1];
  }
  if (count === 0) throw new Error("Nothing on the panel has that colour.");
  return [across / count / width, 1 - down / count / height];
}

export async function drag(page: Page, from: Spot, to: Spot) {
  await page.mouse.move(...(await pointAt(page, ...from)));
  await page.mouse.down();
  await page.mouse.move(...(await pointAt(page, ...to)), { steps: 3 });
  await page.mouse.up();
  await planned(page);
}

/** Where the clock is stopped: shows one frame, this much later, and lets the plans that it began be made. */
export async function advance(page: Page, ms: number) {
  await page.clock.fastForward(ms);
  // A plan gives up its turn only when time has passed, so each is finished after one message.
  await page.evaluate(`new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = ({ data }) => (data < 8 ? port2.postMessage(data + 1) : resolve());
    port2.postMessage(0);
  })`);
}

/** The page pauses itself, so that what is read next does not depend on how soon it is read. */
export async function playUntil(page: Page, words: RegExp) {
  await page.waitForFunction((wanted) => {
    const isDone = wanted.test(document.getElementById("scene-figures")?.textContent ?? "");
    return ((document.getElementById("pause") as HTMLInputElement).checked = isDone);
  }, words);
}

/** Waits until the amber of the route is, or is not, drawn within a rectangle of the panel. */
export async function routeCrosses(page: Page, box: { u: number[]; v: number[] }, expected: boolean) {
  await page.waitForFunction(
    ({ u, v, expected }) => {
      const canvas = document.querySelector(".foreground") as HTMLCanvasElement;
      const { width, height } = canvas;
      const { data } = (canvas.getContext("2d") as CanvasRenderingContext2D).getImageData(
        u[0] * width,
        (1 - v[1]) * height,
        (u[1] - u[0]) * width,
        (v[1] - v[0]) * height,
      );
      return new Uint32Array(data.buffer).includes(0xff66c2ff) === expected;
    },
    { ...box, expected },
  );
}

export async function drop(page: Page, files: Record<string, Uint8Array | string>) {
  const dataTransfer = await page.evaluateHandle(
    (entries) => {
      const transfer = new DataTransfer();
      for (const [name, base64] of entries) {
        transfer.items.add(new File([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))], name));
      }
      return transfer;
    },
    Object.entries(files).map(([name, data]) => [name, Buffer.from(data).toString("base64")]),
  );
  await page.dispatchEvent("body", "drop", { dataTransfer });
}

/** As from a file manager, which is the only way that a folder arrives. */
export async function dropFromDisk(page: Page, files: string[]) {
  const session = await page.context().newCDPSession(page);
  for (const type of ["dragEnter", "dragOver", "drop"] as const) {
    await session.send("Input.dispatchDragEvent", {
      type,
      x: 99,
      y: 99,
      data: { items: [], files, dragOperationsMask: 1 },
    });
  }
}
