// The soft-min ansatz on WebAssembly SIMD. plain.ts is its twin.
import { DEGREE, segmentAt, type Trajectory } from "../../../core/numerics/ode/trajectory.js";
import { placeNetwork, type SimdNetwork } from "./network.js";
import { type Packing, packingOf, packSegments } from "./packing.js";
import type { Reader, SoftMinShape, UnitProbe } from "./plain.js";
import { loadWorkspace, type Workspace } from "./workspace.js";

/** Addresses of what a query works on. */
type Places = Record<
  "scalars" | "monomials" | "blended" | "levels" | "shares" | "quadratics" | "z" | "packedQuadratics" | "packedZ",
  number
>;

function placePlan(space: Workspace, packing: Packing): Places {
  const { terms, pairs, coefficients, branches, quadraticVectors, correctionVectors } = packing;
  return {
    scalars: space.take(1),
    monomials: space.take(coefficients / 2),
    blended: space.take(coefficients),
    levels: space.take(pairs),
    shares: space.take(terms * Math.ceil(branches / 4)),
    quadratics: space.take(quadraticVectors),
    z: space.take(correctionVectors),
    // Adjacent, as they are in a packed segment.
    packedQuadratics: space.take((DEGREE + 1) * quadraticVectors),
    packedZ: space.take((DEGREE + 1) * correctionVectors),
  };
}

/** One plan. It holds no memory in the workspace between queries. */
class SimdPlan {
  readonly times: Float64Array;
  readonly #segments: Uint8Array[];
  readonly #packing: Packing;
  readonly #places: Places;

  constructor(
    private readonly space: Workspace,
    private readonly network: SimdNetwork | undefined,
    shape: SoftMinShape,
    trajectory: Trajectory,
  ) {
    this.times = trajectory.times;
    this.#packing = packingOf(shape, trajectory.size);
    this.#segments = packSegments(shape, this.#packing, trajectory);
    // Every plan lays itself out over the same addresses, after the network's.
    const { end } = space;
    this.#places = placePlan(space, this.#packing);
    space.end = end;
  }

  read(probe: UnitProbe): void {
    const { routines, f32, f64 } = this.space;
    const { terms, pairs, coefficients, branches, branchVectors } = this.#packing;
    const { scalars, monomials, blended, levels, shares, quadratics, z } = this.#places;
    const network = probe.fade > 0 ? this.network : undefined;
    this.#seek(probe);
    this.#writeMonomials(probe.y);
    routines.quadraticLevels(quadratics, monomials, levels, pairs, coefficients);
    if (network) {
      network.forward(probe.nearest);
      f64[scalars >> 3] = probe.fade;
      routines.correctionLevels(z, network.features, shares, levels, terms, branches, branchVectors, scalars);
    }
    routines.weigh(levels, pairs, scalars);
    routines.blendQuadratics(quadratics, levels, blended, pairs, coefficients);
    this.#readSlope(probe);
    const { slope } = probe;
    if (network) {
      routines.blendBranches(z, levels, shares, network.pull, terms, branches, branchVectors);
      network.backward();
      for (let k = 0; k < slope.length; k++) slope[k] += f32[(network.slope >> 2) + k];
    }
    const total = f64[(scalars >> 3) + 1];
    probe.w = f64[scalars >> 3] - Math.log(total);
    for (let k = 0; k < slope.length; k++) slope[k] /= total;
  }

  /** Brings θ(s) into the workspace, unless the last query left it there. */
  #seek(probe: UnitProbe): void {
    const { space, times } = this;
    const { scalars, quadratics, z, packedQuadratics, packedZ } = this.#places;
    const index = segmentAt(this, probe);
    if (space.segment !== this.#segments[index]) {
      space.segment = this.#segments[index];
      space.bytes.set(space.segment, packedQuadratics);
    } else if (space.s === probe.s) return;
    space.s = probe.s;
    space.f64[scalars >> 3] = (probe.s - times[index]) / (times[index + 1] - times[index]);
    space.routines.interpolate64(packedQuadratics, quadratics, this.#packing.quadraticVectors, scalars);
    if (this.network) space.routines.interpolate32(packedZ, z, this.#packing.correctionVectors, scalars);
  }

  /** What multiplies each coefficient of a quadratic. */
  #writeMonomials(y: Float64Array): void {
    const { f64 } = this.space;
    let at = this.#places.monomials >> 3;
    for (let i = 0; i < y.length; i++) {
      for (let j = 0; j < i; j++) f64[at++] = y[i] * y[j];
      f64[at++] = 0.5 * y[i] * y[i];
    }
    for (let i = 0; i < y.length; i++) f64[at++] = y[i];
    f64[at] = 1;
  }

  /** Py + r of the blended quadratic, whose two lanes are still to be added. */
  #readSlope({ y, slope }: UnitProbe): void {
    const { f64 } = this.space;
    let at = this.#places.blended >> 3;
    for (let i = 0; i < y.length; i++, at += 2) {
      let sum = 0;
      for (let j = 0; j < i; j++, at += 2) {
        const entry = f64[at] + f64[at + 1];
        sum += entry * y[j];
        slope[j] += entry * y[i];
      }
      slope[i] = sum + (f64[at] + f64[at + 1]) * y[i];
    }
    for (let i = 0; i < y.length; i++, at += 2) slope[i] += f64[at] + f64[at + 1];
  }
}

/** Makes readers that share one workspace. Undefined where WebAssembly SIMD cannot run. */
export async function loadSimdReaders(shape: SoftMinShape): Promise<((trajectory: Trajectory) => Reader) | undefined> {
  const space = await loadWorkspace();
  if (!space) return undefined;
  const network = shape.correction && placeNetwork(space, shape.dimension, shape.correction);
  return (trajectory) => {
    const plan = new SimdPlan(space, network, shape, trajectory);
    return (probe) => plan.read(probe);
  };
}
