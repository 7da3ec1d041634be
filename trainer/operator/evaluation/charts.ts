import { obstacleCost } from "../../../runtime/operator/linear/obstacles.js";
import type { Spread } from "../../core/findings.js";
import { lineChart, scatterChart, type Sample } from "../../core/plots/chart.js";
import { BASELINE, type Figure, NEUTRAL, OURS, trainingChart } from "../../core/plots/figure.js";
import { mapChart } from "../../core/plots/map.js";
import { formatNumber, formatPercent } from "../../core/plots/scale.js";
import type { ControlEvaluation, Evaluation, EvolutionEvaluation, GridFindings } from "./evaluation.js";

const band = (spreads: readonly Spread[]): Sample[] =>
  spreads.map(({ time, mean, low, high }) => ({ x: time, y: mean, low, high }));

function paths({ scene, baseline }: ControlEvaluation): Figure {
  const running = obstacleCost(scene.heat ? [scene.heat] : []);
  const svg = mapChart({
    title: "Paths for the first goal",
    box: scene.box,
    labels: scene.labels,
    heat: (x, y) => running([x, y]),
    paths: [
      { name: baseline, lines: scene.baselinePaths, colour: BASELINE },
      { name: "bundle", lines: scene.paths, colour: OURS },
    ],
    marks: [
      { name: "start", points: scene.paths.map((path) => path[0]), colour: "#222222" },
      ...(scene.target ? [{ name: "goal", points: [scene.target], colour: "#009e73" }] : []),
    ],
  });
  const caption =
    "One run from each start, under the same noise. Any shading is the running cost, in the plane through the domain's centre.";
  return { svg, caption };
}

function costs({ cases: noisy, grid, trajectories, baseline }: ControlEvaluation): Figure {
  const cases = trajectories?.cases ?? noisy.map((one, n) => ({ ...one, optimum: grid?.optima[n] ?? one.optimum }));
  const optima = cases.map(({ optimum }) => optimum).sort((a, b) => a - b);
  const svg = scatterChart({
    title: "Cost from each start",
    x: { label: trajectories ? "best trajectory found" : "optimum on the grid" },
    y: { label: trajectories ? "cost without noise" : "mean closed-loop cost" },
    series: [
      { name: "optimal", points: optima.map((x) => ({ x, y: x })), style: "dashed", colour: NEUTRAL },
      { name: baseline, points: cases.map((one) => ({ x: one.optimum, y: one.baselineCost })), colour: BASELINE },
      { name: "bundle", points: cases.map((one) => ({ x: one.optimum, y: one.cost })), colour: OURS },
    ],
  });
  return {
    svg,
    caption: "A point far above the line is a start from which the controller took a worse route.",
  };
}

function controlError(grid: GridFindings, baseline: string): Figure {
  const svg = lineChart({
    title: "Control error against the grid",
    x: { label: "t" },
    y: { label: "relative error, not squared", log: true, format: formatPercent },
    series: [
      { name: baseline, points: band(grid.baselineControlError), colour: BASELINE },
      { name: "bundle", points: band(grid.controlError), colour: OURS },
    ],
  });
  return { svg, caption: "The mean over goals. The band runs from the best goal to the worst." };
}

function residual({ residual: spreads }: Evaluation): Figure {
  const svg = lineChart({
    title: "PDE residual",
    x: { label: "t" },
    y: { label: "relative to F[u], not squared", log: true, format: formatPercent },
    series: [
      {
        name: "never moving",
        points: spreads.map(({ time }) => ({ x: time, y: 1 })),
        style: "dashed",
        colour: NEUTRAL,
      },
      { name: "bundle", points: band(spreads), colour: OURS },
    ],
  });
  return {
    svg,
    caption: "The mean, the best and the worst case, by finite differences. It is not the solution's error.",
  };
}

function profiles({ scene }: EvolutionEvaluation): Figure {
  const series = scene.map(({ time, points }) => ({ name: `t = ${formatNumber(time)}`, points }));
  const svg = lineChart({ title: "The first solution", x: { label: "x₁" }, y: { label: "u" }, series });
  return { svg, caption: "Along the first axis, through the domain's centre." };
}

export function chartsOf(evaluation: Evaluation): Figure[] {
  const shared = [residual(evaluation), ...(evaluation.curve.length > 0 ? [trainingChart(evaluation)] : [])];
  if (evaluation.kind === "evolution") return [profiles(evaluation), ...shared];
  const { grid, baseline } = evaluation;
  return [paths(evaluation), costs(evaluation), ...(grid ? [controlError(grid, baseline)] : []), ...shared];
}
