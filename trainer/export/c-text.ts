// Numbers as C. Every generated line is made of these and of our own names, so no text of a bundle becomes code.
import { ThetaflowError } from "../../formats/errors.js";

/** Numbers, nested as a C initialiser is. */
export type Initialiser = number | Float32Array | Float64Array | readonly Initialiser[];

const SMALLEST_NORMAL = 2 ** -126;
const NUMBERS_A_LINE = 8;

export function refuseExport(reason: string): never {
  throw new ThetaflowError("bad-bundle", `This bundle cannot be exported: ${reason}`);
}

/** The shortest literal that gives the nearest float. */
export function float(value: number): string {
  if (Math.abs(value) === Infinity) return value > 0 ? "INFINITY" : "-INFINITY";
  const nearest = Math.fround(value);
  if (!Number.isFinite(nearest)) refuseExport(`it leads to the number ${value}, which single precision cannot hold`);
  if (Math.abs(nearest) < SMALLEST_NORMAL) return "0.0f";
  let digits = 6;
  while (Math.fround(Number(nearest.toPrecision(digits))) !== nearest) digits++;
  const text = String(Number(nearest.toPrecision(digits)));
  return /[.e]/.test(text) ? `${text}f` : `${text}.0f`;
}

function initialiser(value: Initialiser, indent: string): string {
  if (typeof value === "number") return float(value);
  const entries = Array.from<Initialiser>(value);
  const texts = entries.map((entry) => initialiser(entry, `${indent}  `));
  const perLine = entries.every((entry) => typeof entry === "number") ? NUMBERS_A_LINE : 1;
  if (texts.length <= perLine) return `{ ${texts.join(", ")} }`;
  const lines = Array.from({ length: Math.ceil(texts.length / perLine) }, (_, n) =>
    texts.slice(n * perLine, (n + 1) * perLine).join(", "),
  );
  return `{\n${lines.map((line) => `${indent}  ${line},\n`).join("")}${indent}}`;
}

/** A constant, which a microcontroller keeps in flash. `declaration` is as in "float gain[M][D]". */
export const constant = (declaration: string, value: Initialiser): string =>
  `static const ${declaration} = ${initialiser(value, "")};`;

export const defines = (values: Readonly<Record<string, number | string>>): string =>
  Object.entries(values)
    .map(([name, value]) => `#define ${name} ${value}`)
    .join("\n");
