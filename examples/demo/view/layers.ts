// The look of each thing that lies under the robots.
import { obstacleCost } from "thetaflow";
import { blankRaster, mapRaster, type Raster } from "../model/raster.js";
import type { Ink } from "../model/task.js";
import { along, type Plane, type World } from "../model/world.js";
import { type Relief, reliefOf, type Style } from "./relief.js";

const CONTOURS = 18;

const valueStyle: Style = {
  ramp: [
    [72, 214, 190, 255],
    [26, 148, 160, 255],
    [24, 96, 140, 255],
    [30, 56, 110, 255],
    [26, 30, 72, 255],
    [15, 16, 40, 255],
  ],
  levels: Array.from({ length: CONTOURS }, (_, n) => (n + 1.5) / CONTOURS),
  line: "rgb(190 235 255 / 0.15)",
  lineWidth: 1,
};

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

const paintStyles: Record<Ink, Style> = {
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

/** By the square root, so that a bowl has evenly spaced contours. The top few per cent share one colour. */
export function valueRelief(raster: Raster): Relief {
  const sorted = raster.values.toSorted();
  const [low, high] = [sorted[0], sorted[Math.floor(0.97 * sorted.length)]];
  const values = raster.values.map((value) => Math.sqrt((value - low) / (high - low || 1)));
  return reliefOf({ ...raster, values }, valueStyle);
}

export const paintRelief = (distances: Raster, ink: Ink): Relief =>
  reliefOf(
    mapRaster(distances, (distance) => 0.5 + 50 * distance),
    paintStyles[ink],
  );

/** In three dimensions, the obstacles' shadow on the plane. In more, their section through the domain's centre. */
export function obstacleRelief(world: World, plane: Plane): Relief | undefined {
  const { obstacles, positions, domain } = world.equation;
  if (obstacles.length === 0) return undefined;
  const q = obstacleCost(obstacles);
  const x = domain.low.map((_, k) => along(world, k, 0.5));
  const depths = positions === 3 ? Array.from({ length: 13 }, (_, n) => n / 12) : [];
  const hidden = 3 - plane.across - plane.up;
  const raster = mapRaster(blankRaster(plane, positions > 2 ? 72 : 160), (_, { u, v }) => {
    x[plane.across] = along(world, plane.across, u);
    x[plane.up] = along(world, plane.up, v);
    return depths.reduce((most, depth) => {
      x[hidden] = along(world, hidden, depth);
      return Math.max(most, q(x));
    }, q(x));
  });
  const peak = raster.values.reduce((a, b) => Math.max(a, b));
  return peak > 0
    ? reliefOf(
        mapRaster(raster, (cost) => cost / peak),
        obstacleStyle,
      )
    : undefined;
}
