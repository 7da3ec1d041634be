// The spheres that stand for a box, a cylinder or a capsule, as a link or as a payload.
import type { Rod, Shape, Sphere, Vector3 } from "../../../formats/arm.js";
import { plus } from "../../core/costs/bowl.js";
import { transform } from "../../core/numerics/poses.js";
import type { Sliced } from "../../core/numerics/slices.js";
import { axesAlong } from "../kinematics/frames.js";
import { coverSurface } from "./cover.js";

/** Sides of the prism that is drawn about a cylinder. It is 0.5 % wider at its edges. */
const SIDES = 32;
/** How far the spheres of a capsule bulge past it, in metres. */
const BULGE = 0.002;

export type BoundedShape = Exclude<Shape, { kind: "plane" }>;

/** The triangles of a prism between two convex outlines, as [triangle][corner][3]. */
function prism(bottom: readonly Vector3[], top: readonly Vector3[]): Float64Array {
  const faces = bottom.flatMap((_, n) => {
    const m = (n + 1) % bottom.length;
    const caps = n > 0 && m > 0 ? [bottom, top].flatMap((outline) => [outline[0], outline[n], outline[m]]) : [];
    return [...caps, bottom[n], bottom[m], top[m], bottom[n], top[m], top[n]];
  });
  return Float64Array.from(faces.flat());
}

function boxSurface({ centre, size, orientation }: Extract<Shape, { kind: "box" }>): Float64Array {
  const outline = (z: number): Vector3[] =>
    [1, -1, -1, 1].map((x, n) =>
      transform(
        { position: centre, orientation },
        [x, n < 2 ? 1 : -1, z].map((side, k) => (side * size[k]) / 2),
      ),
    );
  return prism(outline(-1), outline(1));
}

function cylinderSurface({ from, to, radius }: Rod): Float64Array {
  const [axes, outer] = [axesAlong(plus(to, from, -1)), radius / Math.cos(Math.PI / SIDES)];
  const outline = (centre: Vector3): Vector3[] =>
    Array.from({ length: SIDES }, (_, n) => {
      const angle = (2 * Math.PI * n) / SIDES;
      return plus(plus(centre, axes, outer * Math.cos(angle)), axes.slice(3), outer * Math.sin(angle));
    });
  return prism(outline(from), outline(to));
}

/** A row of spheres that meet on the capsule's surface. */
function coverCapsule({ from, to, radius }: Rod, most: number): Sphere[] {
  const axis = plus(to, from, -1);
  const length = Math.hypot(...axis);
  const gaps = Math.min(Math.ceil(length / Math.sqrt(8 * radius * BULGE)), most - 1) || 1;
  return Array.from({ length: gaps + 1 }, (_, n) => ({
    centre: plus(from, axis, n / gaps),
    radius: Math.hypot(radius, length / gaps / 2),
  }));
}

/** At most `most` spheres, in the frame that the shape is given in. */
export function* coverShape(shape: BoundedShape, most: number): Sliced<Sphere[]> {
  if (shape.kind === "sphere") return [{ centre: shape.centre, radius: shape.radius }];
  if (shape.kind === "capsule") return coverCapsule(shape, most);
  return yield* coverSurface(shape.kind === "box" ? boxSurface(shape) : cylinderSurface(shape), most);
}
