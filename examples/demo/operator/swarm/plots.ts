// The look of each thing that lies under the robots.
import { obstacleCost } from "thetaflow";
import { blankRaster, mapRaster, type Raster } from "../../raster.js";
import { type ContourPlot, contourPlot, type Style } from "../../view/contour-plot.js";
import { along, type Plane, type World } from "../world.js";
import type { PaintKind } from "./task.js";

const obstacleStyle: Style = {
  ramp: [
    [9, 11, 22, 0],
    [9, 11, 22, 90],
    [9, 11, 22, 225],
    [12, 14, 27, 245],
    [20, 22, 38, 250],
    [30, 32, 52, 255],
  ],
  levels: [0.4],
  line: "rgb(200 215 255 / 0.6)",
  lineWidth: 1.5,
};

const paintStyles: Record<PaintKind, Style> = {
  cheap: {
    ramp: [
      [190, 255, 225, 110],
      [190, 255, 225, 0],
    ],
    levels: [0.5],
    line: "#d6ffee",
    lineWidth: 1.5,
  },
  costly: {
    ramp: [
      [255, 70, 110, 130],
      [255, 70, 110, 0],
    ],
    levels: [0.5],
    line: "#ff7d9b",
    lineWidth: 1.5,
  },
};

export const paintPlot = (distances: Raster, kind: PaintKind): ContourPlot =>
  contourPlot(
    mapRaster(distances, (distance) => 0.5 + 50 * distance),
    paintStyles[kind],
  );

/** In three dimensions, the obstacles' shadow on the plane. In more, their section through the domain's centre. */
export function obstaclePlot(world: World, plane: Plane): ContourPlot | undefined {
  const { obstacles, positions, domain } = world.equation;
  if (obstacles.length === 0) return undefined;
  const q = obstacleCost(obstacles);
  const x = domain.low.map((_, k) => along(world, k, 0.5));
  const depths = positions === 3 ? Array.from({ length: 13 }, (_, n) => n / 12) : [];
  const hidden = 3 - plane.across - plane.up;
  const raster = mapRaster(blankRaster(plane.aspect, positions > 2 ? 72 : 160), (_, { u, v }) => {
    x[plane.across] = along(world, plane.across, u);
    x[plane.up] = along(world, plane.up, v);
    return depths.reduce((most, depth) => {
      x[hidden] = along(world, hidden, depth);
      return Math.max(most, q(x));
    }, q(x));
  });
  const peak = raster.values.reduce((a, b) => Math.max(a, b));
  return peak > 0
    ? contourPlot(
        mapRaster(raster, (cost) => cost / peak),
        obstacleStyle,
      )
    : undefined;
}
