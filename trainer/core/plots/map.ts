import type { Box } from "../../../formats/bundle.js";
import { MARGIN, framed, place, type Frame } from "./frame.js";
import { scaleOf } from "./scale.js";
import { colourOf, element, trace, type Point } from "./svg.js";

export interface MapChart {
  readonly title: string;
  /** Its first two axes are drawn. */
  readonly box: Box;
  /** By default "x" and "y". */
  readonly labels?: { readonly x: string; readonly y: string };
  /** Shaded from white at its least to dark at its most. */
  readonly heat?: (x: number, y: number) => number;
  /** Markup to draw under the paths. */
  readonly background?: (frame: Frame) => string;
  /** Later groups are drawn over earlier ones. */
  readonly paths?: readonly {
    readonly name: string;
    readonly lines: readonly (readonly Point[])[];
    readonly colour?: string;
  }[];
  readonly marks?: readonly { readonly name: string; readonly points: readonly Point[]; readonly colour?: string }[];
  /** Of the picture, in pixels. */
  readonly width?: number;
}

const CELL_PIXELS = 3;
const LEVELS = 12;

/** One translucent layer for each level, made of the runs of cells that reach it. */
function shading({ box: { low, high } }: MapChart, heat: (x: number, y: number) => number, frame: Frame): string {
  const [columns, rows] = [frame.width, frame.height].map((length) => Math.ceil(length / CELL_PIXELS));
  const along = (k: number, share: number): number => low[k] + share * (high[k] - low[k]);
  const values = Array.from({ length: rows }, (_, i) =>
    Array.from({ length: columns }, (_, j) => heat(along(0, (j + 0.5) / columns), along(1, 1 - (i + 0.5) / rows))),
  );
  const finite = values.flat().filter(Number.isFinite);
  const least = finite.reduce((a, b) => Math.min(a, b), Infinity);
  const most = finite.reduce((a, b) => Math.max(a, b), -Infinity);
  const layers = Array.from({ length: LEVELS }, (_, level) => {
    const threshold = least + ((level + 0.5) / LEVELS) * (most - least);
    const runs = values.flatMap((row, i) => {
      const reached = row.map((value) => Number(value > threshold)).join("");
      return [...reached.matchAll(/1+/g)].map((run) => `M${run.index} ${i}h${run[0].length}v1h-${run[0].length}z`);
    });
    return element("path", { d: runs.join("") });
  });
  const transform = `scale(${frame.width / columns} ${frame.height / rows})`;
  return element(
    "g",
    { transform, fill: "#303844", "fill-opacity": "0.08", "shape-rendering": "crispEdges" },
    layers.join(""),
  );
}

/** An SVG picture of a plane, to scale unless it is very long and thin. */
export function mapChart(chart: MapChart): string {
  const { low, high } = chart.box;
  const paths = (chart.paths ?? []).map((group, i) => ({ ...group, colour: group.colour ?? colourOf(i) }));
  const marks = (chart.marks ?? []).map((group, i) => ({
    ...group,
    colour: group.colour ?? colourOf(paths.length + i),
  }));
  const width = (chart.width ?? 520) - MARGIN.left - MARGIN.right;
  const frame: Frame = {
    title: chart.title,
    x: scaleOf({ label: chart.labels?.x ?? "x", low: low[0], high: high[0] }, []),
    y: scaleOf({ label: chart.labels?.y ?? "y", low: low[1], high: high[1] }, []),
    width,
    height: width * Math.min(2, Math.max(0.25, (high[1] - low[1]) / (high[0] - low[0]))),
    legend: [...paths, ...marks.map((group) => ({ ...group, dot: true }))],
  };
  const placed = (points: readonly Point[]): Point[] => points.map((point) => place(frame, point));
  const stroke = { fill: "none", "stroke-width": 1.4, "stroke-opacity": "0.85", "stroke-linejoin": "round" };
  return framed(frame, [
    chart.heat ? shading(chart, chart.heat, frame) : "",
    ...(chart.background ? [chart.background(frame)] : []),
    ...paths.map(({ lines, colour }) =>
      element("path", { d: lines.map(placed).map(trace).join(""), stroke: colour, ...stroke }),
    ),
    ...marks.flatMap(({ points, colour }) =>
      placed(points).map(({ x, y }) => element("circle", { cx: x, cy: y, r: 5, fill: colour, stroke: "#fff" })),
    ),
  ]);
}
