// What the user has asked for. A task never changes, since a fit goes on reading it while the pointer moves.
import { blankRaster, mapRaster, type Raster } from "../../raster.js";
import type { Stroke } from "../../view/gestures.js";
import { along, restingAt, spotOf, type World } from "../world.js";

/** Paint makes a place cheap to end at, or costly. */
export type PaintKind = "cheap" | "costly";

export interface Task {
  /** Whole states. A robot may end at any of them. */
  readonly docks: readonly (readonly number[])[];
  /** For each plane that has some, the signed distance to the paint, in heights of the panel. */
  readonly paint: Readonly<Record<PaintKind, readonly (Raster | undefined)[]>>;
}

/** Radii, in heights of the panel. */
export const BRUSH: Record<PaintKind, number> = { cheap: 0.02, costly: 0.07 };
const PAINT_DETAIL = 96;
/** As shares of the domain along the first axes. */
const FIRST_DOCK = [0.87, 0.52, 0.3, 0.72, 0.7, 0.3, 0.28, 0.35];

export function firstTask(world: World): Task {
  const inset = Number.isFinite(world.ceiling) ? 0.7 : 1;
  const dock = restingAt(world, (k) => 0.5 + inset * ((FIRST_DOCK[k] ?? 0.5) - 0.5));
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

export function withPaint(world: World, task: Task, kind: PaintKind, { plane, from, to }: Stroke): Task {
  const { aspect } = world.planes[plane];
  const [run, rise] = [(to.u - from.u) * aspect, to.v - from.v];
  const layers = [...task.paint[kind]];
  const before = layers[plane] ?? mapRaster(blankRaster(aspect, PAINT_DETAIL), () => Infinity);
  layers[plane] = mapRaster(before, (distance, { u, v }) => {
    const [x, y] = [(u - from.u) * aspect, v - from.v];
    const share = Math.min(Math.max((x * run + y * rise) / (run * run + rise * rise || 1), 0), 1);
    return Math.min(distance, Math.hypot(x - share * run, y - share * rise) - BRUSH[kind]);
  });
  return { ...task, paint: { ...task.paint, [kind]: layers } };
}
