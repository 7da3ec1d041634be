// The one statement of what a problem file may hold. The published JSON Schema is generated from it.
import { isRecord } from "../formats/rules.js";
import { armSchema } from "./arm/problem/schema.js";
import { code, record } from "./core/files/schema-parts.js";
import type { Schema } from "./core/files/validate.js";
import { settingsSchema } from "./core/training/settings-schema.js";
import { robotProblemSchema } from "./floor/problem.js";
import { controlSchema, evolutionSchema, shared } from "./operator/problem/schema.js";

/** An arm ignores `ansatz`, `field` and `training`, which older problem files have. */
const { $schema, name, ansatz, field } = shared("soft-min");
const training = settingsSchema;

const armProblemSchema = record({ $schema, name, arm: armSchema, ansatz, field, training }, ["arm"]);

/** The key that marks each kind of problem file. One with none of them is a control problem. */
const markedSchemas: Readonly<Record<string, Schema>> = {
  equation: evolutionSchema,
  arm: armProblemSchema,
  robot: robotProblemSchema,
};

export const schemaFor = (document: unknown): Schema =>
  Object.entries(markedSchemas).find(([key]) => isRecord(document) && document[key] !== undefined)?.[1] ??
  controlSchema;

/** The JSON Schema for editors and other tools: all of the above but functions. */
export function publishedSchema(): string {
  const schema = {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "thetaflow problem file",
    ...Object.entries(markedSchemas).reduceRight<object>(
      (otherwise, [key, then]) => ({ if: { type: "object", required: [key] }, then, else: otherwise }),
      controlSchema,
    ),
  };
  const withoutCode = (key: string, value: unknown): unknown =>
    key === "anyOf" ? (value as Schema[]).filter((option) => option !== code) : value;
  return JSON.stringify(schema, withoutCode);
}
