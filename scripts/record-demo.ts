// Makes docs/images/demo.gif and demo.png, by using the demo in Chromium.
//
//     npx tsx scripts/record-demo.ts
//
// The page's clock moves only between frames, so the pictures do not depend on how busy the machine is.
import { writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import type { Page } from "playwright-core";
import { PNG } from "pngjs";
import { advance, boxOf, find, looks, planned, pointAt, type Spot } from "../test/demo/page.js";
import { executablePath, openSite } from "../test/demo/site.js";

/** gifenc has no types of its own. A palette is a list of [red, green, blue]. */
interface Gifenc {
  quantize(rgba: Uint8Array, colours: number): number[][];
  applyPalette(rgba: Uint8Array, palette: number[][]): Uint8Array;
  GIFEncoder(): {
    writeFrame(indices: Uint8Array, width: number, height: number, options: object): void;
    finish(): void;
    bytes(): Uint8Array;
  };
}
const { quantize, applyPalette, GIFEncoder } = createRequire(import.meta.url)("gifenc") as Gifenc;

const VIEWPORT = { width: 920, height: 540 };
const FRAME_MS = 80;
/** The last index of a palette stands for "as in the frame before". */
const UNCHANGED = 255;
const MOST_BYTES = 1_500_000;
/** A stopped clock measures no times, so the figures are hidden. A screenshot has no pointer, so one is drawn. */
const STYLE = `
  #figures { display: none }
  #pointer { position: fixed; width: 22px; height: 22px; margin: -11px; pointer-events: none;
    border: 2px solid #fffd; border-radius: 50%; background: #fff4 }`;

class Recording {
  /** The frames of each part. */
  readonly clips: PNG[][] = [];
  readonly stills: PNG[] = [];

  constructor(readonly page: Page) {}

  /** Begins a clip, with the scene that these buttons lead to. */
  async open(...labels: string[]): Promise<void> {
    for (const label of labels) {
      await this.page.getByLabel(label, { exact: true }).check();
      await planned(this.page);
    }
    await advance(this.page, FRAME_MS);
    this.clips.push([]);
  }

  async play(frames: number): Promise<void> {
    for (let n = 0; n < frames; n++) {
      await advance(this.page, FRAME_MS);
      this.clips.at(-1)?.push(PNG.sync.read(await this.page.screenshot()));
    }
  }

  async drag(from: Spot, to: Spot, frames: number): Promise<void> {
    const { page } = this;
    for (let n = 0; n <= frames; n++) {
      const share = (1 - Math.cos((Math.PI * n) / frames)) / 2;
      const [x, y] = await pointAt(page, from[0] + share * (to[0] - from[0]), from[1] + share * (to[1] - from[1]));
      await page.mouse.move(x, y);
      if (n === 0) await page.mouse.down();
      await this.#showPointer(`left: ${x}px; top: ${y}px`);
      await this.play(1);
    }
    await page.mouse.up();
    await this.#showPointer("display: none");
  }

  async keepStill(): Promise<void> {
    this.stills.push(PNG.sync.read(await this.page.screenshot({ clip: await boxOf(this.page) })));
  }

  async #showPointer(style: string): Promise<void> {
    await this.page.evaluate((cssText) => {
      const pointer = document.getElementById("pointer") ?? document.body.appendChild(document.createElement("div"));
      pointer.id = "pointer";
      pointer.style.cssText = cssText;
    }, style);
  }
}

async function perform(recording: Recording): Promise<void> {
  const { page } = recording;
  await recording.open("Operator");
  await recording.play(18);
  await recording.keepStill();
  await recording.play(12);
  await recording.drag(await find(page, looks.goal), [0.2, 0.55], 10);
  await recording.play(30);

  await recording.open("Floor", "Car");
  await recording.play(16);
  await page.getByLabel("Draw wall").check();
  await recording.drag([0.6, 0.74], [0.6, 0.6], 4);
  await recording.play(22);
  await recording.keepStill();
  await recording.play(20);

  await recording.open("Arm");
  await recording.play(9);
  await recording.keepStill();
  await recording.play(5);
  await recording.drag(await find(page, looks.obstacle, 0.5), [0.68, 0.5], 10);
  await recording.play(46);
}

/** Each clip has a palette of its own, and each frame holds only the pixels that have changed. */
function gifOf(clips: readonly PNG[][]): Uint8Array {
  const gif = GIFEncoder();
  for (const frames of clips) {
    const sample = Buffer.concat([frames[0].data, frames[frames.length >> 1].data]);
    const colours = quantize(new Uint8Array(sample), UNCHANGED);
    const palette = Array.from({ length: UNCHANGED + 1 }, (_, n) => colours[n] ?? [0, 0, 0]);
    let before: Uint32Array | undefined;
    for (const { data, width, height } of frames) {
      const rgba = new Uint8Array(data);
      const pixels = new Uint32Array(rgba.buffer);
      const indices = applyPalette(rgba, colours).map((index, n) => (pixels[n] === before?.[n] ? UNCHANGED : index));
      const keeping = { transparent: true, transparentIndex: UNCHANGED, dispose: 1 };
      gif.writeFrame(indices, width, height, { palette, delay: FRAME_MS, ...keeping });
      before = pixels;
    }
  }
  gif.finish();
  return gif.bytes();
}

/** Side by side, cut about their middles to the height of the lowest. */
function rowOf(stills: readonly PNG[]): Buffer {
  const height = Math.min(...stills.map((still) => still.height));
  const row = new PNG({ width: stills.reduce((sum, { width }) => sum + width, 0), height });
  let left = 0;
  for (const still of stills) {
    PNG.bitblt(still, row, 0, (still.height - height) >> 1, still.width, height, left, 0);
    left += still.width;
  }
  return PNG.sync.write(row, { colorType: 2 });
}

if (!executablePath) throw new Error("There is no Chromium on the PATH: set CHROMIUM to one.");
const site = await openSite();
try {
  const { page, errors } = await site.visit({ viewport: VIEWPORT, stopsClock: true });
  await page.addStyleTag({ content: STYLE });
  await planned(page);
  const recording = new Recording(page);
  await perform(recording);
  if (errors.length > 0) throw new Error(`The page failed: ${errors[0]}`);
  const gif = gifOf(recording.clips);
  if (gif.length > MOST_BYTES) throw new Error(`The GIF would be ${gif.length} bytes, and ${MOST_BYTES} is the most.`);
  await writeFile(new URL("../docs/images/demo.gif", import.meta.url), gif);
  await writeFile(new URL("../docs/images/demo.png", import.meta.url), rowOf(recording.stills));
} finally {
  await site.close();
}
