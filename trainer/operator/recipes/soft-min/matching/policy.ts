// The correction on the host, where runs are simulated. φ goes through the runtime's own SIMD network.
import type { CorrectionSpec } from "../../../../../formats/bundle.js";
import { ThetaflowError } from "../../../../../formats/errors.js";
import { placeNetwork } from "../../../../../runtime/operator/soft-min/evaluation/network.js";
import { loadWorkspace } from "../../../../../runtime/operator/soft-min/evaluation/workspace.js";
import { featureCount } from "../../../../../runtime/operator/soft-min/row.js";

/** Returns δ at y, for the z that begins at index `at`, and writes ∇δ to `slope`. */
export type Policy = (z: Float32Array, at: number, y: Float64Array, slope: Float64Array) => number;

/** The policies that this makes share one memory, so each ends the one before. */
export async function loadPolicies(): Promise<(spec: CorrectionSpec) => Policy> {
  const space = await loadWorkspace();
  if (!space) {
    const remedy = 'Run a Node that has it, or set method to "residual"';
    throw new ThetaflowError("backend-unavailable", `Adjoint matching needs WebAssembly SIMD. ${remedy}`);
  }
  return (spec) => {
    const [{ branches, reference }, count] = [spec, featureCount(spec)];
    space.end = 0;
    space.bytes.fill(0);
    const network = placeNetwork(space, reference.length, spec);
    const view = (address: number, length: number): Float32Array =>
      space.f32.subarray(address / 4, address / 4 + length);
    const [features, pull] = [view(network.features, count + 1), view(network.pull, count)];
    const [pulled, odds] = [view(network.slope, reference.length), new Float64Array(branches)];
    return (z, at, y, slope) => {
      network.forward(y);
      let least = Infinity;
      for (let b = 0, n = at; b < branches; b++) {
        let level = 0;
        for (let f = 0; f <= count; f++) level += z[n++] * features[f];
        least = Math.min(least, (odds[b] = level));
      }
      let total = 0;
      for (let b = 0; b < branches; b++) total += odds[b] = Math.exp(least - odds[b]);
      for (let b = 0; b < branches; b++, at += count + 1) {
        const share = odds[b] / total;
        // Smaller shares would only make denormal numbers, which are slow.
        if (share > 1e-6) for (let f = 0; f < count; f++) pull[f] += share * z[at + f];
      }
      network.backward();
      for (let k = 0; k < slope.length; k++) slope[k] = pulled[k];
      return least - Math.log(total / branches);
    };
  };
}
