// An arm and its cell as three.js objects.
import type { ArmSpec, Shape } from "thetaflow";
import { BoxGeometry, Group, InstancedMesh, Matrix4, MeshLambertMaterial, type Object3D } from "three";
import { Quaternion, SphereGeometry, Vector3 } from "three";
import { ball, ground, rod, solid, vectorOf } from "../view/models.js";
import { palette } from "../view/palette.js";

/** About the shape's centre. A plane is drawn as a square of this side. */
export function shapeModel(shape: Shape, side: number): Object3D {
  switch (shape.kind) {
    case "plane": {
      const model = ground(side, side);
      model.quaternion.setFromUnitVectors(new Vector3(0, 0, 1), vectorOf(shape.normal));
      return model;
    }
    case "sphere":
      return solid(ball(shape.radius), palette.obstacle);
    case "box":
      return solid(
        new BoxGeometry(...shape.size).applyQuaternion(new Quaternion(...shape.orientation)),
        palette.obstacle,
      );
    default:
      return solid(rod(shape.kind, vectorOf(shape.to).sub(vectorOf(shape.from)), shape.radius), palette.obstacle);
  }
}

/** Each is [x, y, z, radius]. A mesh is covered by a thousand or so, which are then drawn more coarsely. */
function spheresModel(spheres: readonly number[][], color: string): InstancedMesh {
  const geometry = spheres.length > 50 ? new SphereGeometry(1, 10, 6) : ball(1);
  const model = new InstancedMesh(geometry, new MeshLambertMaterial({ color }), spheres.length);
  spheres.forEach(([x, y, z, r], n) => model.setMatrixAt(n, new Matrix4().makeScale(r, r, r).setPosition(x, y, z)));
  model.castShadow = true;
  return model;
}

/** Each link in its own frame, as the spheres that the planner keeps clear. */
export function linkModels({ links, joints, tool, spheres }: ArmSpec): Group[] {
  const isSparse = spheres.every(({ detail }) => !detail);
  const thickness = (0.8 * spheres.reduce((sum, { radius }) => sum + radius, 0)) / spheres.length;
  return links.map((_, index) => {
    const cover = spheres
      .filter(({ link }) => link === index)
      .flatMap(({ centre, radius, detail = [...centre, radius] }) =>
        Array.from({ length: detail.length / 4 }, (_, n) => Array.from(detail.slice(4 * n, 4 * n + 4))),
      );
    const model = new Group().add(spheresModel(cover, isSparse || index % 2 ? palette.robot : palette.highlight));
    if (!isSparse) return model;
    // A few spheres do not look like an arm, so a rod leads on to the next joint.
    const next = vectorOf((joints[index]?.origin ?? tool).position);
    return model.add(
      solid(rod("capsule", next, thickness).translate(next.x / 2, next.y / 2, next.z / 2), palette.highlight),
    );
  });
}
