import type { Findings } from "../findings.js";
import { lineChart } from "./chart.js";

export interface Figure {
  readonly svg: string;
  readonly caption: string;
}

export const [OURS, BASELINE, NEUTRAL] = ["#0072b2", "#e69f00", "#777777"];

export function trainingChart({ curve }: Pick<Findings, "curve">): Figure {
  const series = (name: string, key: "loss" | "error", colour: string) =>
    ({
      name,
      colour,
      style: "line-and-dots",
      points: curve.map((point) => ({ x: point.step, y: point[key] })),
    }) as const;
  const svg = lineChart({
    title: "Training",
    x: { label: "step" },
    y: { label: "loss and error", log: true },
    series: [series("loss", "loss", NEUTRAL), series("held-out error", "error", OURS)],
  });
  return { svg, caption: "The bundle holds the weights from the step with the least held-out error." };
}
