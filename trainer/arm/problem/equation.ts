// The control problem that stands for an arm's moves: a single integrator over the joints, paying for being near contact.
// Its time is its own, in which a typical move runs at about 1 rad/s.
import type { ArmSpec } from "../../../formats/arm.js";
import type { ControlEquation } from "../../../formats/bundle.js";
import { Contacts } from "../../../runtime/arm/kinematics/contacts.js";
import { identity, matrix } from "../../../runtime/core/numerics/matrix.js";

const tuning = {
  /** The horizon, as a share of the diagonal of the joints' ranges: about the length of a typical move. */
  horizon: 0.35,
  /** The noise, as a share of the horizon. More gives a smoother value, and wider berths. */
  epsilon: 0.006,
  /** The running cost in contact. A radian through an obstacle then costs √(1 + 2·contact) radians. */
  contact: 4,
  /** The width in metres over which that cost sets in: about the cell, and about the arm's own links, which pass closer. */
  cellEdge: 0.015,
  selfEdge: 0.008,
  /** The domain reaches this share past each end of a range, where the same cost keeps routes within it. */
  overhang: 0.05,
} as const;

export function armEquation({ joints }: ArmSpec): ControlEquation {
  const size = joints.length;
  const horizon = tuning.horizon * Math.hypot(...joints.map(({ low, high }) => high - low));
  return {
    kind: "control",
    horizon,
    domain: {
      low: joints.map(({ low, high }) => low - tuning.overhang * (high - low)),
      high: joints.map(({ low, high }) => high + tuning.overhang * (high - low)),
    },
    epsilon: tuning.epsilon * horizon,
    positions: size,
    A: matrix(size, size, () => 0),
    B: identity(size),
    R: identity(size),
    Q: matrix(size, size, () => 0),
    obstacles: [{ kind: "external" }],
  };
}

/** From 1 well inside a wall to 0 well outside it. `gap` is in widths of its edge. */
const wall = (gap: number): number => 1 / (1 + Math.exp(gap));

/** q at some angles. */
export function contactCost(arm: ArmSpec): (angles: Float64Array) => number {
  const contacts = new Contacts(arm);
  const { gaps } = contacts;
  return (angles) => {
    contacts.measure(angles);
    let [cell, self, range] = [Infinity, Infinity, Infinity];
    for (let n = 0; n < arm.cellPairs.length; n++) cell = Math.min(cell, gaps[n]);
    for (let n = arm.cellPairs.length; n < gaps.length; n++) self = Math.min(self, gaps[n]);
    arm.joints.forEach(
      ({ low, high }, j) => (range = Math.min(range, Math.min(angles[j] - low, high - angles[j]) / (high - low))),
    );
    const outside = wall(2 + (4 * range) / tuning.overhang);
    return (
      tuning.contact *
      Math.max(wall((cell - arm.margin) / tuning.cellEdge), wall((self - arm.margin) / tuning.selfEdge), outside)
    );
  };
}
