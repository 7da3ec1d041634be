import { createRequire } from "node:module";
import { dirname } from "node:path";

/** A package can name itself, which finds its folder from the source and from the build alike. */
export const packageRoot = dirname(createRequire(import.meta.url).resolve("thetaflow/package.json"));
