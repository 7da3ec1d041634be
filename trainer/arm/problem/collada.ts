// The triangles of a COLLADA 1.4 or 1.5 scene, in metres. As in ROS, the file's unit counts and its up axis does not.
import type { Vector3 } from "../../../formats/arm.js";
import { plus } from "../../../runtime/core/costs/bowl.js";
import { dot } from "../../../runtime/core/numerics/matrix.js";
import { normalised, rotate, turnAbout } from "../../../runtime/core/numerics/poses.js";
import { shown } from "../../core/files/validate.js";
import { badArm } from "./faults.js";
import { type Element, parseXml } from "./xml.js";

/** Nodes may be instances of others, so a small file could otherwise stand for an endless scene. */
const [MOST_DEPTH, MOST_NODES, MOST_TRIANGLES] = [64, 100_000, 2_000_000];

type Transform = (point: Vector3) => Vector3;

/** The corners of the triangles that fan out from a polygon's first. They cover it, even if it is not convex. */
export const fan = <Corner>(polygon: readonly Corner[]): Corner[] =>
  polygon.slice(2).flatMap((corner, n) => [polygon[0], polygon[n + 1], corner]);

const strip = (corners: readonly number[]): number[] => corners.slice(2).flatMap((_, n) => corners.slice(n, n + 3));

const numbersIn = ({ content }: Element): number[] => content.split(/\s+/).filter(Boolean).map(Number);

const transforms: Readonly<Record<string, (values: number[]) => Transform>> = {
  matrix: (rows) => (point) => [0, 4, 8].map((at) => dot(point, rows.slice(at)) + rows[at + 3]),
  translate: (shift) => (point) => plus(point, shift),
  scale: (factors) => (point) => point.map((entry, k) => entry * factors[k]),
  rotate([x, y, z, degrees]) {
    const turn = degrees === 0 ? [0, 0, 0, 1] : turnAbout(normalised([x, y, z]), (degrees * Math.PI) / 180);
    return (point) => rotate(turn, point);
  },
};

/** From the vertex of each corner in each <p> of a primitive, those of its triangles. */
const primitives: Readonly<Record<string, (lists: number[][], primitive: Element) => number[]>> = {
  triangles: (lists) => lists.flat(),
  polygons: (lists) => lists.flatMap(fan),
  trifans: (lists) => lists.flatMap(fan),
  tristrips: (lists) => lists.flatMap(strip),
  polylist([list = []], primitive) {
    let at = 0;
    return primitive
      .all("vcount")
      .flatMap(numbersIn)
      .flatMap((count) => fan(list.slice(at, (at += count))));
  },
};

class Scene {
  readonly corners: number[] = [];
  readonly #byId = new Map<string, Element>();
  #nodes = 0;

  constructor(root: Element) {
    const all = [root];
    for (const element of all) {
      for (const child of element.children) all.push(child);
      const id = element.optional("id");
      // Some exporters give a node the same id as its geometry.
      if (id) this.#byId.set(`${element.tag}#${id}`, element);
    }
  }

  find(tag: string, owner: Element, attribute: string): Element {
    const url = owner.text(attribute);
    return this.#byId.get(tag + url) ?? owner.refuse(`names ${shown(url)}, which is no <${tag}> of this file`);
  }

  addNode(node: Element, outer: Transform, depth: number): void {
    if (depth > MOST_DEPTH || ++this.#nodes > MOST_NODES) throw badArm("its scene is endless, or too large");
    const steps = node.children
      .filter(({ tag }) => Object.hasOwn(transforms, tag))
      .map((step) => transforms[step.tag](numbersIn(step)));
    const place: Transform = (point) => outer(steps.reduceRight((moved, step) => step(moved), point));
    for (const child of node.children) {
      if (child.tag === "node") this.addNode(child, place, depth + 1);
      if (child.tag === "instance_node") this.addNode(this.find("node", child, "url"), place, depth + 1);
      if (child.tag === "instance_geometry") this.addGeometry(this.find("geometry", child, "url"), place);
      if (child.tag === "instance_controller") child.refuse("is a skinned mesh: export it as plain geometry");
    }
  }

  addGeometry(geometry: Element, place: Transform): void {
    const inputOf = (owner: Element, semantic: string): Element =>
      owner.all("input").find((input) => input.optional("semantic") === semantic) ??
      owner.refuse(`has no ${semantic} input`);
    for (const primitive of geometry.first("mesh")?.children ?? []) {
      if (!Object.hasOwn(primitives, primitive.tag)) continue;
      const vertex = inputOf(primitive, "VERTEX");
      const source = this.find("source", inputOf(this.find("vertices", vertex, "source"), "POSITION"), "source");
      const accessor = source.first("technique_common")?.first("accessor");
      const [first, stride] = [accessor?.number("offset", 0) ?? 0, accessor?.number("stride", 3) ?? 3];
      const positions = numbersIn(source.required("float_array"));
      const [own, width] = [
        vertex.number("offset", 0),
        1 + Math.max(...primitive.all("input").map((input) => input.number("offset", 0))),
      ];
      const lists = [primitive, ...primitive.all("ph")].flatMap((owner) => owner.all("p"));
      const indices = lists.map((list) => numbersIn(list).filter((_, n) => n % width === own));
      for (const index of primitives[primitive.tag](indices, primitive)) {
        this.corners.push(...place([0, 1, 2].map((k) => positions[first + stride * index + k])));
      }
      if (this.corners.length > 9 * MOST_TRIANGLES) throw badArm(`it has over ${MOST_TRIANGLES} triangles`);
    }
  }
}

export async function parseCollada(bytes: Uint8Array): Promise<Float64Array> {
  const root = await parseXml(bytes);
  if (root.tag !== "COLLADA") throw badArm(`this is not COLLADA: its root is <${root.tag}>`);
  const metres = root.first("asset")?.first("unit")?.number("meter", 1) ?? 1;
  const [scene, inMetres] = [new Scene(root), transforms.scale([metres, metres, metres])];
  const chosen = root.first("scene")?.first("instance_visual_scene");
  const visual = chosen
    ? scene.find("visual_scene", chosen, "url")
    : root.first("library_visual_scenes")?.first("visual_scene");
  if (visual) scene.addNode(visual, inMetres, 0);
  else
    for (const geometry of root.first("library_geometries")?.all("geometry") ?? [])
      scene.addGeometry(geometry, inMetres);
  return Float64Array.from(scene.corners);
}
