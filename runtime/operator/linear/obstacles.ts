import type { Obstacle } from "../../../formats/bundle.js";
import { ThetaflowError } from "../../../formats/errors.js";
import { badInput } from "../../core/guards.js";

/** A cost per unit of time. It reads the leading axes of x that it needs, so x may be a position or a whole state. */
export type RunningCost = (x: ArrayLike<number>) => number;

type Of<Kind> = Extract<Obstacle, { kind: Kind }>;

function squaredDistance(x: ArrayLike<number>, centre: readonly number[]): number {
  let sum = 0;
  for (let k = 0; k < centre.length; k++) sum += (x[k] - centre[k]) * (x[k] - centre[k]);
  return sum;
}

/** Falls smoothly from 1, at half an edge inside the boundary, to 0 at half an edge outside it. */
function rim(signedDistance: number, edge: number): number {
  if (signedDistance <= -edge / 2) return 1;
  if (signedDistance >= edge / 2) return 0;
  const depth = 0.5 - signedDistance / edge;
  return depth * depth * (3 - 2 * depth);
}

function box({ low, high, edge, cost }: Of<"box">): RunningCost {
  return (x) => {
    let outside = 0;
    let nearestFace = -Infinity;
    for (let k = 0; k < low.length; k++) {
      const beyond = Math.max(low[k] - x[k], x[k] - high[k]);
      if (beyond > 0) outside += beyond * beyond;
      nearestFace = Math.max(nearestFace, beyond);
    }
    return cost * rim(outside > 0 ? Math.sqrt(outside) : nearestFace, edge);
  };
}

function grid({ low, high, shape, values }: Of<"grid">): RunningCost {
  // Blends along axis k. `node` is the flat index over the axes before it.
  const blend = (x: ArrayLike<number>, k: number, node: number): number => {
    if (k === shape.length) return values[node];
    const last = shape[k] - 1;
    const place = Math.min(Math.max((x[k] - low[k]) / (high[k] - low[k]), 0), 1) * last;
    const cell = Math.floor(place);
    const below = blend(x, k + 1, node * shape[k] + cell);
    return place === cell ? below : below + (place - cell) * (blend(x, k + 1, node * shape[k] + cell + 1) - below);
  };
  return (x) => blend(x, 0, 0);
}

const shapes: { readonly [Kind in Obstacle["kind"]]: (obstacle: Of<Kind>) => RunningCost } = {
  bump:
    ({ centre, width, cost }) =>
    (x) =>
      cost * Math.exp(-squaredDistance(x, centre) / (2 * width * width)),
  disc:
    ({ centre, radius, edge, cost }) =>
    (x) =>
      cost * rim(Math.sqrt(squaredDistance(x, centre)) - radius, edge),
  box,
  grid,
  external() {
    throw new ThetaflowError(
      "bad-input",
      "this bundle's running cost is code in its problem file, which a bundle never holds: pass it as `running`",
    );
  },
};

/** q, the sum of these obstacles. Throws if one is "external", since its cost is not in the bundle. */
export function obstacleCost(obstacles: readonly Obstacle[]): RunningCost {
  if (!Array.isArray(obstacles)) throw badInput("obstacles", "a list", obstacles);
  const parts = obstacles.map((obstacle: Obstacle) =>
    (shapes[obstacle.kind] as (obstacle: Obstacle) => RunningCost)(obstacle),
  );
  return (x) => {
    let sum = 0;
    for (const part of parts) sum += part(x);
    if (Number.isNaN(sum)) throw badInput("x", "a position or a state of finite numbers", x);
    return sum;
  };
}
