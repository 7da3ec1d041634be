// What a run measures, and how much of each.
import { stat } from "node:fs/promises";
import type { EngineFigures, EngineName } from "./engine.js";
import type { Growth, GrowthRequest } from "./growth.js";
import type { Effort } from "./plans.js";
import type { Race, RaceRequest } from "./race.js";
import { type Shipment, weighShipment } from "./shipped.js";
import { inRepository, type Workbench } from "./workbench.js";

export const BUNDLES = ["free8", "obstacles2", "obstacles4", "drone6"];
export const ENGINES: readonly EngineName[] = ["built-in", "onnxruntime-node", "onnxruntime-web"];

export interface Run {
  readonly bundles: readonly string[];
  /** A fraction of the work, for trying a change. Its closed-loop costs are too noisy to compare. */
  readonly quick: boolean;
  readonly seed: number;
  readonly workbench: Workbench;
  announce(step: string): void;
}

interface OfBundle {
  readonly bundle: string;
}

export type RaceRow = OfBundle & Pick<RaceRequest, "costs"> & Race;
export type EngineRow = OfBundle & { readonly engine: EngineName } & EngineFigures;
export type TwinRow = OfBundle & Readonly<Record<"simd" | "plain", EngineFigures>>;
export type GrowthRow = OfBundle & {
  readonly grown: "terms" | "dimension";
  readonly small: Growth;
  readonly large: Growth;
};

export interface Shipping {
  readonly engines: readonly (Shipment & { readonly engine: EngineName })[];
  readonly bundles: readonly (OfBundle & { readonly bytes: number })[];
}

/** As many episodes as there is time for: nearly all of it goes to MPPI at 8,192 samples. */
const races: readonly (OfBundle & Pick<RaceRequest, "costs" | "scenarios" | "runs">)[] = [
  { bundle: "free8", costs: "goals", scenarios: 16, runs: 4 },
  { bundle: "free8", costs: "black boxes", scenarios: 4, runs: 1 },
  { bundle: "obstacles2", costs: "goals", scenarios: 20, runs: 4 },
  { bundle: "obstacles2", costs: "black boxes", scenarios: 8, runs: 4 },
  { bundle: "obstacles4", costs: "goals", scenarios: 16, runs: 4 },
  { bundle: "drone6", costs: "goals", scenarios: 16, runs: 4 },
];

type Size = Pick<GrowthRequest, "terms" | "dimension">;

const growths: readonly (OfBundle & Pick<GrowthRow, "grown"> & Record<"small" | "large", Size>)[] = [
  { bundle: "free8", grown: "terms", small: { terms: 10 }, large: { terms: 100 } },
  { bundle: "obstacles2", grown: "terms", small: { terms: 10 }, large: { terms: 100 } },
  { bundle: "free8", grown: "dimension", small: { terms: 1, dimension: 2 }, large: { terms: 1, dimension: 20 } },
  { bundle: "free8", grown: "dimension", small: { terms: 1, dimension: 8 }, large: { terms: 1, dimension: 80 } },
];

export const pathOf = (bundle: string): string => inRepository(`examples/bundles/${bundle}.msgpack`);

export function runRaces({ bundles, quick, seed, workbench, announce }: Run): RaceRow[] {
  return races
    .filter(({ bundle }) => bundles.includes(bundle))
    .map(({ bundle, costs, ...full }) => {
      announce(`${bundle}, ${costs}, beside the peers`);
      const effort = quick ? { scenarios: 2, runs: 1, mostSamples: 1024 } : full;
      return { bundle, costs, ...workbench.measure("race", { path: pathOf(bundle), costs, ...effort, seed }) };
    });
}

export function runEngines({ bundles, quick, seed, workbench, announce }: Run): EngineRow[] {
  // A black box in 2-D takes so little time that the compiler is still at work during the first few.
  const full = (bundle: string): Effort => ({ goals: 40, blackBoxes: bundle === "obstacles2" ? 12 : 4, sweeps: 240 });
  return bundles.flatMap((bundle) =>
    ENGINES.map((engine) => {
      announce(`${bundle} on ${engine}`);
      const effort = quick ? { goals: 10, blackBoxes: 1, sweeps: 50 } : full(bundle);
      return {
        bundle,
        engine,
        ...workbench.measure("engine", { path: pathOf(bundle), engine, simd: true, effort, seed }),
      };
    }),
  );
}

/** These two bundles between them run every kernel. The plain fit is slow, so they have few black boxes. */
export function runTwins({ bundles, quick, seed, workbench, announce }: Run): TwinRow[] {
  const request = { engine: "built-in", effort: { goals: 10, blackBoxes: quick ? 1 : 3, sweeps: 21 }, seed } as const;
  return ["free8", "obstacles2"]
    .filter((bundle) => bundles.includes(bundle))
    .map((bundle) => {
      announce(`${bundle} with and without SIMD`);
      const on = (simd: boolean): EngineFigures =>
        workbench.measure("engine", { ...request, path: pathOf(bundle), simd });
      return { bundle, simd: on(true), plain: on(false) };
    });
}

export function runGrowths({ bundles, quick, seed, workbench, announce }: Run): GrowthRow[] {
  return growths
    .filter(({ bundle }) => bundles.includes(bundle))
    .map(({ bundle, grown, small, large }) => {
      announce(`${bundle} at ten times the ${grown}`);
      const at = (size: Size): Growth =>
        workbench.measure("growth", { path: pathOf(bundle), ...size, repeats: quick ? 1 : 5, seed });
      return { bundle, grown, small: at(small), large: at(large) };
    });
}

export async function runShipping({ bundles, workbench, announce }: Run): Promise<Shipping> {
  announce("bytes shipped");
  return {
    engines: await Promise.all(
      ENGINES.map(async (engine) => ({ engine, ...(await weighShipment(workbench.folder, engine)) })),
    ),
    bundles: await Promise.all(bundles.map(async (bundle) => ({ bundle, bytes: (await stat(pathOf(bundle))).size }))),
  };
}
