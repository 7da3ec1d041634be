// What every plot has round its data: a title, two axes and a legend.
import { formatNumber, type Scale } from "./scale.js";
import { element, label, picture, pixels, type Point } from "./svg.js";

export interface LegendEntry {
  readonly name: string;
  readonly colour: string;
  readonly dashed?: boolean;
  /** A dot in place of a line. */
  readonly dot?: boolean;
}

export interface Frame {
  readonly title: string;
  readonly x: Scale;
  readonly y: Scale;
  /** Of the area inside the axes, in pixels. */
  readonly width: number;
  readonly height: number;
  readonly legend: readonly LegendEntry[];
}

export const MARGIN = { left: 68, right: 20, top: 34, bottom: 46 };
export const DASHES = "6 4";
const LINE_HEIGHT = 18;
/** An average letter, since an SVG file cannot measure its text. */
const LETTER_WIDTH = 6.8;

/** Where a point of the data lies, in pixels from the top left of the area inside the axes. */
export const place = ({ x, y, width, height }: Frame, point: Point): Point => ({
  x: width * x.share(point.x),
  y: height * (1 - y.share(point.y)),
});

function axes({ x, y, width, height }: Frame): string[] {
  const written = ({ axis }: Scale, tick: number): string => axis.format?.(tick) ?? formatNumber(tick, 10);
  const rule = (d: string): string => element("path", { d, stroke: "#e8e8e8" });
  const middle = { "text-anchor": "middle" };
  return [
    ...x.ticks.flatMap((tick) => {
      const at = width * x.share(tick);
      return [
        rule(`M${pixels(at)} 0v${pixels(height)}`),
        label(written(x, tick), { x: at, y: height + 17, ...middle }),
      ];
    }),
    ...y.ticks.flatMap((tick) => {
      const at = height * (1 - y.share(tick));
      return [
        rule(`M0 ${pixels(at)}h${pixels(width)}`),
        label(written(y, tick), { x: -7, y: at + 4, "text-anchor": "end" }),
      ];
    }),
    label(x.axis.label, { x: width / 2, y: height + 36, ...middle }),
    label(y.axis.label, { x: -height / 2, y: 15 - MARGIN.left, transform: "rotate(-90)", ...middle }),
    element("rect", { width, height, fill: "none", stroke: "#999" }),
  ];
}

/** The entries flow in rows below the axes, where they hide no data. */
function legendOf({ legend, width, height }: Frame): { parts: string[]; rows: number } {
  let [x, row] = [0, 0];
  const parts = legend.flatMap(({ name, colour, dashed, dot }) => {
    const length = 42 + LETTER_WIDTH * name.length;
    if (x > 0 && x + length > width + MARGIN.right) [x, row] = [0, row + 1];
    const [left, y] = [x, height + MARGIN.bottom + (row + 0.5) * LINE_HEIGHT];
    x += length;
    const line = { stroke: colour, "stroke-width": 2, "stroke-dasharray": dashed ? DASHES : undefined };
    const key = dot
      ? element("circle", { cx: left + 14, cy: y, r: 4, fill: colour })
      : element("path", { d: `M${pixels(left)} ${pixels(y)}h24`, ...line });
    return [key, label(name, { x: left + 28, y: y + 4 })];
  });
  return { parts, rows: legend.length > 0 ? row + 1 : 0 };
}

/** The finished picture. `marks` are in the coordinates of `place`, and are cut off at the axes. */
export function framed(frame: Frame, marks: readonly string[]): string {
  const { title, width, height } = frame;
  const legend = legendOf(frame);
  const heading = label(title, { y: -13, "font-size": 14, "font-weight": 600 });
  const content = [heading, ...axes(frame), element("svg", { width, height }, marks.join("\n")), ...legend.parts];
  return picture(
    title,
    MARGIN.left + width + MARGIN.right,
    MARGIN.top + height + MARGIN.bottom + legend.rows * LINE_HEIGHT + 6,
    [element("g", { transform: `translate(${MARGIN.left} ${MARGIN.top})` }, content.join("\n"))],
  );
}
