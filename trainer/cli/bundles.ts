import { existsSync } from "node:fs";
import { join } from "node:path";
import { packageRoot } from "../core/files/package-root.js";

export const shippedBundle = (name: string): string => join(packageRoot, "examples", "bundles", `${name}.msgpack`);

/** The path of a bundle that was given by its path, or else by the name of a shipped one. */
export const bundlePath = (given: string): string =>
  /^[\w-]+$/.test(given) && !existsSync(given) && existsSync(shippedBundle(given)) ? shippedBundle(given) : given;

/** The same for a command that drives the shipped cart unless it is given a robot. */
export const robotPath = (given?: string): string => (given === undefined ? shippedBundle("cart") : bundlePath(given));
