// The way into a recess, such as a shelf's bay. A learned value is too smooth to show a narrow mouth, but the way out is
// easy to find, and a path can be run backwards. So the operator leads to the mouth, and the arm follows that path in.
import type { ArmSpec } from "../../formats/arm.js";
import { leversOf } from "./kinematics/chain.js";
import { Contacts } from "./kinematics/contacts.js";
import { ORIGIN } from "./kinematics/frames.js";
import { Solids } from "./kinematics/solids.js";
import { dot } from "../core/numerics/matrix.js";
import type { End } from "./terms.js";

const tuning = {
  /** The tool is in a recess between two shapes that are at most this share of the arm's length apart… */
  width: 0.45,
  /** …and that face it from directions whose cosine is below this. It is out again above the second figure. */
  facing: -0.9,
  opened: -0.3,
  /** The arm backs out down Σ exp(−gap / decay). The decays are in metres, and its own links may pass closer. */
  /** Each of the cell's is tried in turn, since one may have a hollow where another has none. */
  cellDecays: [0.07, 0.2, 0.03],
  selfDecay: 0.02,
  /** Pairs that are this many decays further apart than the nearest have no say. */
  cutOff: 4,
  /** The longest step in radians, which shrinks with the clearance, and the share of the last direction that it keeps. */
  step: 0.025,
  momentum: 0.7,
  mostSteps: 120,
  /** Steps between the poses that are kept. */
  stride: 5,
} as const;

export class Approaches {
  readonly #contacts: Contacts;
  readonly #solids: Solids;
  readonly #width: number;

  constructor(private readonly arm: ArmSpec) {
    this.#contacts = new Contacts(arm);
    this.#solids = new Solids(arm.cell);
    this.#width = tuning.width * Math.max(...leversOf(arm));
  }

  /** The end as it is, if it lies in the open; else with its approach. Undefined if the arm found no way out. */
  find(end: End): End | undefined {
    if (!this.#isRecessed(end.angles, tuning.facing)) return end;
    for (const decay of tuning.cellDecays) {
      const approach = this.#backOut(end.angles, decay);
      if (approach) return { ...end, pinned: end.pinned.map(() => 1), approach };
    }
    return undefined;
  }

  #backOut(angles: Float64Array, cellDecay: number): Float64Array[] | undefined {
    const { joints, margin } = this.arm;
    const approach: Float64Array[] = [];
    let [pose, direction] = [angles, angles.map(() => 0)];
    for (let steps = 1; steps <= tuning.mostSteps; steps++) {
      const away = this.#awayFrom(pose, cellDecay);
      direction = direction.map((entry, j) => tuning.momentum * entry + away[j]);
      const length = Math.hypot(...direction);
      const step = Math.min(tuning.step, this.#contacts.clearance / 2);
      pose = pose.map((angle, j) =>
        Math.min(Math.max(angle + (step * direction[j]) / length, joints[j].low), joints[j].high),
      );
      if (!(length > 0 && this.#contacts.clearanceAt(pose) >= margin / 2)) return undefined;
      if (steps % tuning.stride > 0) continue;
      approach.unshift(pose);
      if (!this.#isRecessed(pose, tuning.opened)) return approach;
    }
    return undefined;
  }

  #isRecessed(angles: Float64Array, cosine: number): boolean {
    const { chain } = this.#contacts;
    const solids = this.#solids;
    chain.place(angles);
    const walls = this.arm.cell.map((_, shape) => {
      solids.measure(shape, chain.frames, (chain.tool + ORIGIN) / 3);
      solids.orient(shape);
      return { distance: solids.distance, normal: solids.normal.slice() };
    });
    return walls.some((a) =>
      walls.some((b) => a.distance + b.distance < this.#width && dot(a.normal, b.normal) < cosine),
    );
  }

  /** The unit direction in which the potential falls fastest, within the joints' ranges; or zero. */
  #awayFrom(angles: Float64Array, cellDecay: number): Float64Array {
    const { joints, cellPairs } = this.arm;
    const contacts = this.#contacts;
    const [sum, slope] = [new Float64Array(angles.length), new Float64Array(angles.length)];
    contacts.measure(angles);
    contacts.chain.placeTwists();
    contacts.gaps.forEach((gap, pair) => {
      const decay = pair < cellPairs.length ? cellDecay : tuning.selfDecay;
      if (gap - contacts.clearance > tuning.cutOff * decay) return;
      contacts.gradient(pair, slope, 0);
      const push = Math.exp(-gap / decay) / decay;
      for (let j = 0; j < sum.length; j++) sum[j] += push * slope[j];
    });
    const open = sum.map((entry, j) => (angles[j] === (entry < 0 ? joints[j].low : joints[j].high) ? 0 : entry));
    const length = Math.hypot(...open) || 1;
    return open.map((entry) => entry / length);
  }
}
