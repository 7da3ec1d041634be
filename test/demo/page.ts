// What a user does to the demo's page, and reads from it. Each waits for a condition, and never for a time.
import type { Page } from "playwright-core";

export const text = (page: Page, id: string) => page.locator(`#${id}`).textContent();
export const shows = (page: Page, id: string, words: string | RegExp) =>
  page.locator(`#${id}`, { hasText: words }).waitFor();
export const planned = (page: Page) => page.locator('#stage[aria-busy="false"]').waitFor();
export const panels = (page: Page) => page.locator(".planes:first-child .panel");

export const figure = (page: Page, label: string, side = "scene") =>
  page.locator(`#${side}-figures dt:text-is("${label}") + dd`).textContent();

/** The page's coordinates of a spot on the first panel, from (0, 0) at its bottom left. */
export async function pointAt(page: Page, u: number, v: number): Promise<[number, number]> {
  const { x, y, width, height } = await panels(page).first().boundingBox();
  return [x + u * width, y + (1 - v) * height];
}

export async function drag(page: Page, from: [number, number], to: [number, number]) {
  await page.mouse.move(...(await pointAt(page, ...from)));
  await page.mouse.down();
  await page.mouse.move(...(await pointAt(page, ...to)), { steps: 3 });
  await page.mouse.up();
  await planned(page);
}

/** The page pauses itself, so that what is read next does not depend on how soon it is read. */
export async function playUntil(page: Page, id: string, words: RegExp) {
  await page.waitForFunction(
    (wanted) =>
      (document.querySelector<HTMLInputElement>("#pause").checked = wanted.words.test(
        document.getElementById(wanted.id).textContent,
      )),
    { id, words },
  );
}

/** Waits until the amber of the route is, or is not, drawn within a rectangle of the panel. */
export async function routeCrosses(page: Page, box: { u: number[]; v: number[] }, expected: boolean) {
  await page.waitForFunction(
    ({ u, v, expected }) => {
      const canvas = document.querySelector<HTMLCanvasElement>(".foreground");
      const { width, height } = canvas;
      const { data } = canvas
        .getContext("2d")
        .getImageData(u[0] * width, (1 - v[1]) * height, (u[1] - u[0]) * width, (v[1] - v[0]) * height);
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
