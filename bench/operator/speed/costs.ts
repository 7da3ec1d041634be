// The terminal costs that the benchmark plans for. None carries the structure that the helpers attach.
import type { ControlEquation } from "../../../formats/bundle.js";
import type { Cost, Random } from "../../../runtime/index.js";
import { drawState, type Scenario, startRegion } from "../../../trainer/operator/scenarios/suite.js";

function squaredDistance(x: Float64Array, point: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < point.length; k++) sum += (x[k] - point[k]) * (x[k] - point[k]);
  return sum;
}

function cityDistance(x: Float64Array, point: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < point.length; k++) sum += Math.abs(x[k] - point[k]);
  return sum;
}

/** Costs that are not quadratics, about a place to go and one other. */
const shapes: readonly ((place: Float64Array, other: Float64Array) => Cost)[] = [
  (place) => (x) => 2.5 * Math.sqrt(squaredDistance(x, place)),
  (place, other) => (x) => 3 * Math.min(squaredDistance(x, place), squaredDistance(x, other) + 0.1),
  (place, other) => (x) =>
    5 * (1 - Math.exp(-squaredDistance(x, place) / 3)) + 2 * Math.exp(-squaredDistance(x, other) / 0.5),
  (place) => (x) => 2 * cityDistance(x, place),
];

/** The test costs of Gaby and Ye: 50 Gaussian wells of random depth and width. */
function wells({ domain }: ControlEquation, random: Random): Cost {
  const depths = new Float64Array(50).map(() => random.uniform());
  const rates = depths.map(() => -1 / random.uniform(0.5, 20));
  /** [well][axis]. */
  const centres = Float64Array.from([...depths].flatMap(() => [...drawState(domain, random)]));
  return (x) => {
    let sum = 0;
    for (let i = 0, at = 0; i < depths.length; i++) {
      let square = 0;
      for (let k = 0; k < x.length; k++, at++) square += (x[k] - centres[at]) * (x[k] - centres[at]);
      sum -= depths[i] * Math.exp(rates[i] * square);
    }
    return sum;
  };
}

/** Draws the wells on an open floor, and among obstacles each of the four shapes in turn. */
export function blackBoxes(equation: ControlEquation): (random: Random) => Cost {
  if (equation.obstacles.length === 0) return (random) => wells(equation, random);
  const atRest = (random: Random): Float64Array => drawState(startRegion(equation), random).fill(0, equation.positions);
  let drawn = 0;
  return (random) => shapes[drawn++ % shapes.length](atRest(random), atRest(random));
}

/** A scenario's cost as one would write it for speed, with nothing for the fit to look up. */
export function plainCost({ cost, target }: Scenario): Cost {
  if (!target) return cost;
  const halfCurvature = target.map((entry, k) => cost(target.with(k, entry + 1)));
  return (x) => {
    let sum = 0;
    for (let k = 0; k < target.length; k++) sum += halfCurvature[k] * (x[k] - target[k]) * (x[k] - target[k]);
    return sum;
  };
}

/** The cost moved along the first axis. */
export function shifted(cost: Cost, distance: number): Cost {
  return (x) => {
    x[0] -= distance;
    return cost(x);
  };
}
