import type { Shape } from "thetaflow";

export type Vector = readonly number[];

export function centreOf(shape: Shape): Vector {
  if ("from" in shape) return shape.from.map((entry, k) => (entry + shape.to[k]) / 2);
  return shape.kind === "plane" ? shape.point : shape.centre;
}

export function movedTo(shape: Shape, centre: Vector): Shape {
  if (!("from" in shape)) return shape.kind === "plane" ? { ...shape, point: centre } : { ...shape, centre };
  const old = centreOf(shape);
  const [from, to] = [shape.from, shape.to].map((end) => end.map((entry, k) => entry + centre[k] - old[k]));
  return { ...shape, from, to };
}

/** A table, a post and a lamp, in proportion to an arm of this reach. */
export function sampleCell(reach: number): Shape[] {
  const at = (...shares: number[]): Vector => shares.map((share) => share * reach);
  return [
    { kind: "plane", name: "table", point: at(0, 0, -0.02), normal: [0, 0, 1] },
    { kind: "cylinder", name: "post", from: at(-0.4, 0, -0.02), to: at(-0.4, 0, 0.45), radius: 0.05 * reach },
    { kind: "sphere", name: "lamp", centre: at(0.15, 0.4, 0.35), radius: 0.1 * reach },
  ];
}
