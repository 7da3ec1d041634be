// What the 3-D views have in common.
import { type Box3, type BufferGeometry, CapsuleGeometry, CylinderGeometry, GridHelper, Group, Mesh } from "three";
import { MeshBasicMaterial, MeshLambertMaterial, PlaneGeometry, Quaternion, SphereGeometry, Vector3 } from "three";
import { Line2 } from "three/addons/lines/Line2.js";
import { LineGeometry } from "three/addons/lines/LineGeometry.js";
import { LineMaterial } from "three/addons/lines/LineMaterial.js";
import { palette } from "./palette.js";

/** Missing coordinates are zero, and any after the third are left out. */
export const vectorOf = (point: ArrayLike<number>): Vector3 => new Vector3(point[0], point[1] ?? 0, point[2] ?? 0);

export function solid(geometry: BufferGeometry, color: string, opacity = 1): Mesh {
  const mesh = new Mesh(
    geometry,
    new MeshLambertMaterial({ color, opacity, transparent: opacity < 1, depthWrite: opacity === 1 }),
  );
  mesh.castShadow = true;
  return mesh;
}

export const ball = (radius: number): BufferGeometry => new SphereGeometry(radius, 32, 20);

/** A cylinder or a capsule about the origin, along a vector of its own length. */
export function rod(kind: "cylinder" | "capsule", axis: Vector3, radius: number): BufferGeometry {
  const length = axis.length();
  const upright =
    kind === "capsule" ? new CapsuleGeometry(radius, length, 8, 24) : new CylinderGeometry(radius, radius, length, 24);
  return upright.applyQuaternion(new Quaternion().setFromUnitVectors(new Vector3(0, 1, 0), axis.clone().normalize()));
}

/** A ruled rectangle about the origin that faces up, and takes shadows. From behind it is not seen. */
export function ground(width: number, depth: number): Group {
  const sheet = new Mesh(new PlaneGeometry(width, depth), new MeshLambertMaterial({ color: palette.ground }));
  Object.assign(sheet.material, { polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1 });
  sheet.receiveShadow = true;
  const grid = new GridHelper(1, 10, palette.grid, palette.grid).rotateX(Math.PI / 2);
  grid.scale.set(width, 1, depth);
  return new Group().add(sheet, grid);
}

/** A dot on a stem, which shows through everything, in a halo that is large enough to grab. */
export class GoalMarker extends Mesh<BufferGeometry, MeshBasicMaterial> {
  readonly #paint = new MeshBasicMaterial({ transparent: true, depthTest: false });
  readonly #stem: Mesh;
  readonly #floor: number;

  constructor(bounds: Box3) {
    const size = bounds.getSize(new Vector3()).length() / 36;
    super(ball(size), new MeshBasicMaterial({ transparent: true, opacity: 0.22, depthTest: false }));
    this.#floor = bounds.min.z;
    this.#stem = new Mesh(rod("cylinder", new Vector3(0, 0, 1), 0.03 * size).translate(0, 0, -0.5), this.#paint);
    this.add(new Mesh(ball(0.3 * size), this.#paint), this.#stem);
    this.traverse((part) => (part.renderOrder = 1));
  }

  show(point: ArrayLike<number>, isReachable: boolean): void {
    this.position.copy(vectorOf(point));
    this.#stem.scale.z = Math.max(this.position.z - this.#floor, 1e-9);
    for (const { color } of [this.material, this.#paint]) color.set(isReachable ? palette.goal : palette.warning);
  }
}

/** The path that a plan predicts. */
export class PathLine extends Line2 {
  #points?: readonly ArrayLike<number>[];

  constructor() {
    super(new LineGeometry(), new LineMaterial({ color: palette.path, linewidth: 2.5 }));
  }

  show(points: readonly ArrayLike<number>[]): void {
    this.visible = points.length > 1;
    if (points === this.#points || !this.visible) return;
    this.#points = points;
    this.geometry.dispose();
    this.geometry = new LineGeometry().setFromPoints(points.map(vectorOf));
  }
}
