// A wheeled robot's evaluation in words, a table and charts.
import { scatterChart } from "../../core/plots/chart.js";
import { type Figure, trainingChart } from "../../core/plots/figure.js";
import { formatNumber } from "../../core/plots/scale.js";
import { colourOf } from "../../core/plots/svg.js";
import type { FloorFigures } from "./closed-loop.js";
import type { FloorEvaluation } from "./evaluate.js";
import { floorChart, footprintLines } from "./plot.js";

const [OURS, GOAL, BASELINE] = [0, 1, 4].map(colourOf);

const rows: Readonly<Record<string, (figures: FloorFigures) => string>> = {
  Arrived: ({ arrived, trips }) => `${arrived} of ${trips}`,
  Touched: ({ touched }) => String(touched),
  "Seconds a trip": ({ seconds }) => formatNumber(seconds),
  "Least clearance, in mm": ({ leastGap }) => formatNumber(1000 * leastGap),
  "Change of acceleration a tick, over its limit": ({ roughness }) => formatNumber(roughness, 2),
};

const baselineName = (isShaped?: boolean): string => (isShaped ? "as a disc" : "pursuit");

export const floorTable = ({ name, figures, baseline, isShaped }: FloorEvaluation): string[][] => [
  ["", name, baselineName(isShaped)],
  ...Object.entries(rows).map(([title, show]) => [title, show(figures), show(baseline)]),
];

export function floorMethod({ floors, goals, starts, seed, isShaped }: FloorEvaluation): string {
  const where = floors === "given" ? "on the given map" : "each on an unseen random floor";
  const baseline = isShaped
    ? "The baseline is the same robot, taken as the disc about its centre of turn that holds it."
    : "Pursuit follows the same routes with no learned policy, behind the same braking check.";
  return `Measured on ${goals} goals, ${where}, and ${starts} starts for each, with seed ${seed}, in a kinematic simulation. ${baseline}`;
}

function paths({ name, scene, isShaped }: FloorEvaluation): Figure {
  const svg = floorChart({
    title: "Trips to the first goal",
    floor: scene.floor,
    paths: [
      { name: baselineName(isShaped), lines: scene.baselinePaths, colour: BASELINE },
      ...footprintLines(scene.outlines),
      { name, lines: scene.paths, colour: OURS },
    ],
    marks: [{ name: "goal", points: [scene.goal], colour: GOAL }],
  });
  return { svg, caption: "The path of the robot's centre. Dark cells are occupied, and grey ones unknown." };
}

function times({ name, cases, isShaped }: FloorEvaluation): Figure {
  const points = cases
    .filter(({ progress, baselineProgress }) => progress === "arrived" && baselineProgress === "arrived")
    .map(({ baselineSeconds, seconds }) => ({ x: baselineSeconds, y: seconds }));
  const diagonal = [0, points.reduce((most, { x }) => Math.max(most, x), 0)].map((x) => ({ x, y: x }));
  const svg = scatterChart({
    title: "Time to arrive",
    x: { label: isShaped ? "seconds as a disc" : "seconds by pursuit" },
    y: { label: "seconds" },
    series: [
      { name: baselineName(isShaped), points: diagonal, style: "dashed", colour: BASELINE },
      { name, points, colour: OURS },
    ],
  });
  return { svg, caption: "Each trip on which both arrived. Below the line, the bundle was faster." };
}

export const floorCharts = (evaluation: FloorEvaluation): Figure[] => [
  paths(evaluation),
  times(evaluation),
  ...(evaluation.curve.length > 0 ? [trainingChart(evaluation)] : []),
];
