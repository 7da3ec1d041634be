// An arm and its cell as the two things that are drawn: capsules and flat faces.
import type { ArmSpec, Posture, Shape } from "thetaflow";
import { cross, plus, unit, type Vector } from "./camera.js";

/** Hue, saturation and lightness. */
export type Colour = readonly [number, number, number];

export interface Solid {
  /** The two ends of a capsule's axis, or the corners of a face. */
  readonly points: readonly Vector[];
  /** A face has none. */
  readonly radius?: number;
  readonly colour: Colour;
}

const colours = { cell: [222, 30, 52], link: [34, 82, 62], joint: [226, 18, 36], tool: [40, 60, 88] } as const;

/** Points round a circle. */
export function circle(centre: Vector, normal: Vector, radius: number, count: number): Vector[] {
  const first = unit(cross(normal, Math.abs(normal[0]) < 0.9 ? [1, 0, 0] : [0, 1, 0]));
  const second = cross(normal, first);
  const angles = Array.from({ length: count }, (_, n) => (2 * Math.PI * n) / count);
  return angles.map((angle) => plus(plus(centre, first, radius * Math.cos(angle)), second, radius * Math.sin(angle)));
}

/** By a quaternion [x, y, z, w]. */
const rotate = (q: Vector, v: Vector): Vector => plus(v, cross(q, plus(cross(q, v), v, q[3])), 2);

function prism(base: readonly Vector[], axis: Vector): Solid[] {
  const top = base.map((corner) => plus(corner, axis));
  const sides = base.map((corner, n) => [corner, base.at(n - 1), top.at(n - 1), top[n]] as Vector[]);
  return [base, top, ...sides].map((points) => ({ points, colour: colours.cell }));
}

/** A plane has none: it is drawn as a grid, behind everything. */
export function solidsOf(shape: Shape): Solid[] {
  switch (shape.kind) {
    case "plane":
      return [];
    case "sphere":
      return [{ points: [shape.centre, shape.centre], radius: shape.radius, colour: colours.cell }];
    case "capsule":
      return [{ points: [shape.from, shape.to], radius: shape.radius, colour: colours.cell }];
    case "cylinder": {
      const axis = plus(shape.to, shape.from, -1);
      return prism(circle(shape.from, unit(axis), shape.radius, 16), axis);
    }
    case "box": {
      const { centre, size, orientation } = shape;
      const corner = (x: number, y: number): Vector =>
        plus(centre, rotate(orientation, [x * size[0], y * size[1], -size[2]]), 0.5);
      return prism([corner(-1, -1), corner(1, -1), corner(1, 1), corner(-1, 1)], rotate(orientation, [0, 0, size[2]]));
    }
  }
}

/** The origin of each link, and then the tool. */
export const skeletonOf = ({ links, tool }: Posture): Vector[] => [...links, tool].map(({ position }) => position);

/** A rod from each joint to the next, tapering to the tool. They are thinner than the spheres that are kept clear. */
export function armSolids({ spheres }: ArmSpec, posture: Posture): Solid[] {
  const points = skeletonOf(posture);
  const thickness = spheres.reduce((sum, { radius }) => sum + radius, 0) / spheres.length || 0.04;
  return points.slice(1).flatMap((end, n) => {
    const radius = thickness * (0.9 - (0.45 * n) / points.length);
    const isLast = n === points.length - 2;
    return [
      { points: [points[n], end], radius: (isLast ? 0.6 : 0.9) * radius, colour: isLast ? colours.tool : colours.link },
      { points: [points[n], points[n]], radius: 1.15 * radius, colour: colours.joint },
    ];
  });
}
