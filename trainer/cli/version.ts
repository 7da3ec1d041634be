import { createRequire } from "node:module";

/** A package can name itself, which finds the manifest from the source and from the build alike. */
export const { version } = createRequire(import.meta.url)("thetaflow/package.json") as { version: string };
