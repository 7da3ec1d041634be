export interface Animation {
  /** Advances by this many seconds, and draws. */
  draw(seconds: number): void;
  planning(): boolean;
}

/** After a slow frame, a scene catches up by at most this. */
const LONGEST_STEP_MS = 200;
/** A frame this long leaves the event loop no idle time. A plan may then hold the next one back, up to a limit. */
const [SLOW_FRAME_MS, LONGEST_WAIT_MS] = [25, 60];

/**
 * Draws in every frame. Where drawing fills the frame, as it does without a GPU, a plan would get one 2 ms slice
 * between frames and take ten times as long, so there the two share the time equally.
 */
export function runFrames({ draw, planning }: Animation): void {
  let drawnAt = performance.now();
  let waitUntil: number | undefined;
  requestAnimationFrame(function frame(now) {
    requestAnimationFrame(frame);
    const elapsed = now - drawnAt;
    waitUntil ??= elapsed > SLOW_FRAME_MS ? now + Math.min(elapsed, LONGEST_WAIT_MS) : now;
    if (now < waitUntil && planning()) return;
    [drawnAt, waitUntil] = [now, undefined];
    draw(Math.min(Math.max(elapsed, 0), LONGEST_STEP_MS) / 1000);
  });
}

/** Turns the seconds of each frame into whole ticks. */
export class TickClock {
  /** The time that has passed and not been ticked, from −½ to ½ a tick. */
  remainder = 0;

  constructor(readonly period: number) {}

  ticksIn(seconds: number): number {
    // Rounding, not flooring, keeps a screen that runs at the tick's own rate at one tick in every frame.
    const ticks = Math.max(Math.round((this.remainder += seconds) / this.period), 0);
    this.remainder -= ticks * this.period;
    return ticks;
  }
}
