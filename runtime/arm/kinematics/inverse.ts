// Inverse kinematics by Levenberg–Marquardt, damped by the squared error as Sugihara (2011) does. It allocates nothing.
import type { Pose } from "../../../formats/arm.js";
import { lowerRoot, solveLower, solveUpper } from "../../core/numerics/dense.js";
import { IDENTITY } from "../../core/numerics/poses.js";
import type { Chain } from "./chain.js";
import { flatFrame, ORIGIN } from "./frames.js";
import type { Ranges } from "./joints.js";

const settings = {
  /** The tool is on its target within this many metres. */
  tolerance: 1e-4,
  /** The iteration goes on to this, so that the poses along a line differ smoothly. */
  precision: 1e-9,
  /** A turn of the tool counts as much as it moves a point this far away, in metres. */
  lever: 0.3,
  /** The damping is this share of the squared error, plus a floor for singular poses, in m². */
  damping: 0.1,
  leastDamping: 1e-7,
  iterations: 40,
  /** An iteration that leaves more than this share of the error has stalled. Three of those end the descent. */
  stall: 0.97,
} as const;

/** Where the tool is to be. */
export interface ToolFrame {
  readonly frame: Float64Array;
  /** If not, only the frame's origin counts. */
  oriented: boolean;
}

export const toolFrameOf = ({ position, orientation }: Pick<Pose, "position"> & Partial<Pose>): ToolFrame => ({
  frame: Float64Array.from(flatFrame({ position, orientation: orientation ?? IDENTITY.orientation })),
  oriented: orientation !== undefined,
});

/** Writes the rotation vector that turns the axes of the flat frame at `at` to those of `target`. */
export function turnBetween(frames: Float64Array, at: number, target: Float64Array, out: Float64Array): void {
  let x = 0;
  let y = 0;
  let z = 0;
  let trace = 0;
  for (let n = 0; n < ORIGIN; n += 3) {
    const a = at + n;
    x += frames[a + 1] * target[n + 2] - frames[a + 2] * target[n + 1];
    y += frames[a + 2] * target[n] - frames[a] * target[n + 2];
    z += frames[a] * target[n + 1] - frames[a + 1] * target[n];
    trace += frames[a] * target[n] + frames[a + 1] * target[n + 1] + frames[a + 2] * target[n + 2];
  }
  const angle = Math.atan2(Math.sqrt(x * x + y * y + z * z), trace - 1);
  // At half a turn that sum vanishes. Each axis plus its image then lies along the turn's axis: take the longest.
  for (let n = 0; n < ORIGIN && angle > Math.PI - 1e-6; n += 3) {
    const u = frames[at + n] + target[n];
    const v = frames[at + n + 1] + target[n + 1];
    const w = frames[at + n + 2] + target[n + 2];
    if (u * u + v * v + w * w <= x * x + y * y + z * z) continue;
    x = u;
    y = v;
    z = w;
  }
  const scale = angle / Math.max(Math.sqrt(x * x + y * y + z * z), 1e-100);
  out[0] = scale * x;
  out[1] = scale * y;
  out[2] = scale * z;
}

export class InverseKinematics {
  /** How far the last solution is from its target, in metres. */
  miss = NaN;
  /** For the last solution: 0 for each joint that does not move the tool, and otherwise 1. */
  readonly pinned: Float64Array;
  /** The iterations of the last solution. */
  iterations = 0;

  /** The turn and then the shift that are still to make. */
  readonly #error = new Float64Array(6);
  /** [joint][6]. */
  readonly #jacobian: Float64Array;
  readonly #gram = new Float64Array(36);

  constructor(
    private readonly chain: Chain,
    private readonly ranges: Ranges,
  ) {
    this.pinned = new Float64Array(ranges.low.length);
    this.#jacobian = new Float64Array(6 * ranges.low.length);
  }

  /** Moves `pose` within the joints' ranges toward the target, and says whether it got there. */
  solve(target: ToolFrame, pose: Float64Array): boolean {
    this.miss = Infinity;
    this.iterations = 0;
    for (let stalls = 0; ;) {
      const before = this.miss;
      this.ranges.clamp(pose);
      this.#linearise(target, pose);
      if (!(this.miss < settings.stall * before)) stalls++;
      if (++this.iterations > settings.iterations || stalls === 3 || this.miss < settings.precision) break;
      this.#step(pose);
    }
    return this.miss <= settings.tolerance;
  }

  #linearise({ frame, oriented }: ToolFrame, pose: Float64Array): void {
    const { frames, twists, tool } = this.chain;
    const error = this.#error;
    const jacobian = this.#jacobian;
    const lever = oriented ? settings.lever : 0;
    this.chain.place(pose);
    this.chain.placeTwists();
    turnBetween(frames, tool, frame, error);
    let squares = 0;
    for (let k = 0; k < 3; k++) {
      error[k] *= lever;
      error[3 + k] = frame[ORIGIN + k] - frames[tool + ORIGIN + k];
      squares += error[k] * error[k] + error[3 + k] * error[3 + k];
    }
    this.miss = Math.sqrt(squares);
    for (let j = 0, n = 0, point = tool + ORIGIN; j < pose.length; j++, n += 6) {
      for (let k = 0; k < 3; k++) {
        const next = (k + 1) % 3;
        const last = (k + 2) % 3;
        jacobian[n + k] = lever * twists[n + k];
        jacobian[n + 3 + k] =
          twists[n + next] * frames[point + last] - twists[n + last] * frames[point + next] + twists[n + 3 + k];
      }
      let size = 0;
      let pull = 0;
      for (let k = 0; k < 6; k++) {
        size += Math.abs(jacobian[n + k]);
        pull += jacobian[n + k] * error[k];
      }
      this.pinned[j] = size > 1e-9 ? 1 : 0;
      // A joint that is pulled against its limit leaves the work to the others.
      if (pull > 0 ? pose[j] >= this.ranges.high[j] : pose[j] <= this.ranges.low[j]) jacobian.fill(0, n, n + 6);
    }
  }

  #step(pose: Float64Array): void {
    const jacobian = this.#jacobian;
    const gram = this.#gram;
    for (let i = 0; i < 6; i++) {
      for (let k = 0; k <= i; k++) {
        let sum = i === k ? settings.damping * this.miss * this.miss + settings.leastDamping : 0;
        for (let n = 0; n < jacobian.length; n += 6) sum += jacobian[n + i] * jacobian[n + k];
        gram[6 * i + k] = sum;
      }
    }
    const weights = solveUpper(gram, solveLower(lowerRoot(gram, 6, gram), this.#error));
    for (let j = 0; j < pose.length; j++) for (let k = 0; k < 6; k++) pose[j] += jacobian[6 * j + k] * weights[k];
  }
}
