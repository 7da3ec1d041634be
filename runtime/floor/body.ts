/** A robot's outline where it stands, in the map's frame. It is all that the map and the laser know of its shape. */
export interface Body {
  readonly x: number;
  readonly y: number;
  /** The radius of a circle about (x, y) that holds the whole outline. */
  readonly reach: number;
  /** How far inside the outline a point lies. It is below zero outside. */
  depth(x: number, y: number): number;
}

export const discAt = (x: number, y: number, radius: number): Body => ({
  x,
  y,
  reach: radius,
  depth: (east, north) => radius - Math.hypot(east - x, north - y),
});
