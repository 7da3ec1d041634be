// The four loaders, which each entry point makes for its own platform.
import type { Bundle } from "../formats/bundle.js";
import { type AnyBundle, type BundleKind, kindOf } from "../formats/kinds.js";
import type { Rules } from "../formats/rules.js";
import type { ArmLoadOptions, ArmRuntime } from "./arm/api.js";
import { checkOptions, unsuitedOption } from "./core/guards.js";
import type { BaseRuntime } from "./core/runtime.js";
import { bundleOf, type BundleSource, type Read } from "./core/source.js";
import type { FloorLoadOptions, FloorRuntime } from "./floor/api.js";
import type { OperatorLoadOptions, OperatorRuntime } from "./operator/api.js";
import type { Engine } from "./operator/engines/engine.js";
import { type LoadOptions, partOf, parts, type Runtime, withEveryCall, wrongKind } from "./runtime.js";

/** What differs between the entry points. `Extra` are the options of its own engine. */
export interface Platform<Extra> {
  readonly read: Read;
  readonly rules: Rules<Extra>;
  engine(options: Extra): Engine;
}

/** Each takes a bundle's bytes or its URL, and in "thetaflow/node" also its path. */
export interface Loaders<Extra> {
  /** Loads the bundle of a linear system or an initial value problem. */
  loadOperator(source: BundleSource, options?: OperatorLoadOptions & Extra): Promise<OperatorRuntime>;
  /** Loads the bundle of a wheeled robot. */
  loadFloor(source: BundleSource, options?: FloorLoadOptions): Promise<FloorRuntime>;
  /** Loads the bundle of an arm. */
  loadArm(source: BundleSource, options?: ArmLoadOptions): Promise<ArmRuntime>;
  /** Loads a bundle of any kind. */
  loadRuntime<Kind extends AnyBundle = Bundle>(
    source: BundleSource,
    options?: LoadOptions & Extra,
  ): Promise<Runtime<Kind>>;
}

const loaderNames: Record<BundleKind, string> = { operator: "loadOperator", floor: "loadFloor", arm: "loadArm" };

/** Imported on demand, so that a bundle loads only its own part's code. */
const planners: Record<
  BundleKind,
  () => Promise<{ createPlanner(bundle: AnyBundle, options: LoadOptions): Promise<object> }>
> = {
  operator: () => import("./operator/planner.js"),
  floor: () => import("./floor/planner.js"),
  arm: () => import("./arm/planner.js"),
};

export function loadersOn<Extra extends object>(platform: Platform<Extra>): Loaders<Extra> {
  const open = async (bundle: AnyBundle, options: LoadOptions): Promise<object> => {
    const engine = kindOf(bundle) === "operator" ? (options.engine ?? platform.engine(options as Extra)) : undefined;
    return (await planners[kindOf(bundle)]()).createPlanner(bundle, { ...options, engine });
  };

  async function loadKind<Loaded>(kind: BundleKind, source: BundleSource, options: LoadOptions = {}): Promise<Loaded> {
    const rules = { ...parts[kind].options, ...(kind === "operator" && platform.rules) };
    checkOptions<object>(loaderNames[kind], options, rules);
    const bundle = await bundleOf(source, platform.read);
    if (kindOf(bundle) !== kind) throw wrongKind(loaderNames[kind], bundle, `: use ${loaderNames[kindOf(bundle)]}`);
    return (await open(bundle, options)) as Loaded;
  }

  async function loadRuntime<Kind extends AnyBundle>(
    source: BundleSource,
    options: LoadOptions = {},
  ): Promise<Runtime<Kind>> {
    const all = { ...parts.operator.options, ...parts.floor.options, ...parts.arm.options, ...platform.rules };
    checkOptions<object>("loadRuntime", options, all);
    const bundle = await bundleOf(source, platform.read);
    const suitable = [...new Set(["engine", ...Object.keys(partOf(bundle).options)])];
    const unsuited = unsuitedOption(options, [...suitable, ...Object.keys(platform.rules)]);
    if (unsuited) throw wrongKind(`the option ${unsuited}`, bundle, ` and takes ${suitable.join(", ")}`);
    return withEveryCall((await open(bundle, options)) as BaseRuntime<Kind, never, never>);
  }

  return {
    loadOperator: (source, options) => loadKind("operator", source, options),
    loadFloor: (source, options) => loadKind("floor", source, options),
    loadArm: (source, options) => loadKind("arm", source, options),
    loadRuntime,
  };
}
