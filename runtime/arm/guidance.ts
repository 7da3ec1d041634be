// Which way an arm should go from a pose: the operator's way while the end is far, and along its track once it is near.
import type { ArmFilter } from "./filter.js";
import type { Reader, UnitProbe } from "../operator/soft-min/evaluation/plain.js";
import type { Operator } from "./operator.js";
import { CURVATURE, type End, PACE } from "./terms.js";
import { Tracks } from "./tracks.js";

/** The operator's heading has unit length, unless its pull is under this share of what an empty cell's would be. */
const WEAK_PULL = 0.5;

/** An arm is in the open once every gap is this far beyond the margin, in metres. */
const OPEN = 0.03;

type Room = Pick<ArmFilter, "spare">;

/** One plan. Its answers depend on the pose alone, and allocate nothing. */
export class Guidance {
  readonly tracks: Tracks;
  /** The way to go, of length at most 1. */
  readonly heading: Float64Array;

  readonly #read: Reader;
  readonly #probe: UnitProbe;
  readonly #centre: Float64Array;
  readonly #halfWidth: Float64Array;
  readonly #costUnit: number;
  readonly #horizon: number;

  constructor(ends: readonly End[], read: Reader, { problem, horizon }: Operator) {
    const [y, slope] = [new Float64Array(problem.dimension), new Float64Array(problem.dimension)];
    this.tracks = new Tracks(ends);
    this.heading = new Float64Array(problem.dimension);
    this.#read = read;
    this.#probe = { y, nearest: y, fade: 1, s: NaN, w: NaN, slope };
    this.#centre = Float64Array.from(problem.centre);
    this.#halfWidth = Float64Array.from(problem.halfWidth);
    this.#costUnit = problem.costUnit;
    this.#horizon = horizon;
  }

  /** Locates the pose on the tracks, and writes `heading`. */
  steer(angles: Float64Array, room: Room): void {
    const { heading, tracks } = this;
    tracks.locate(angles);
    tracks.aim(angles, heading);
    let squares = 0;
    for (let j = 0; j < heading.length; j++) squares += heading[j] * heading[j];
    const share = (1 - tracks.best.planned) / Math.sqrt(squares);
    for (let j = 0; j < heading.length; j++) heading[j] = squares > 0 ? share * heading[j] : 0;
    if (tracks.best.planned > 0) this.#addPlanned(angles, room);
  }

  /**
   * The operator is read with as much time left as the distance takes at its pace, and not by a clock, so an arm
   * that was slowed or pushed aside is never too late to go round an obstacle.
   */
  #addPlanned(angles: Float64Array, { spare }: Room): void {
    const { planned, toMouth } = this.tracks.best;
    const { y, slope } = this.#probe;
    const openness = Math.min(Math.max(spare / OPEN, 0), 1);
    const timeLeft = Math.min(toMouth * (PACE.inContact + openness * (PACE.inTheOpen - PACE.inContact)), this.#horizon);
    for (let j = 0; j < y.length; j++)
      y[j] = Math.min(Math.max((angles[j] - this.#centre[j]) / this.#halfWidth[j], -1), 1);
    this.#probe.s = timeLeft / this.#horizon;
    this.#read(this.#probe);
    let squares = 0;
    for (let j = 0; j < y.length; j++) {
      slope[j] *= this.#costUnit / this.#halfWidth[j];
      squares += slope[j] * slope[j];
    }
    const length = Math.max(Math.sqrt(squares), (WEAK_PULL * toMouth) / (timeLeft + 1 / CURVATURE));
    for (let j = 0; j < y.length; j++) this.heading[j] -= (planned * slope[j]) / length;
  }
}
