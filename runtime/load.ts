import { decodeBundle } from "../formats/codec.js";
import { messageOf, ThetaflowError } from "../formats/errors.js";
import { joinBytes } from "../formats/floats.js";
import { type AnyBundle, type BundleKind, kindOf } from "../formats/kinds.js";
import { checkLimit } from "../formats/limits.js";
import { checkedBundle } from "../formats/schema/bundle.js";
import type { Engine } from "./core/engine.js";
import {
  badInput,
  checkOptions,
  flag,
  isRecord,
  notNegative,
  positiveFinite,
  record,
  type Rules,
} from "./core/guards.js";
import type { LoadOptions } from "./core/options.js";
import type { Planner, PlannerOptions } from "./core/planner.js";
import { Runtime } from "./runtime.js";

/** A bundle's bytes, where to find them, or a bundle already decoded. */
export type BundleSource = Uint8Array | ArrayBuffer | URL | string | AnyBundle;

/** What differs between the entry points. */
export interface Platform {
  readonly engine: Engine;
  read(location: URL | string): Promise<Uint8Array>;
}

export const loadRules: Rules<LoadOptions> = {
  engine: {
    wants: "an engine, such as builtIn",
    holds: (value) => isRecord(value) && typeof value.load === "function",
  },
  simd: flag,
  limits: record,
  period: positiveFinite,
  radius: positiveFinite,
  margin: notNegative,
  delay: notNegative,
};

interface PlannerEntry {
  /** The options that suit it, beside the engine, `simd` and `limits`. */
  readonly options: readonly (keyof LoadOptions)[];
  /** Imported on demand, so that a bundle loads only its own planner's code. */
  load(): Promise<{ createPlanner(bundle: AnyBundle, options: PlannerOptions): Promise<Planner> }>;
}

const planners: Record<BundleKind, PlannerEntry> = {
  operator: { options: ["period"], load: () => import("./operator/planner.js") },
  arm: { options: ["period"], load: () => import("./arm/planner.js") },
  floor: { options: ["radius", "margin", "delay"], load: () => import("./floor/planner.js") },
};

export const unreadable = (location: URL | string, reason: string, cause?: unknown): ThetaflowError =>
  new ThetaflowError("unreadable-file", `cannot read the bundle at ${String(location).slice(0, 200)}: ${reason}`, {
    cause,
  });

/** Reads a body, and stops as soon as it is too long to be a bundle. */
async function readBody(response: Response): Promise<Uint8Array> {
  const reader = response.body?.getReader();
  if (!reader) return new Uint8Array(await response.arrayBuffer());
  const chunks: Uint8Array[] = [];
  try {
    checkLimit("bundleBytes", Number(response.headers.get("content-length")) || 0, "the bytes in a bundle");
    for (let size = 0, chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      checkLimit("bundleBytes", (size += chunk.value.length), "the bytes in a bundle");
      chunks.push(chunk.value);
    }
  } finally {
    await reader.cancel();
  }
  return joinBytes(chunks);
}

export async function fetchBytes(location: URL | string): Promise<Uint8Array> {
  try {
    const response = await fetch(location);
    if (response.ok) return await readBody(response);
    await response.body?.cancel();
    throw unreadable(location, `the server answered ${response.status} ${response.statusText}`.trim());
  } catch (error) {
    if (error instanceof ThetaflowError) throw error;
    const detail = error instanceof Error && error.cause ? ` (${messageOf(error.cause)})` : "";
    const remedy = /^https?:/i.test(String(location)) ? "" : `; for a file, pass its bytes or use "thetaflow/node"`;
    throw unreadable(location, messageOf(error) + detail + remedy, error);
  }
}

async function bundleOf(source: BundleSource, platform: Platform): Promise<AnyBundle> {
  if (typeof source === "string" || source instanceof URL) return decodeBundle(await platform.read(source));
  if (ArrayBuffer.isView(source))
    return decodeBundle(new Uint8Array(source.buffer, source.byteOffset, source.byteLength));
  if (isRecord(source) && "byteLength" in source) return decodeBundle(new Uint8Array(source as ArrayBuffer));
  if (isRecord(source) && ("equation" in source || "robot" in source)) return checkedBundle(source);
  throw badInput("the source", "a bundle, its bytes, or its URL", source);
}

export async function load<Kind extends AnyBundle>(
  source: BundleSource,
  options: LoadOptions,
  platform: Platform,
): Promise<Runtime<Kind>> {
  checkOptions("loadRuntime", options, loadRules);
  const bundle = await bundleOf(source, platform);
  const entry = planners[kindOf(bundle)];
  const misfit = Object.values(planners)
    .flatMap((other) => other.options)
    .find((name) => options[name] !== undefined && !entry.options.includes(name));
  if (misfit) {
    const suitable = ["engine", "simd", "limits", ...entry.options].join(", ");
    throw new ThetaflowError("wrong-kind", `the option ${misfit} does not suit this bundle, which takes ${suitable}`);
  }
  const { createPlanner } = await entry.load();
  const { engine = platform.engine, simd = true } = options;
  return new Runtime(bundle as Kind, await createPlanner(bundle, { ...options, engine, simd }));
}
