// The part of JSON Schema that problem files need, with messages written for people.
import { isRecord, show } from "../../../formats/rules.js";

type JsonType = "number" | "integer" | "string" | "boolean" | "array" | "object";

export interface Schema {
  readonly description?: string;
  /** "function" can occur in a JS module alone, and is left out of the published schema. */
  readonly type?: JsonType | "function";
  readonly enum?: readonly (string | number | boolean)[];
  readonly minimum?: number;
  readonly exclusiveMinimum?: number;
  readonly maximum?: number;
  readonly items?: Schema;
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly required?: readonly string[];
  readonly additionalProperties?: false;
  /** Each alternative has a type. Alternatives that are records differ in the enum of their `kind`. */
  readonly anyOf?: readonly Schema[];
}

const types: Record<NonNullable<Schema["type"]>, { name: string; holds(value: unknown): boolean }> = {
  number: { name: "a number", holds: Number.isFinite },
  integer: { name: "a whole number", holds: Number.isSafeInteger },
  string: { name: "text", holds: (value) => typeof value === "string" },
  boolean: { name: "true or false", holds: (value) => typeof value === "boolean" },
  array: { name: "a list", holds: Array.isArray },
  object: { name: "a set of keys and values", holds: isRecord },
  function: { name: "a function", holds: (value) => typeof value === "function" },
};

/** What other tools and texts call our keys. */
const synonyms: Readonly<Record<string, string>> = {
  noise: "epsilon",
  t: "horizon",
  bounds: "domain",
  min: "low",
  max: "high",
  type: "kind",
  sigma: "width",
  circle: "disc",
  lr: "rate",
  learningrate: "rate",
  epochs: "steps",
};

/** The fewest insertions, deletions, substitutions and swaps of neighbours that turn one word into the other. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? rows[i - 2][j - 2] + 1 : Infinity;
      row.push(Math.min(rows[i - 1][j] + 1, row[j - 1] + 1, rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]), swap));
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

/** ` (did you mean "x"?)` for the known word that was most likely meant, or nothing. */
export function suggestion(word: string, known: readonly string[]): string {
  const typed = word.toLowerCase().slice(0, 64);
  const [best] = known
    .map((name) => ({ name, distance: name === synonyms[typed] ? 0 : editDistance(typed, name.toLowerCase()) }))
    .filter(({ name, distance }) => distance <= Math.ceil(name.length / 3) && distance < name.length)
    .sort((a, b) => a.distance - b.distance);
  return best ? ` (did you mean "${best.name}"?)` : "";
}

/** A value of a document, in which a key with nothing after it is null. */
export const shown = (value: unknown): string => (value === null ? "empty" : show(value, 0));

const either = (names: readonly string[]): string =>
  new Intl.ListFormat("en-GB", { type: "disjunction" }).format(new Set(names));

function expectation(schema: Schema): string[] {
  if (schema.anyOf) return schema.anyOf.flatMap(expectation);
  return schema.enum?.map((choice) => JSON.stringify(choice)) ?? [types[schema.type ?? "object"].name];
}

function mismatch(schema: Schema, value: unknown, path: string): string {
  const words = (schema.enum ?? []).filter((choice) => typeof choice === "string");
  const hint = typeof value === "string" ? suggestion(value, words) : "";
  return `${path || "the file"} must be ${either(expectation(schema))}, not ${shown(value)}${hint}`;
}

const child = (path: string, key: string): string => (path ? `${path}.${key}` : key);

function alternativeFaults(options: readonly Schema[], value: unknown, path: string): string[] {
  const fitting = options.filter(({ type = "object" }) => types[type].holds(value));
  if (fitting.length === 0) return [mismatch({ anyOf: options }, value, path)];
  if (fitting.length === 1 || !isRecord(value)) return faults(fitting[0], value, path);
  const kinds = fitting.map((option) => option.properties?.kind.enum?.[0] ?? "");
  const chosen = fitting[kinds.indexOf(value.kind as string)];
  if (chosen) return faults(chosen, value, path);
  return value.kind === undefined
    ? [`${child(path, "kind")} is missing: give ${either(expectation({ enum: kinds }))}`]
    : [mismatch({ enum: kinds }, value.kind, child(path, "kind"))];
}

function numberFaults({ minimum, exclusiveMinimum, maximum }: Schema, value: number, path: string): string[] {
  const broken = (rule: string): string[] => [`${path} must be ${rule}, not ${value}`];
  if (minimum !== undefined && value < minimum) return broken(`at least ${minimum}`);
  if (exclusiveMinimum !== undefined && value <= exclusiveMinimum) return broken(`above ${exclusiveMinimum}`);
  if (maximum !== undefined && value > maximum) return broken(`at most ${maximum}`);
  return [];
}

function listFaults(
  { items = {}, minItems = 0, maxItems = Infinity }: Schema,
  list: unknown[],
  path: string,
): string[] {
  if (list.length < minItems) return [`${path} must have at least ${minItems} entries, not ${list.length}`];
  if (list.length > maxItems) return [`${path} must have at most ${maxItems} entries, not ${list.length}`];
  return [...list].flatMap((item, i) => faults(items, item, `${path}[${i}]`));
}

function recordFaults(schema: Schema, record: Record<string, unknown>, path: string): string[] {
  const { properties = {}, required = [] } = schema;
  const known = Object.keys(properties).filter((key) => key !== "$schema");
  const present = Object.entries(record).flatMap(([key, value]) => {
    if (value === undefined) return [];
    if (Object.hasOwn(properties, key)) return faults(properties[key], value, child(path, key));
    if (schema.additionalProperties !== false) return [];
    return [`${child(path, key)} is not a known key${suggestion(key, known) || ` (they are ${known.join(", ")})`}`];
  });
  const missing = required.filter((key) => record[key] === undefined);
  return [...present, ...missing.map((key) => `${child(path, key)} is missing`)];
}

/** Every way in which `value` breaks the schema, each naming its field. */
export function faults(schema: Schema, value: unknown, path = ""): string[] {
  if (schema.anyOf) return alternativeFaults(schema.anyOf, value, path);
  const fits = (!schema.type || types[schema.type].holds(value)) && (schema.enum?.includes(value as string) ?? true);
  if (!fits) return [mismatch(schema, value, path)];
  if (typeof value === "number") return numberFaults(schema, value, path);
  if (Array.isArray(value)) return listFaults(schema, value, path);
  if (isRecord(value)) return recordFaults(schema, value, path);
  // The decoder leaves this mark for bytes of a legacy code page, whose meaning cannot be known.
  if (typeof value === "string" && value.includes("\uFFFD")) {
    return [`${path} is not valid Unicode: ${shown(value)}. Save the file as UTF-8`];
  }
  return [];
}

/** One message for a list of faults. */
export function summary(found: readonly string[]): string {
  const most = 8;
  const rest = found.length > most ? [`and ${found.length - most} more`] : [];
  return [...found.slice(0, most), ...rest].join("\n  ");
}
