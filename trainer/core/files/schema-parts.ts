// The pieces that the schemas of problem files are written in.
import type { Schema } from "./validate.js";

export const number: Schema = { type: "number" };
export const positive: Schema = { type: "number", exclusiveMinimum: 0 };
export const text: Schema = { type: "string" };

export const about = (description: string, schema: Schema): Schema => ({ description, ...schema });
export const word = (...choices: string[]): Schema => ({ type: "string", enum: choices });
export const anyOf = (...options: Schema[]): Schema => ({ anyOf: options });
export const record = (properties: Record<string, Schema>, required: string[] = []): Schema => ({
  type: "object",
  properties,
  required,
  additionalProperties: false,
});
export const kind = (name: string, properties: Record<string, Schema>, required: string[]): Schema =>
  record({ kind: word(name), ...properties }, ["kind", ...required]);
export const nonNegative: Schema = { type: "number", minimum: 0 };
export const count: Schema = { type: "integer", minimum: 1 };
/** A function, which only a problem given as an object or a JS file can hold. */
export const code: Schema = { type: "function" };

/** The keys that every problem file may have. */
export const heading: Record<string, Schema> = { $schema: text, name: about("By default, the file's name.", text) };
