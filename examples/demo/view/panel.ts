import type { Spot } from "../raster.js";
import { create } from "./page.js";

/** A cleared canvas to draw on, in CSS pixels from the top left. */
export interface Surface {
  readonly context: CanvasRenderingContext2D;
  readonly width: number;
  readonly height: number;
}

export function contextOf(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
  const context = canvas.getContext("2d");
  if (!context) throw new Error("This browser cannot draw on a canvas.");
  return context;
}

export const pixelDensity = (): number => Math.min(devicePixelRatio, 2);

/** Tells whether a picture's inputs differ from the last, so that a still page draws nothing. */
export class Changes {
  #last: readonly unknown[] = [];

  in(inputs: readonly unknown[]): boolean {
    const last = this.#last;
    this.#last = inputs;
    return inputs.some((input, n) => input !== last[n]);
  }
}

/** A 2-D canvas over a panel. What seldom changes has a layer apart from what moves. */
export class Layer {
  readonly #context: CanvasRenderingContext2D;
  readonly #changes = new Changes();

  constructor({ element }: Panel, className: string) {
    this.#context = contextOf(element.appendChild(create("canvas", { className })));
  }

  draw(inputs: readonly unknown[], paint: (surface: Surface) => void): void {
    const context = this.#context;
    const { canvas } = context;
    const [width, height, density] = [canvas.clientWidth, canvas.clientHeight, pixelDensity()];
    if (!this.#changes.in([width, height, density, ...inputs])) return;
    const pixels = { width: Math.round(width * density), height: Math.round(height * density) };
    if (canvas.width !== pixels.width || canvas.height !== pixels.height) Object.assign(canvas, pixels);
    context.reset();
    context.scale(density, density);
    paint({ context, width, height });
  }
}

/** A picture that takes the pointer and the keyboard. */
export class Panel {
  readonly element = create("div", { className: "panel", tabIndex: 0, role: "application" });
  readonly #ring = this.element.appendChild(create("div", { className: "cursor", hidden: true }));
  #cursor?: Spot;

  /** `aspect` is its width over its height. */
  constructor(
    readonly aspect: number,
    name: string,
  ) {
    this.element.style.aspectRatio = String(aspect);
    this.element.ariaLabel = `${name}. Arrow keys move the goal or the cursor, and Enter applies the tool.`;
  }

  /** The keyboard's place, while the keyboard is in use here. */
  get cursor(): Spot | undefined {
    return this.#cursor;
  }

  set cursor(spot: Spot | undefined) {
    this.#cursor = spot;
    this.#ring.hidden = !spot;
    if (spot) Object.assign(this.#ring.style, { left: `${100 * spot.u}%`, bottom: `${100 * spot.v}%` });
  }
}
