// The spheres that stand for each of a URDF's collision shapes, in the shape's own frame.
import type { Sphere, Vector3 } from "../../../formats/arm.js";
import { coverSurface } from "./cover.js";
import { type MeshPaths, readMesh } from "./meshes.js";
import type { Geometry } from "./urdf.js";

/** Sides of the prism that is drawn about a cylinder. It is 1 % wider at its edges. */
const SIDES = 24;

/** The triangles of a prism along z, over a convex outline in x and y. */
function prism(outline: readonly (readonly number[])[], length: number): number[] {
  const [bottom, top] = [-length / 2, length / 2];
  return outline.flatMap((a, n) => {
    const b = outline[(n + 1) % outline.length];
    const ends = [bottom, top].flatMap((z) => [0, 0, z, ...a, z, ...b, z]);
    return [...ends, ...a, bottom, ...b, bottom, ...b, top, ...a, bottom, ...b, top, ...a, top];
  });
}

function coverBox([x, y, z]: Vector3): Sphere[] {
  const outline = [
    [x, y],
    [-x, y],
    [-x, -y],
    [x, -y],
  ];
  return coverSurface(
    prism(
      outline.map((corner) => corner.map((side) => side / 2)),
      z,
    ),
  );
}

/** A row of spheres along z, which meet on the surface of a cylinder and are at most 12 % wider than it. */
function row(radius: number, length: number): Sphere[] {
  const count = Math.min(Math.max(Math.ceil(length / radius), 1), 16);
  return Array.from({ length: count }, (_, n) => ({
    centre: [0, 0, length * ((n + 0.5) / count - 0.5)],
    radius: Math.hypot(radius, length / count / 2),
  }));
}

function coverCylinder(radius: number, length: number): Sphere[] {
  if (length >= radius) return row(radius, length);
  const [angle, outer] = [(2 * Math.PI) / SIDES, radius / Math.cos(Math.PI / SIDES)];
  const outline = Array.from({ length: SIDES }, (_, n) => [outer * Math.cos(n * angle), outer * Math.sin(n * angle)]);
  return coverSurface(prism(outline, length));
}

export async function coverGeometry(geometry: Geometry, paths: MeshPaths): Promise<Sphere[]> {
  switch (geometry.kind) {
    case "sphere":
      return [{ centre: [0, 0, 0], radius: geometry.radius }];
    case "box":
      return coverBox(geometry.size);
    case "cylinder":
      return coverCylinder(geometry.radius, geometry.length);
    case "capsule": {
      const { radius, length } = geometry;
      return [...row(radius, length), ...[-length, length].map((end) => ({ centre: [0, 0, end / 2], radius }))];
    }
    case "mesh": {
      const corners = await readMesh(geometry.filename, paths);
      return coverSurface(corners.map((entry, n) => entry * geometry.scale[n % 3]));
    }
  }
}
