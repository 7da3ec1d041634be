import { TICKS } from "./model/world.js";

export interface Animation {
  /** Advances by this many ticks, which may be none, and draws. */
  draw(ticks: number): void;
  planning(): boolean;
}

/** A horizon takes this long on screen, whatever the bundle's unit of time. */
const HORIZON_MS = 4000;
/** After a slow frame the robots catch up by at most this many ticks. */
const MOST_TICKS = 12;
/** A frame this long leaves the event loop no idle time. A plan may then hold the next one back, up to a limit. */
const [SLOW_FRAME_MS, LONGEST_WAIT_MS] = [25, 60];

/**
 * Draws in every frame. Where drawing fills the frame, as it does without a GPU, a plan would get one 2 ms slice
 * between frames and take ten times as long, so there the two share the time equally.
 */
export function runFrames({ draw, planning }: Animation): void {
  let drawnAt = performance.now();
  let waitUntil: number | undefined;
  let owed = 0;
  requestAnimationFrame(function frame(now) {
    requestAnimationFrame(frame);
    const elapsed = now - drawnAt;
    waitUntil ??= elapsed > SLOW_FRAME_MS ? now + Math.min(elapsed, LONGEST_WAIT_MS) : now;
    if (now < waitUntil && planning()) return;
    [drawnAt, waitUntil] = [now, undefined];
    owed = Math.min(owed + (elapsed * TICKS) / HORIZON_MS, MOST_TICKS);
    // Rounding, not flooring, keeps a 60 Hz screen at one tick in every frame.
    const ticks = Math.max(Math.round(owed), 0);
    owed -= ticks;
    draw(ticks);
  });
}
