import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";

/** A package can name itself, which finds its folder from the source and from the build alike. */
const root = dirname(createRequire(import.meta.url).resolve("thetaflow/package.json"));

export const shippedBundle = (name: string): string => join(root, "examples", "bundles", `${name}.msgpack`);

/** The path of a bundle that was given by its path, or else by the name of a shipped one. */
export const bundlePath = (given: string): string =>
  /^[\w-]+$/.test(given) && !existsSync(given) && existsSync(shippedBundle(given)) ? shippedBundle(given) : given;

/** The same for a command that drives the shipped cart unless it is given a robot. */
export const robotPath = (given?: string): string => (given === undefined ? shippedBundle("cart") : bundlePath(given));
