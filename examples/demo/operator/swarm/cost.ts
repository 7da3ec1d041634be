// The terminal cost g of a task.
import { bestOf, type Cost, fromGrid, goal } from "thetaflow";
import type { Raster } from "../../raster.js";
import { type Plane, spanOf, type World } from "../world.js";
import { isPainted, type Task } from "./task.js";

type Measure = (x: ArrayLike<number>) => number;

/** What it costs to end on costly paint, in units of 2ε, and the width of its soft rim, in heights of the panel. */
const [PENALTY, RIM] = [25, 0.06];

interface Patch {
  readonly plane: Plane;
  /** The signed distance to the paint, in heights of the panel. */
  readonly distance: Measure;
}

function patchesOf({ equation, planes }: World, layers: readonly (Raster | undefined)[]): Patch[] {
  return planes.flatMap((plane, n) => {
    const raster = layers[n];
    if (!raster) return [];
    const { across, up, aspect } = plane;
    const { low } = equation.domain;
    const [width, height] = [spanOf(equation, across), spanOf(equation, up)];
    const grid = fromGrid({ low: [0, 0], high: [1, 1], shape: [raster.columns, raster.rows], values: raster.values });
    const spot = new Float64Array(2);
    const beyond = (share: number): number => Math.max(-share, share - 1, 0);
    const distance: Measure = (x) => {
      spot[0] = (x[across] - low[across]) / width;
      spot[1] = (x[up] - low[up]) / height;
      return grid(spot) + aspect * beyond(spot[0]) + beyond(spot[1]);
    };
    return [{ plane, distance }];
  });
}

/** The weighted squared distance to the nearest dock, or to cheap paint with the unpainted axes at a dock. */
function squaredMiss(world: World, { docks, paint }: Task, weights: readonly number[]): Measure {
  const toDock = (x: ArrayLike<number>, counted: readonly number[]): number => {
    let least = Infinity;
    for (const dock of docks) {
      let sum = 0;
      for (let k = 0; k < dock.length; k++) sum += counted[k] * (x[k] - dock[k]) * (x[k] - dock[k]);
      least = Math.min(least, sum);
    }
    return least;
  };
  const patches = patchesOf(world, paint.cheap);
  if (patches.length === 0) return (x) => toDock(x, weights);
  const unpainted = weights.map((weight, k) =>
    patches.some(({ plane }) => k === plane.across || k === plane.up) ? 0 : weight,
  );
  return (x) => {
    let toPaint = toDock(x, unpainted);
    for (const { plane, distance } of patches) {
      const width = spanOf(world.equation, plane.across) / plane.aspect;
      toPaint += weights[plane.across] * (width * Math.max(distance(x), 0)) ** 2;
    }
    return Math.min(toPaint, toDock(x, weights));
  };
}

/** How far a position is from where it should end, in the bundle's units. */
export function missOf(world: World, task: Task): Measure {
  const squared = squaredMiss(
    world,
    task,
    world.curvature.map((_, k) => Number(k < world.equation.positions)),
  );
  return (x) => Math.sqrt(squared(x));
}

/** g as a plain function, of which a fit sees only values. */
export function plainCost(world: World, task: Task): Cost {
  const { curvature, ceiling, equation } = world;
  const squared = squaredMiss(world, task, curvature);
  const patches = patchesOf(world, task.paint.costly);
  return (x) => {
    let cost = squared(x) / 2;
    for (const { distance } of patches) {
      const depth = Math.min(Math.max(0.5 - distance(x) / RIM, 0), 1);
      cost += 2 * equation.epsilon * PENALTY * depth * depth * (3 - 2 * depth);
    }
    return ceiling === Infinity ? cost : -ceiling * Math.expm1(-cost / ceiling);
  };
}

/** The same g from thetaflow's helpers, which need no search, where it is only docks. */
export function builtCost(world: World, task: Task): Cost | undefined {
  if (isPainted(task) || world.ceiling < Infinity) return undefined;
  return bestOf(...task.docks.map((dock) => goal(dock, { curvature: world.curvature })));
}
