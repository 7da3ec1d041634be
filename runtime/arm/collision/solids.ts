// The shapes of a cell in one form: a box or a cylinder with rounded edges, bounded along three axes of its own.
import type { Rod, Shape, Vector3 } from "../../../formats/arm.js";
import { plus } from "../../core/costs/bowl.js";
import { dot } from "../../core/numerics/matrix.js";
import { axesAlong, flatFrame } from "../kinematics/frames.js";

/**
 * Where each part of a packed solid begins, after its three axes. Faces are kept as positions along the axes, and not
 * as a centre and a size, so that the near face of a vast floor loses no digits in single precision.
 */
export const [LOW, HIGH, RADIUS, ROUNDING, SOLID] = [9, 12, 15, 16, 17];

interface Solid {
  readonly axes: readonly number[];
  readonly centre: Vector3;
  /** How far it reaches from its centre along each axis, and against it. */
  readonly ahead: Vector3;
  readonly behind?: Vector3;
  /** If positive, it is a cylinder about its third axis. */
  readonly radius?: number;
  /** How far it reaches beyond that box or cylinder. */
  readonly rounding?: number;
}

/** Stands for infinity, and is finite so that differences of it are not NaN. */
const ENDLESS = 1e18;

function rod({ from, to }: Rod): Solid {
  const axis = plus(to, from, -1);
  return { axes: axesAlong(axis), centre: plus(from, axis, 0.5), ahead: [0, 0, Math.hypot(...axis) / 2] };
}

const solids: { readonly [Kind in Shape["kind"]]: (shape: Extract<Shape, { kind: Kind }>) => Solid } = {
  plane: ({ point, normal }) => ({
    axes: axesAlong(normal),
    centre: point,
    ahead: [ENDLESS, ENDLESS, 0],
    behind: [ENDLESS, ENDLESS, ENDLESS],
  }),
  box: ({ centre, size, orientation }) => ({
    axes: flatFrame({ position: centre, orientation }).slice(0, 9),
    centre,
    ahead: size.map((side) => side / 2),
  }),
  sphere: ({ centre, radius }) => ({ axes: axesAlong([0, 0, 1]), centre, ahead: [0, 0, 0], rounding: radius }),
  cylinder: (shape) => ({ ...rod(shape), radius: shape.radius }),
  capsule: (shape) => ({ ...rod(shape), rounding: shape.radius }),
};

export function packSolids(cell: readonly Shape[]): Float64Array {
  const packed = new Float64Array(SOLID * cell.length);
  cell.forEach((shape, n) => {
    const solid = (solids[shape.kind] as (shape: Shape) => Solid)(shape);
    const { axes, centre, ahead, behind = ahead, radius = 0, rounding = 0 } = solid;
    const middle = [0, 3, 6].map((at) => dot(centre, axes.slice(at)));
    packed.set([...axes, ...plus(middle, behind, -1), ...plus(middle, ahead), radius, rounding], SOLID * n);
  });
  return packed;
}
