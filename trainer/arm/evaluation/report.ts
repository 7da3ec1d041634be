// An arm's evaluation in words, a table and a chart.
import { scatterChart } from "../../core/plots/chart.js";
import type { Figure } from "../../core/plots/figure.js";
import { formatNumber } from "../../core/plots/scale.js";
import type { ArmComparison, ArmEvaluation } from "./evaluate.js";
import type { ArmFigures } from "./moves.js";

const rows: Readonly<Record<string, (figures: ArmFigures) => string>> = {
  solved: ({ solved, moves }) => `${solved} of ${moves}`,
  "median planning, in ms": ({ planningMs }) => formatNumber(planningMs),
  arrived: ({ arrived, moves }) => `${arrived} of ${moves}`,
  touched: ({ touched }) => String(touched),
  "least gap, in mm": ({ clearance }) => formatNumber(1000 * clearance),
  "path, in radians": ({ length }) => formatNumber(length),
  "path over a straight line": ({ detour }) => formatNumber(detour),
  "seconds a move": ({ seconds }) => formatNumber(seconds),
};

const rowsOf = (goal: string, { figures, baseline }: ArmComparison): string[][] =>
  Object.entries(rows).map(([name, show]) => [`${goal}: ${name}`, show(figures), show(baseline)]);

export const armTable = ({ name, joints, tool, cells }: ArmEvaluation): string[][] => [
  ["", name, "plain RRT-Connect"],
  ...rowsOf("To joint angles", joints),
  ...rowsOf("To a tool point", tool),
  ...rowsOf("In drawn cells", cells),
];

export const armMethod = ({ goals, starts, seed }: ArmEvaluation): string =>
  `Measured on ${goals} unseen goals and ${starts} starts for each, with seed ${seed}, in a kinematic simulation. Each drawn cell has three posts and a bay that holds the goal. The plain RRT-Connect goes to joint angles, keeps its first route and stops at every corner.`;

function armChart({ scene }: ArmEvaluation): { svg: string; caption: string } {
  const points = (arrived: boolean): { x: number; y: number }[] =>
    scene.filter((move) => move.arrived === arrived).map(({ straight, length }) => ({ x: straight, y: length }));
  const diagonal = [0, scene.reduce((most, { straight }) => Math.max(most, straight), 0)].map((x) => ({ x, y: x }));
  const svg = scatterChart({
    title: "Each move to joint angles",
    x: { label: "straight distance, in radians" },
    y: { label: "path, in radians" },
    series: [
      { name: "straight", points: diagonal, style: "dashed" as const },
      { name: "arrived", points: points(true) },
      { name: "did not arrive", points: points(false) },
    ].filter((series) => series.points.length > 0),
  });
  return { svg, caption: "In joint space, in the bundle's cell and in the drawn ones." };
}

export const armCharts = (evaluation: ArmEvaluation): Figure[] => [armChart(evaluation)];
