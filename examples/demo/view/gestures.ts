// Mouse, touch and keyboard on a panel, all turned into strokes.
import type { Stroke } from "../model/task.js";
import type { Spot } from "../model/world.js";
import type { Panel } from "./panel.js";

export interface Hand {
  press(stroke: Stroke): void;
  drag(stroke: Stroke): void;
  release(): void;
  /** Where the arrow keys move from, if they carry a dock along. Otherwise they move the cursor. */
  carried(plane: number): Spot | undefined;
}

/** The keyboard's place on a panel, while the keyboard is in use there. */
export interface Cursor {
  spot?: Spot;
}

const KEY_STEP = 0.03;
const arrows: Readonly<Record<string, Spot | undefined>> = {
  ArrowLeft: { u: -1, v: 0 },
  ArrowRight: { u: 1, v: 0 },
  ArrowDown: { u: 0, v: -1 },
  ArrowUp: { u: 0, v: 1 },
};

const inside = (u: number, v: number): Spot => ({ u: Math.min(Math.max(u, 0), 1), v: Math.min(Math.max(v, 0), 1) });

function followPointer({ element, index: plane }: Panel, hand: Hand): void {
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
    hand.press(strokeTo(event));
  });
  element.addEventListener("pointermove", (event) => {
    if (held?.pointer === event.pointerId) hand.drag(strokeTo(event));
  });
  const letGo = (event: PointerEvent): void => {
    if (held?.pointer !== event.pointerId) return;
    held = undefined;
    hand.release();
  };
  element.addEventListener("pointerup", letGo);
  element.addEventListener("pointercancel", letGo);
}

function followKeys({ element, index: plane }: Panel, hand: Hand): Cursor {
  const cursor: Cursor = {};
  let pressed = false;
  const letGo = (): void => {
    if (pressed) hand.release();
    pressed = false;
  };
  element.addEventListener("keydown", (event) => {
    const arrow = arrows[event.key];
    if (event.altKey || event.ctrlKey || event.metaKey || !(arrow || event.key === "Enter" || event.key === " "))
      return;
    event.preventDefault();
    const carried = hand.carried(plane);
    const from = carried ?? cursor.spot ?? { u: 0.5, v: 0.5 };
    const to = arrow ? inside(from.u + KEY_STEP * arrow.u, from.v + KEY_STEP * arrow.v) : from;
    cursor.spot = carried ? undefined : to;
    if (arrow && !carried && !event.shiftKey) return;
    if (!pressed) hand.press({ plane, from, to: from });
    hand.drag({ plane, from, to });
    pressed = true;
  });
  // Holding Shift keeps the stroke going between arrows.
  element.addEventListener("keyup", (event) => event.shiftKey || letGo());
  for (const type of ["blur", "pointerdown"]) {
    element.addEventListener(type, () => {
      letGo();
      cursor.spot = undefined;
    });
  }
  return cursor;
}

export function listen(panel: Panel, hand: Hand): Cursor {
  const cursor = followKeys(panel, hand);
  followPointer(panel, hand);
  return cursor;
}
