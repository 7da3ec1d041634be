import { DASHES, MARGIN, framed, place, type Frame } from "./frame.js";
import { scaleOf, type Axis } from "./scale.js";
import { colourOf, element, label, trace, type Point } from "./svg.js";

export interface Sample extends Point {
  /** The spread of y, drawn as a band. */
  readonly low?: number;
  readonly high?: number;
  /** Written beside the point. */
  readonly label?: string;
}

export interface Series {
  readonly name: string;
  readonly points: readonly Sample[];
  readonly style?: "line" | "dashed" | "dots" | "line-and-dots";
  /** By default, the palette's next. */
  readonly colour?: string;
}

export interface Chart {
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly series: readonly Series[];
  /** Of the picture, in pixels. The legend adds to the height. */
  readonly width?: number;
  readonly height?: number;
}

function band(frame: Frame, { points, colour }: Required<Series>): string {
  const spread = points.filter(({ low, high }) => low !== undefined && high !== undefined);
  if (spread.length < 2) return "";
  const outline = [
    ...spread.map(({ x, high }) => place(frame, { x, y: high ?? NaN })),
    ...spread.map(({ x, low }) => place(frame, { x, y: low ?? NaN })).reverse(),
  ];
  // A band that reaches zero on a log axis runs down to the floor.
  const closed = outline.map(({ x, y }) => ({ x, y: Number.isFinite(y) ? y : frame.height }));
  return element("path", { d: `${trace(closed)}Z`, fill: colour, "fill-opacity": "0.15" });
}

function marks(frame: Frame, { points, style, colour }: Required<Series>): string[] {
  const placed = points.map((point) => ({ ...point, ...place(frame, point) }));
  const visible = placed.filter(({ x, y }) => Number.isFinite(x + y));
  const stroke = { stroke: colour, "stroke-width": 2, "stroke-dasharray": style === "dashed" ? DASHES : undefined };
  const line = style === "dots" ? [] : [element("path", { d: trace(placed), fill: "none", ...stroke })];
  const dots = style.endsWith("dots") || visible.length === 1 ? visible : [];
  const labels = visible.flatMap(({ x, y, label: text }) => {
    const leftward = x > 0.8 * frame.width;
    const anchor = { x: x + (leftward ? -6 : 6), "text-anchor": leftward ? "end" : "start" };
    return text ? [label(text, { ...anchor, y: y < 20 ? y + 16 : y - 7, fill: colour })] : [];
  });
  return [...line, ...dots.map(({ x, y }) => element("circle", { cx: x, cy: y, r: 3.5, fill: colour })), ...labels];
}

function draw(chart: Chart, style: Required<Series>["style"]): string {
  const series = chart.series.map((one, i) => ({
    ...one,
    style: one.style ?? style,
    colour: one.colour ?? colourOf(i),
  }));
  const points = series.flatMap((one) => one.points);
  const frame: Frame = {
    title: chart.title,
    x: scaleOf(
      chart.x,
      points.map(({ x }) => x),
    ),
    y: scaleOf(
      chart.y,
      points.flatMap(({ y, low = y, high = y }) => [y, low, high]),
    ),
    width: (chart.width ?? 520) - MARGIN.left - MARGIN.right,
    height: (chart.height ?? 340) - MARGIN.top - MARGIN.bottom,
    legend: series.map(({ name, colour, style }) => ({
      name,
      colour,
      dashed: style === "dashed",
      dot: style === "dots",
    })),
  };
  return framed(frame, [...series.map((one) => band(frame, one)), ...series.flatMap((one) => marks(frame, one))]);
}

/** An SVG picture whose series are lines, but where they name a style. */
export const lineChart = (chart: Chart): string => draw(chart, "line");

/** An SVG picture whose series are dots, but where they name a style. */
export const scatterChart = (chart: Chart): string => draw(chart, "dots");
