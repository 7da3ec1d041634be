// The one type that `loadRuntime` gives for every kind of bundle.
import type { Bundle } from "../formats/bundle.js";
import { ThetaflowError } from "../formats/errors.js";
import { type AnyBundle, type BundleKind, kindOf } from "../formats/kinds.js";
import { type ArmFitOptions, type ArmLoadOptions, armPart, type ArmRuntime } from "./arm/api.js";
import type { Limits as ControlLimits } from "./core/limits.js";
import type { BaseLoadOptions, BaseRuntime, Part } from "./core/runtime.js";
import {
  type FloorFitOptions,
  type FloorLimits,
  type FloorLoadOptions,
  floorPart,
  type FloorRuntime,
} from "./floor/api.js";
import {
  type OperatorFitOptions,
  type OperatorLoadOptions,
  operatorPart,
  type OperatorRuntime,
} from "./operator/api.js";

type Own<Options> = Omit<Options, keyof BaseLoadOptions<never>>;
type Calls<Loaded> = Omit<Loaded, keyof BaseRuntime<never, never, never>>;

export interface Limits extends ControlLimits, FloorLimits {}

export interface LoadOptions
  extends BaseLoadOptions<Limits>, Own<OperatorLoadOptions>, Own<FloorLoadOptions>, Own<ArmLoadOptions> {}

export interface FitOptions extends OperatorFitOptions, FloorFitOptions, ArmFitOptions {}

/** A runtime with the calls of all three parts. Those that do not suit its bundle throw "wrong-kind". */
export interface Runtime<Kind extends AnyBundle = Bundle>
  extends BaseRuntime<Kind, FitOptions, Limits>, Calls<OperatorRuntime>, Calls<FloorRuntime>, Calls<ArmRuntime> {}

export const parts = { operator: operatorPart, floor: floorPart, arm: armPart } satisfies Record<BundleKind, unknown>;

export const partOf = (bundle: AnyBundle): Part<AnyBundle, object, object> => parts[kindOf(bundle)];

export const wrongKind = (what: string, bundle: AnyBundle, remedy = ""): ThetaflowError =>
  new ThetaflowError(
    "wrong-kind",
    `${what} does not suit this bundle, which is for ${partOf(bundle).subject(bundle)}${remedy}`,
  );

/** Adds to a part's runtime, and to its forks, a refusal for each call that it lacks. Its own calls stay direct. */
export function withEveryCall<Kind extends AnyBundle>(runtime: BaseRuntime<Kind, never, never>): Runtime<Kind> {
  const fork = runtime.fork.bind(runtime);
  const refusals = Object.values(parts)
    .flatMap(({ calls }) => Object.entries(calls))
    .filter(([name]) => !(name in runtime))
    .map(([name, manner]) => {
      const refuse = (): never => {
        throw wrongKind(name, runtime.bundle);
      };
      return [name, manner === "async" ? async () => refuse() : refuse];
    });
  // Floors and arms need no engine but what is built in.
  const engine = "engine" in runtime ? {} : { engine: "built-in" };
  return Object.assign(runtime, engine, Object.fromEntries(refusals), { fork: () => withEveryCall(fork()) });
}
