// What the user has asked for. A task never changes, since a fit goes on reading it while the pointer moves.
import { blankRaster, mapRaster, type Raster } from "./raster.js";
import { along, type Spot, spotOf, type World } from "./world.js";

/** Paint makes a place cheap to end at, or costly. */
export type Ink = "cheap" | "costly";

export interface Task {
  /** Whole states. A robot may end at any of them. */
  readonly docks: readonly (readonly number[])[];
  /** For each plane that has some, the signed distance to the paint, in heights of the panel. */
  readonly paint: Readonly<Record<Ink, readonly (Raster | undefined)[]>>;
}

/** A movement of the pointer on one plane. */
export interface Stroke {
  readonly plane: number;
  readonly from: Spot;
  readonly to: Spot;
}

/** Radii, in heights of the panel. */
export const BRUSH: Record<Ink, number> = { cheap: 0.02, costly: 0.07 };
const PAINT_DETAIL = 96;
const FIRST_DOCK = [0.87, 0.52, 0.3, 0.72, 0.7, 0.3, 0.28, 0.35];

/** One dock, at rest if the domain allows it. */
export function firstTask(world: World, shares: readonly number[] = FIRST_DOCK): Task {
  const { positions, domain } = world.equation;
  const inset = Number.isFinite(world.ceiling) ? 0.7 : 1;
  const dock = domain.low.map((low, k) => {
    if (k < positions) return along(world, k, 0.5 + inset * ((shares[k] ?? 0.5) - 0.5));
    return low < 0 && domain.high[k] > 0 ? 0 : along(world, k, 0.5);
  });
  return { docks: [dock], paint: { cheap: [], costly: [] } };
}

export const isPainted = ({ paint }: Task): boolean => [...paint.cheap, ...paint.costly].some(Boolean);

export function nearestDock(world: World, { docks }: Task, { plane, to }: Stroke): number {
  const gaps = docks.map((dock) => {
    const { u, v } = spotOf(world, world.planes[plane], dock);
    return Math.hypot((u - to.u) * world.planes[plane].aspect, v - to.v);
  });
  return gaps.indexOf(Math.min(...gaps));
}

/** Moves a dock's position within one plane. The index after the last adds a dock. */
export function withDock(world: World, task: Task, index: number, { plane, to }: Stroke): Task {
  const { across, up } = world.planes[plane];
  const docks = [...task.docks];
  docks[index] = (docks[index] ?? docks[0]).map((entry, k) => {
    if (k >= world.equation.positions || (k !== across && k !== up)) return entry;
    return along(world, k, k === across ? to.u : to.v);
  });
  return { ...task, docks };
}

export function withPaint(world: World, task: Task, ink: Ink, { plane, from, to }: Stroke): Task {
  const { aspect } = world.planes[plane];
  const [run, rise] = [(to.u - from.u) * aspect, to.v - from.v];
  const layers = [...task.paint[ink]];
  const before = layers[plane] ?? mapRaster(blankRaster(world.planes[plane], PAINT_DETAIL), () => Infinity);
  layers[plane] = mapRaster(before, (distance, { u, v }) => {
    const [x, y] = [(u - from.u) * aspect, v - from.v];
    const share = Math.min(Math.max((x * run + y * rise) / (run * run + rise * rise || 1), 0), 1);
    return Math.min(distance, Math.hypot(x - share * run, y - share * rise) - BRUSH[ink]);
  });
  return { ...task, paint: { ...task.paint, [ink]: layers } };
}
