// What the demo needs to know of a bundle, in the bundle's own units.
import { type Bundle, type ControlEquation, createStepper, seededRandom } from "thetaflow";
import type { Spot } from "../raster.js";

/** Two axes of the state, drawn as one panel. */
export interface Plane {
  readonly across: number;
  readonly up: number;
  /** The panel's width over its height. */
  readonly aspect: number;
}

export interface World {
  /** The bundle's equation, less any running cost that the bundle does not hold. */
  readonly equation: ControlEquation;
  readonly hasUnknownCost: boolean;
  readonly planes: readonly Plane[];
  /** For each axis, the curvature of the terminal cost at a dock. */
  readonly curvature: readonly number[];
  /** Where the terminal cost levels off. Gaussians hold wells, but not a cost that grows without bound. */
  readonly ceiling: number;
}

/** Control ticks in one horizon. */
export const TICKS = 240;
const [MOST_AXES, MOST_PLANES] = [32, 4];
/** A dock leaves a robot 1 / (1 + sharpness) of its first distance. Both are within what bundles are trained for. */
const SHARPNESS = { bowl: 38, well: 2.2 };
/** A velocity matters less than a position, or robots would stop short to save on braking. */
const VELOCITY_SHARE = 0.4;

/** The coordinate at a share of the way along an axis of the domain. */
export const along = ({ equation: { domain } }: World, axis: number, share: number): number =>
  domain.low[axis] + share * (domain.high[axis] - domain.low[axis]);

export const spanOf = ({ domain }: ControlEquation, axis: number): number => domain.high[axis] - domain.low[axis];

/** The state at rest, if the domain allows it, with each position at a share of the way along its axis. */
export function restingAt(world: World, share: (axis: number) => number): number[] {
  const { positions, domain } = world.equation;
  return domain.low.map((low, k) => {
    if (k < positions) return along(world, k, share(k));
    return low < 0 && domain.high[k] > 0 ? 0 : along(world, k, 0.5);
  });
}

export const spotOf = ({ equation }: World, { across, up }: Plane, x: ArrayLike<number>): Spot => ({
  u: (x[across] - equation.domain.low[across]) / spanOf(equation, across),
  v: (x[up] - equation.domain.low[up]) / spanOf(equation, up),
});

/** Positions in pairs. An odd one out is shown against the first, and a lone one against the next axis. */
function planesOf(equation: ControlEquation): Plane[] {
  const shown = Math.min(Math.max(equation.positions, 2), 2 * MOST_PLANES);
  const pairs = Array.from({ length: Math.ceil(shown / 2) }, (_, n) =>
    2 * n + 1 < shown ? { across: 2 * n, up: 2 * n + 1 } : { across: 0, up: 2 * n },
  );
  const toScale = pairs.length === 1 && equation.positions === 2;
  const aspect = toScale ? Math.min(Math.max(spanOf(equation, 0) / spanOf(equation, 1), 1 / 3), 3) : 1;
  return pairs.map((pair) => ({ ...pair, aspect }));
}

/** For each axis, the variance that noise alone builds up over the horizon: the sum of its squared impulse responses. */
function noiseVariance(equation: ControlEquation): number[] {
  const steps = 32;
  const stepper = createStepper(equation, equation.horizon / steps);
  const rest = equation.R.map(() => 0);
  const variance = equation.A.map(() => 0);
  rest.forEach((_, kicked) => {
    let draw = 0;
    const impulse = { ...seededRandom(0), normal: () => Number(draw++ === kicked) };
    const x = equation.A.map(() => 0);
    for (let n = 0; n < steps; n++) {
      stepper.step(x, rest, impulse);
      x.forEach((entry, k) => (variance[k] += entry * entry));
    }
  });
  return variance;
}

/** Throws, with the reason, for a bundle that the demo cannot show. */
export function worldOf({ equation: given, ansatz }: Bundle): World {
  if (given.kind !== "control") {
    throw new Error(
      "It solves an initial value problem, so it has no robots to steer. Try `thetaflow evaluate` on it.",
    );
  }
  const axes = given.A.length;
  if (axes < 2 || axes > MOST_AXES) throw new Error(`The demo draws states of 2 to ${MOST_AXES} axes, not ${axes}.`);

  const equation = { ...given, obstacles: given.obstacles.filter(({ kind }) => kind !== "external") };
  const wells = ansatz.kind === "gaussians";
  const stiffness = (axis: number): number =>
    2 * equation.epsilon * (wells ? SHARPNESS.well : SHARPNESS.bowl) * (axis < equation.positions ? 1 : VELOCITY_SHARE);
  return {
    equation,
    hasUnknownCost: equation.obstacles.length < given.obstacles.length,
    planes: planesOf(equation),
    // Noise goes where control can, so an axis with no variance cannot be steered, and is left free.
    curvature: noiseVariance(equation).map((variance, k) =>
      variance > 0 ? stiffness(k) / Math.min(variance, (spanOf(equation, k) / 2) ** 2) : 0,
    ),
    ceiling: wells ? 10 * axes * equation.epsilon : Infinity,
  };
}
