import { formatNumber, formatPercent } from "../../core/plots/scale.js";
import type { ControlEvaluation, Evaluation } from "./evaluation.js";
import { overall } from "./spread.js";

const percentRow = (name: string, ...shares: number[]): string[] => [
  name,
  ...shares.map((share) => (Number.isNaN(share) ? "unknown" : formatPercent(share))),
];

function controlRows({ closedLoop: figures, grid, trajectories, baseline }: ControlEvaluation): string[][] {
  const costs = [figures.cost, figures.baselineCost].map((cost) => formatNumber(cost, 4));
  const rows = [["Mean closed-loop cost", ...costs]];
  if (trajectories) {
    const name = `Without noise, above the best trajectory found, ${formatNumber(trajectories.optimum, 4)}`;
    rows.push(percentRow(name, trajectories.gap, trajectories.baselineGap));
  }
  if (grid) {
    rows.push(
      percentRow(`Above the grid's optimum, ${formatNumber(grid.optimum, 4)}`, grid.gap, grid.baselineGap),
      percentRow("Control error, not squared", overall(grid.controlError), overall(grid.baselineControlError)),
    );
  }
  if (baseline === "no control") return rows;
  rows.push(percentRow("Runs that entered an obstacle", figures.entryRate, figures.baselineEntryRate));
  const { mapRuns, crossings, baselineCrossings } = figures;
  if (mapRuns === undefined) return rows;
  return [...rows, [`Runs that crossed a solid cell, of ${mapRuns}`, `${crossings}`, `${baselineCrossings}`]];
}

/** The headline figures, under a row of headings: what is measured, the bundle's figure, and the baseline's. */
export function figureTable(evaluation: Evaluation): string[][] {
  const { name, residual } = evaluation;
  if (evaluation.kind === "control") return [["", name, evaluation.baseline], ...controlRows(evaluation)];
  return [["", name, "never moving"], percentRow("Relative residual, not squared", overall(residual), 1)];
}

export function methodOf(evaluation: Evaluation): string {
  const { goals, seed } = evaluation;
  if (evaluation.kind === "evolution") return `Measured on ${goals} unseen initial values, with seed ${seed}.`;
  const cases = `Measured on ${goals} unseen goals, ${evaluation.starts} starts for each and ${evaluation.runs} noisy runs from each start, with seed ${seed}.`;
  if (evaluation.baseline === "no control") return cases;
  return `${cases} Obstacles are soft costs, and no guarantee of safety. A run enters one where the running cost passes half its peak.`;
}
