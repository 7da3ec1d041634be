// The pieces that the schemas of problem files are written in.
import type { Schema } from "../files/validate.js";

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
