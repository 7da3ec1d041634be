export interface Point {
  readonly x: number;
  readonly y: number;
}

export type Attributes = Readonly<Record<string, string | number | undefined>>;

/** Okabe and Ito's colours, which stay apart under the common kinds of colour blindness. */
const palette = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"];

export const colourOf = (index: number): string => palette[index % palette.length];

/** Makes text safe as the content or a quoted attribute of SVG or HTML. XML has no way to write a control character. */
export const escapeMarkup = (text: string): string =>
  text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`).replace(/\p{Cc}/gu, " ");

/** A tenth of a pixel is as fine as anyone sees. */
export const pixels = (value: number): string => String(Math.round(10 * value) / 10);

/** `content` is markup. Attributes are escaped. */
export function element(name: string, attributes: Attributes, content = ""): string {
  const pairs = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined ? [] : [` ${key}="${typeof value === "number" ? pixels(value) : escapeMarkup(value)}"`],
  );
  return `<${name}${pairs.join("")}${content ? `>${content}</${name}>` : "/>"}`;
}

export const label = (text: string, attributes: Attributes): string => element("text", attributes, escapeMarkup(text));

/** Path data through points in pixels. It lifts the pen at any that is not finite. */
export function trace(points: readonly Point[]): string {
  const drawable = (point?: Point): boolean => point !== undefined && Number.isFinite(point.x + point.y);
  return points
    .map((point, i) =>
      drawable(point) ? `${drawable(points[i - 1]) ? "L" : "M"}${pixels(point.x)} ${pixels(point.y)}` : "",
    )
    .join("");
}

/** A whole picture, which can be saved as a file or set into a page. */
export function picture(title: string, width: number, height: number, parts: readonly string[]): string {
  const attributes = {
    xmlns: "http://www.w3.org/2000/svg",
    viewBox: `0 0 ${pixels(width)} ${pixels(height)}`,
    width,
    height,
    role: "img",
    "aria-label": title,
    "font-family": "system-ui, sans-serif",
    "font-size": 12,
    fill: "#333",
  };
  return element("svg", attributes, [element("rect", { width, height, fill: "#fff" }), ...parts].join("\n"));
}
