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

/** A canvas that is drawn again only when its size or its inputs change, so that a paused page draws nothing. */
class Layer {
  readonly #context: CanvasRenderingContext2D;
  #inputs: readonly unknown[] = [];

  constructor(parent: HTMLElement, className: string) {
    this.#context = contextOf(parent.appendChild(create("canvas", { className })));
  }

  draw(inputs: readonly unknown[], paint: (surface: Surface) => void): void {
    const context = this.#context;
    const { clientWidth: width, clientHeight: height } = context.canvas;
    const density = Math.min(devicePixelRatio, 2);
    const all = [width, height, density, ...inputs];
    if (all.every((input, n) => input === this.#inputs[n])) return;
    if (all.slice(0, 3).some((size, n) => size !== this.#inputs[n])) {
      Object.assign(context.canvas, { width: Math.round(width * density), height: Math.round(height * density) });
    }
    this.#inputs = all;
    context.reset();
    context.scale(density, density);
    paint({ context, width, height });
  }
}

/** A picture that takes the pointer and the keyboard. What seldom changes is kept apart from what moves. */
export class Panel {
  readonly element = create("div", { className: "panel", tabIndex: 0, role: "application" });
  readonly background = new Layer(this.element, "background");
  readonly foreground = new Layer(this.element, "foreground");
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
