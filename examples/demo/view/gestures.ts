// Mouse, touch and keyboard on a panel, all turned into strokes.
import type { Spot } from "../raster.js";
import type { Panel } from "./panel.js";

/** A movement of the pointer on one of a scene's planes. */
export interface Stroke {
  readonly plane: number;
  readonly from: Spot;
  readonly to: Spot;
}

export interface StrokeHandler {
  press(stroke: Stroke): void;
  drag(stroke: Stroke): void;
  release?(): void;
  /** Where the arrow keys move from, if they carry a goal along. Otherwise they move the cursor. */
  carried(plane: number): Spot | undefined;
}

const KEY_STEP = 0.03;
const arrows: Readonly<Record<string, Spot | undefined>> = {
  ArrowLeft: { u: -1, v: 0 },
  ArrowRight: { u: 1, v: 0 },
  ArrowDown: { u: 0, v: -1 },
  ArrowUp: { u: 0, v: 1 },
};

const inside = (u: number, v: number): Spot => ({ u: Math.min(Math.max(u, 0), 1), v: Math.min(Math.max(v, 0), 1) });

function followPointer({ element }: Panel, handler: StrokeHandler, plane: number): void {
  let held: { readonly pointer: number; readonly spot: Spot } | undefined;
  const strokeTo = (event: PointerEvent): Stroke => {
    const box = element.getBoundingClientRect();
    const to = inside((event.clientX - box.left) / box.width, (box.bottom - event.clientY) / box.height);
    const from = held?.spot ?? to;
    held = { pointer: event.pointerId, spot: to };
    return { plane, from, to };
  };
  element.addEventListener("pointerdown", (event) => {
    if (held || event.button !== 0) return;
    element.setPointerCapture(event.pointerId);
    handler.press(strokeTo(event));
  });
  element.addEventListener("pointermove", (event) => {
    if (held?.pointer === event.pointerId) handler.drag(strokeTo(event));
  });
  const letGo = (event: PointerEvent): void => {
    if (held?.pointer !== event.pointerId) return;
    held = undefined;
    handler.release?.();
  };
  element.addEventListener("pointerup", letGo);
  element.addEventListener("pointercancel", letGo);
}

function followKeys(panel: Panel, handler: StrokeHandler, plane: number): void {
  const { element } = panel;
  let pressed = false;
  const letGo = (): void => {
    if (pressed) handler.release?.();
    pressed = false;
  };
  element.addEventListener("keydown", (event) => {
    const arrow = arrows[event.key];
    if (event.altKey || event.ctrlKey || event.metaKey || !(arrow || event.key === "Enter" || event.key === " "))
      return;
    event.preventDefault();
    const carried = handler.carried(plane);
    const from = carried ?? panel.cursor ?? { u: 0.5, v: 0.5 };
    const to = arrow ? inside(from.u + KEY_STEP * arrow.u, from.v + KEY_STEP * arrow.v) : from;
    panel.cursor = carried ? undefined : to;
    if (arrow && !carried && !event.shiftKey) return;
    if (!pressed) handler.press({ plane, from, to: from });
    handler.drag({ plane, from, to });
    pressed = true;
  });
  // Holding Shift keeps the stroke going between arrows.
  element.addEventListener("keyup", (event) => event.shiftKey || letGo());
  for (const type of ["blur", "pointerdown"]) {
    element.addEventListener(type, () => {
      letGo();
      panel.cursor = undefined;
    });
  }
}

export function listen(panel: Panel, handler: StrokeHandler, plane = 0): void {
  followKeys(panel, handler, plane);
  followPointer(panel, handler, plane);
}
