// Regenerates the published JSON Schema of problem files.
import { writeFile } from "node:fs/promises";
import { format, resolveConfig } from "prettier";
import { publishedSchema } from "../trainer/schema.js";

const filepath = "examples/bundles/problem.schema.json";
await writeFile(filepath, await format(publishedSchema(), { ...(await resolveConfig(filepath)), filepath }));
