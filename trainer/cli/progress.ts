import { formatNumber } from "../core/plots/scale.js";
import type { Progress } from "../core/training/options.js";
import { formatDuration, writeLines, type Stream } from "./terminal.js";

export interface ProgressView {
  show(progress: Progress): void;
  /** Writes a line of its own, above the bar. */
  note(line: string): void;
  close(): void;
}

const BAR_CELLS = 16;
const CLEAR_LINE = "\r\x1b[K";
/** In a log, lines are this far apart, but for those with a new held-out error. */
const LOG_SECONDS = 15;

function figures({ step, steps, loss, error, baseline, secondsLeft }: Progress): string {
  const beside = baseline === undefined ? "" : ` (baseline ${formatNumber(baseline)})`;
  const heldOut = error === undefined ? [] : [`error ${formatNumber(error)}${beside}`];
  return [`${step}/${steps}`, `${formatDuration(secondsLeft)} left`, ...heldOut, `loss ${formatNumber(loss)}`].join(
    "  ",
  );
}

function bar(stream: Stream): ProgressView {
  let line = "";
  return {
    show(progress) {
      // By time and not by steps, so that it is also right under a time budget.
      const done = Math.round((BAR_CELLS * progress.seconds) / (progress.seconds + progress.secondsLeft)) || 0;
      // A line that wrapped could not be drawn over.
      line = `${"█".repeat(done).padEnd(BAR_CELLS, "░")} ${figures(progress)}`.slice(0, (stream.columns || 80) - 1);
      stream.write(CLEAR_LINE + line);
    },
    note(text) {
      stream.write(CLEAR_LINE);
      writeLines(stream, [text]);
      stream.write(line);
    },
    close: () => void (line && stream.write("\n")),
  };
}

function log(stream: Stream): ProgressView {
  let last: Progress | undefined;
  return {
    show(progress) {
      const { seconds, error, secondsLeft } = progress;
      if (last && seconds - last.seconds < LOG_SECONDS && error === last.error && secondsLeft > 0) return;
      last = progress;
      writeLines(stream, [`step ${figures(progress)}`]);
    },
    note: (line) => writeLines(stream, [line]),
    close: () => undefined,
  };
}

/** A bar that redraws itself on a terminal, and plain lines anywhere else. */
export const progressView = (stream: Stream): ProgressView =>
  stream.isTTY && process.env.TERM !== "dumb" ? bar(stream) : log(stream);
