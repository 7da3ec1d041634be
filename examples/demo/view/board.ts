import type { Raster } from "../model/raster.js";
import type { World } from "../model/world.js";
import { type Cursor, type Hand, listen } from "./gestures.js";
import { element } from "./page.js";
import { Panel, type Picture, type Tint } from "./panel.js";

export type Side = "ours" | "theirs";

const tints: Record<Side, Tint> = {
  ours: { trail: "#ffc266", robot: "#fff4dc" },
  theirs: { trail: "#e58cff", robot: "#fbe8ff" },
};

/** One side's panels: every plane of a world, in a grid. It replaces whatever that side showed before. */
export class Board {
  readonly #panels: readonly { readonly panel: Panel; readonly cursor: Cursor }[];

  constructor(
    world: World,
    readonly side: Side,
    hand: Hand,
  ) {
    const panels = world.planes.map((_, index) => new Panel(world, index));
    this.#panels = panels.map((panel) => ({ panel, cursor: listen(panel, hand) }));
    const columns = Math.min(panels.length, 2);
    const aspect = (world.planes[0].aspect * columns) / Math.ceil(panels.length / columns);
    const stage = element("stage");
    stage.style.setProperty("--columns", String(columns));
    stage.style.setProperty("--aspect", String(aspect));
    stage.classList.toggle("wide", aspect > 1.5);
    element(`${side}-planes`).replaceChildren(...panels.map((panel) => panel.element));
  }

  draw(picture: Pick<Picture, "task" | "trails" | "revision">, values: readonly Raster[] = []): void {
    for (const { panel, cursor } of this.#panels) {
      panel.draw({ ...picture, value: values[panel.index], tint: tints[this.side], cursor: cursor.spot });
    }
  }
}
