import type { AnyBundle } from "../../../formats/kinds.js";
import type { Settings } from "./settings.js";
import type { Recipe } from "./task.js";

interface Context<Posed> {
  readonly recipe: Recipe<Posed, AnyBundle>;
  readonly problem: Posed;
  readonly backend: string;
}

/**
 * Fills in the settings that were not given. A GPU's fewer steps and higher rate rest on its larger batch, so they do
 * not apply to a batch of the user's own, nor to a method that they were not measured with.
 */
export function withDefaults<Posed>(given: Partial<Settings>, { recipe, problem, backend }: Context<Posed>): Settings {
  const defaults = recipe.defaults(problem, given.method);
  const { batch, points, method = defaults.method } = given;
  const suitsGpu = backend !== "wasm" && batch === undefined && points === undefined && method === defaults.method;
  return { seed: 1, ...defaults, ...(suitsGpu && recipe.gpuDefaults?.(problem, method)), ...given };
}
