import { formatNumber, formatPercent } from "../../core/plots/scale.js";

/** A run that works leaves a tenth of the baseline's error or less. One that leaves this share has failed. */
const MOST_LEFT = 2 / 3;

/** The warning for an error that is below the baseline's, but not by much. One that is no lower has its own. */
export function littleLearned(error: number, baseline: number): string[] {
  if (!(error > MOST_LEFT * baseline && error < baseline)) return [];
  const figures = `${formatNumber(error, 3)} against ${formatNumber(baseline, 3)}`;
  const finding = `it removes only ${formatPercent(1 - error / baseline)} of the baseline's error (${figures})`;
  return [`The bundle has learned next to nothing: ${finding}. Train for more steps, or with another \`method\`.`];
}
