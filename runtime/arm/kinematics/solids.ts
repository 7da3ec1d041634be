// Signed distances to the shapes of a cell. Each shape is a box or a cylinder in a frame of its own, with rounded edges.
import type { Rod, Shape, Vector3 } from "../../../formats/arm.js";
import { plus } from "../../core/costs/bowl.js";
import { cross, IDENTITY, normalised } from "../../core/numerics/poses.js";
import { flatFrame, FRAME, ORIGIN } from "./frames.js";

interface Solid {
  readonly frame: readonly number[];
  /** Half of each side. A cylinder has its radius first, and its axis along z. */
  readonly half: Vector3;
  /** How far the solid reaches beyond that box or cylinder. */
  readonly rounding: number;
  readonly cylindrical?: boolean;
}

/** A plane is a slab of twice this thickness, in metres: far thicker than any arm, and thin enough to keep digits. */
const SLAB = 1e3;

/** Some flat frame with this z axis. */
function frameAlong(direction: Vector3, origin: Vector3): number[] {
  const z = normalised(direction);
  const x = normalised(cross(Math.abs(z[0]) < 0.5 ? [1, 0, 0] : [0, 1, 0], z));
  return [...x, ...cross(z, x), ...z, ...origin];
}

function rod({ from, to }: Rod, radius: number): Pick<Solid, "frame" | "half"> {
  const axis = plus(to, from, -1);
  return { frame: frameAlong(axis, plus(from, axis, 0.5)), half: [radius, 0, Math.hypot(...axis) / 2] };
}

const solids: { readonly [Kind in Shape["kind"]]: (shape: Extract<Shape, { kind: Kind }>) => Solid } = {
  plane: ({ point, normal }) => ({
    frame: frameAlong(normal, plus(point, normal, -SLAB)),
    half: [Infinity, Infinity, SLAB],
    rounding: 0,
  }),
  box: ({ centre, size, orientation }) => ({
    frame: flatFrame({ position: centre, orientation }),
    half: size.map((side) => side / 2),
    rounding: 0,
  }),
  sphere: ({ centre, radius }) => ({
    frame: flatFrame({ ...IDENTITY, position: centre }),
    half: [0, 0, 0],
    rounding: radius,
  }),
  cylinder: (shape) => ({ ...rod(shape, shape.radius), rounding: 0, cylindrical: true }),
  capsule: (shape) => ({ ...rod(shape, 0), rounding: shape.radius }),
};

/** Where each part of a packed solid begins, after its frame. */
const [HALF, ROUNDING, CYLINDRICAL, SOLID] = [FRAME, FRAME + 3, FRAME + 4, FRAME + 5];

/** The shapes of a cell, packed. A query allocates nothing, and leaves its answer in `distance` and `normal`. */
export class Solids {
  /** Negative inside. */
  distance = NaN;
  /** The distance's gradient, of unit length. */
  readonly normal = new Float64Array(3);

  readonly #packed: Float64Array;
  /** The point last measured, in its solid's frame; then how far it is past each pair of faces. */
  readonly #local = new Float64Array(6);

  constructor(cell: readonly Shape[]) {
    const all = cell.map((shape) => (solids[shape.kind] as (shape: Shape) => Solid)(shape));
    this.#packed = Float64Array.from(
      all.flatMap(({ frame, half, rounding, cylindrical }) => [...frame, ...half, rounding, cylindrical ? 1 : 0]),
    );
  }

  /** Writes `distance`, from a shape to one of `points`, [point][3]. */
  measure(shape: number, points: Float64Array, point: number): void {
    const packed = this.#packed;
    const local = this.#local;
    const at = SOLID * shape;
    const dx = points[3 * point] - packed[at + ORIGIN];
    const dy = points[3 * point + 1] - packed[at + ORIGIN + 1];
    const dz = points[3 * point + 2] - packed[at + ORIGIN + 2];
    const x = (local[0] = dx * packed[at] + dy * packed[at + 1] + dz * packed[at + 2]);
    const y = (local[1] = dx * packed[at + 3] + dy * packed[at + 4] + dz * packed[at + 5]);
    const z = (local[2] = dx * packed[at + 6] + dy * packed[at + 7] + dz * packed[at + 8]);
    const cylindrical = packed[at + CYLINDRICAL] > 0;
    const a = (local[3] = (cylindrical ? Math.sqrt(x * x + y * y) : Math.abs(x)) - packed[at + HALF]);
    const b = (local[4] = cylindrical ? -Infinity : Math.abs(y) - packed[at + HALF + 1]);
    const c = (local[5] = Math.abs(z) - packed[at + HALF + 2]);
    const outside = (a > 0 ? a * a : 0) + (b > 0 ? b * b : 0) + (c > 0 ? c * c : 0);
    this.distance = (outside > 0 ? Math.sqrt(outside) : Math.max(a, b, c)) - packed[at + ROUNDING];
  }

  /** Writes `normal`, after `measure` of the same shape. Inside, it leads to the nearest face. */
  orient(shape: number): void {
    const packed = this.#packed;
    const local = this.#local;
    const at = SOLID * shape;
    const most = Math.max(local[3], local[4], local[5]);
    const nearest = most === local[3] ? 0 : most === local[4] ? 1 : 2;
    for (let k = 0; k < 3; k++) {
      const share = most > 0 ? Math.max(local[3 + k], 0) : k === nearest ? 1 : 0;
      local[3 + k] = local[k] < 0 ? -share : share;
    }
    const radius = Math.sqrt(local[0] * local[0] + local[1] * local[1]);
    if (packed[at + CYLINDRICAL] > 0 && radius > 0) {
      local[4] = (Math.abs(local[3]) * local[1]) / radius;
      local[3] *= Math.abs(local[0]) / radius;
    }
    const length = Math.sqrt(local[3] * local[3] + local[4] * local[4] + local[5] * local[5]);
    for (let k = 0; k < 3; k++) {
      this.normal[k] =
        (local[3] * packed[at + k] + local[4] * packed[at + 3 + k] + local[5] * packed[at + 6 + k]) / length;
    }
  }
}
