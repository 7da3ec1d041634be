// An arm in a cell, and the proof that a curve in joint space is clear all along: the gaps at each sampled pose, over
// a bound on how fast they can close, clear a span of the curve about it. No check allocates.
import type { ArmSpec, Pair, Shape } from "../../../formats/arm.js";
import { show } from "../../../formats/rules.js";
import type { Body } from "./body.js";
import { type Checker, LANES, type Probe, type Scene } from "./checker.js";
import type { Contacts } from "./contacts.js";
import { PAYLOAD } from "./pairs.js";
import type { SimdChecker } from "./simd.js";
import { packSolids, ROUNDING, SOLID } from "./solids.js";

/** Sampled poses keep the margin, and those between them keep all but this share of it. */
export const RESOLUTION = 0.25;
/** A curve that takes more poses than this to prove counts as blocked. */
const MOST_POSES = 2048;
/** Measuring this many gaps takes about as long as placing a pose. */
const TESTS_PER_POSE = 32;
/** Finding a least gap takes the plain kernel, and as long as checking this many poses. */
const MEASURE_WORK = 50;
/** Forgives the kernel's single precision, in metres. */
const KERNEL_ERROR = 2e-6;

/** A curve in joint space. Its parameter is a field, since V8 would box it as an argument. */
export interface Curve {
  /** The interval to check. */
  readonly from: number;
  readonly to: number;
  /** For each joint, a bound on its rate of change with the parameter. */
  readonly rates: Float64Array;
  parameter: number;
  place(pose: Float64Array): void;
}

class Edge implements Curve {
  readonly from = 0;
  readonly to = 1;
  readonly start: Float64Array;
  readonly step: Float64Array;
  readonly rates: Float64Array;
  parameter = NaN;

  constructor(joints: number) {
    [this.start, this.step, this.rates] = [0, 1, 2].map(() => new Float64Array(joints));
  }

  place(pose: Float64Array): void {
    for (let j = 0; j < pose.length; j++) pose[j] = this.start[j] + this.parameter * this.step[j];
  }
}

/** A ring of the intervals still to prove, as [from, to]. Checks never overlap, so one serves all. */
const pending = new Float64Array(4 * MOST_POSES);
const WRAP = pending.length - 1;

export class World implements Scene {
  readonly arm: ArmSpec;
  readonly body: Body;
  readonly solids: Float64Array;
  readonly cellChecks: Int32Array;
  /** To the cell, and to the arm itself. */
  readonly margins: Float64Array;
  /** A command is held for a period, so the arm cuts across a turn. This is by how many metres at most. */
  readonly chordError: number;
  /** Counts the poses that are checked, and other work in their terms. */
  work = 0;
  /** Once the effort has come to this, every curve counts as blocked. */
  mostEffort = Infinity;

  readonly #checker: Checker;
  readonly #probe: Probe;
  readonly #edge: Edge;
  #tests = 0;
  /** The solids as they are, while `keepGapsOf` has shrunk some. */
  readonly #wholeSolids: Float64Array;
  #isShrunk = false;

  constructor(
    readonly contacts: Contacts,
    readonly cell: readonly Shape[],
    readonly cellPairs: readonly Pair[],
    readonly simd?: SimdChecker,
  ) {
    const { joints, period, acceleration, margin, selfMargin = margin } = (this.arm = contacts.body.arm);
    this.body = contacts.body;
    this.solids = packSolids(cell);
    this.#wholeSolids = this.solids.slice();
    this.cellChecks = this.body.cellChecks(cellPairs, cell.length);
    this.margins = Float64Array.of(margin, selfMargin);
    const sweeps = joints.map((joint, j) => this.body.longestLevers[j] * (joint.acceleration ?? acceleration));
    this.chordError = (sweeps.reduce((a, b) => a + b) * period ** 2) / 8;
    this.#checker = simd ?? contacts;
    this.#edge = new Edge(joints.length);
    this.#probe = {
      poses: Array.from({ length: LANES }, () => new Float64Array(joints.length)),
      rates: new Float64Array(joints.length),
      spans: new Float64Array(LANES),
      gaps: new Float64Array(4),
    };
    simd?.reserve(this);
    this.keepMargins();
  }

  /** The work, weighted to follow time: a pose beside an obstacle takes several times as long as one in the open. */
  get effort(): number {
    return this.work + ((this.#tests / TESTS_PER_POSE) | 0);
  }

  resetWork(): void {
    this.work = this.#tests = 0;
  }

  /** From now on, checks ask for the whole margins. Whoever asks otherwise calls this afterwards. */
  keepMargins(): void {
    const { gaps } = this.#probe;
    for (let k = 0; k < 2; k++) {
      gaps[2 * k] = this.margins[k] - KERNEL_ERROR;
      gaps[2 * k + 1] = (1 - RESOLUTION) * this.margins[k] - KERNEL_ERROR;
    }
    if (!this.#isShrunk) return;
    this.#isShrunk = false;
    this.solids.set(this.#wholeSolids);
    this.simd?.reload();
  }

  /** From now on, checks also ask for as much of `chordError` as a quarter of the margins does not cover. */
  allowForChords(): void {
    const { gaps } = this.#probe;
    for (let k = 0; k < 4; k++) gaps[k] += Math.max(this.chordError - RESOLUTION * this.margins[k >> 1], 0);
  }

  /** From now on, checks ask for half of the margins. */
  keepHalfMargins(): void {
    const { gaps } = this.#probe;
    for (let k = 0; k < 4; k++) gaps[k] = (0.5 - (k % 2) * RESOLUTION) * this.margins[k >> 1];
  }

  /**
   * From now on, checks ask only for the gaps that this pose has, where those are less than the margins. Each shape that
   * is too near is shrunk until it is not, so that the others keep their whole margin.
   */
  keepGapsOf(pose: Float64Array): void {
    const { contacts, margins } = this;
    const { gaps } = this.#probe;
    for (let k = 0; k < 2; k++) {
      let slack = RESOLUTION * margins[k];
      contacts.cap = margins[k];
      contacts.allowances[k] = 0;
      contacts.allowances[1 - k] = -Infinity;
      for (let isShrinking = true; isShrinking;) {
        contacts.measure(this, pose);
        this.work += MEASURE_WORK;
        if (contacts.least > 0) slack = Math.min(slack, contacts.least / 2);
        isShrinking = k === 0 && contacts.least < margins[0] - KERNEL_ERROR;
        if (isShrinking) this.solids[SOLID * contacts.other + ROUNDING] -= margins[0] - contacts.least;
        this.#isShrunk ||= isShrinking;
      }
      gaps[2 * k] = contacts.least - KERNEL_ERROR;
      gaps[2 * k + 1] = contacts.least - 2 * KERNEL_ERROR - slack;
    }
    this.simd?.reload();
  }

  isClear(pose: Float64Array): boolean {
    const probe = this.#probe;
    for (let lane = 0; lane < LANES; lane++) probe.poses[lane].set(pose);
    probe.spans.fill(0);
    this.#checker.prepare(this, probe);
    return this.#check();
  }

  isEdgeClear(from: Float64Array, to: Float64Array): boolean {
    const { start, step, rates } = this.#edge;
    for (let j = 0; j < from.length; j++) {
      start[j] = from[j];
      step[j] = to[j] - from[j];
      rates[j] = Math.abs(step[j]);
    }
    return this.isCurveClear(this.#edge);
  }

  /** The intervals are taken breadth first, so that the poses spread along the curve and soon meet what is in its way. */
  isCurveClear(curve: Curve): boolean {
    const probe = this.#probe;
    const { poses, spans } = probe;
    probe.rates.set(curve.rates);
    this.#checker.prepare(this, probe);
    pending[0] = curve.from;
    pending[1] = curve.to;
    for (let head = 0, tail = 2, taken = 0; head < tail; taken += LANES) {
      if (taken >= MOST_POSES || this.effort >= this.mostEffort) return false;
      for (; tail - head < 2 * LANES; head += 2, tail += 4) {
        pending[tail & WRAP] = pending[head & WRAP];
        pending[(tail + 1) & WRAP] = (pending[head & WRAP] + pending[(head + 1) & WRAP]) / 2;
        pending[(tail + 2) & WRAP] = pending[(tail + 1) & WRAP];
        pending[(tail + 3) & WRAP] = pending[(head + 1) & WRAP];
      }
      for (let lane = 0; lane < LANES; lane++) {
        const at = (head + 2 * lane) & WRAP;
        spans[lane] = (pending[at + 1] - pending[at]) / 2;
        curve.parameter = pending[at] + spans[lane];
        curve.place(poses[lane]);
      }
      if (!this.#check()) return false;
      for (let lane = 0; lane < LANES; lane++, head += 2) {
        const low = pending[head & WRAP];
        const high = pending[(head + 1) & WRAP];
        const rest = (high - low) / 2 - spans[lane];
        if (rest <= 1e-6 * spans[lane]) continue;
        pending[tail++ & WRAP] = low;
        pending[tail++ & WRAP] = low + rest;
        pending[tail++ & WRAP] = high - rest;
        pending[tail++ & WRAP] = high;
      }
    }
    return true;
  }

  /** The least gap in metres, after taking these allowances from gaps to the cell and to the arm itself. A `cap` on it saves time. */
  clearanceAt(pose: Float64Array, allowances: ArrayLike<number> = [0, 0], cap = Infinity): number {
    this.contacts.allowances.set(allowances);
    this.contacts.cap = cap;
    this.contacts.measure(this, pose);
    return this.contacts.least;
  }

  /** The names of the two parts that `clearanceAt` last found nearest. There are none if nothing is kept apart. */
  nearestParts(): string[] {
    const { sphere, other, onCell } = this.contacts;
    const { spheres, links } = this.arm;
    const partOf = (s: number): string => spheres[s].part ?? links[spheres[s].link];
    return sphere < 0 ? [] : [partOf(sphere), onCell ? (this.cell[other].name ?? `cell[${other}]`) : partOf(other)];
  }

  /** Says which two parts most lack their margin at a pose, and their gap. */
  describeContact(pose: Float64Array): string {
    const spare = this.clearanceAt(pose, this.margins);
    const margin = this.margins[this.contacts.onCell ? 0 : 1];
    const millimetres = (metres: number): string => `${Number((1000 * metres).toFixed(1))} mm`;
    const [gap, parts] = [
      spare + margin,
      this.nearestParts().map((part) => (part === PAYLOAD ? "the payload" : show(part))),
    ];
    const fault =
      gap < 0
        ? `would touch, and overlap by ${millimetres(-gap)}`
        : `would be ${millimetres(gap)} apart, where the margin is ${millimetres(margin)}`;
    return `${parts.join(" and ")} ${fault}`;
  }

  #check(): boolean {
    const isClear = this.#checker.check(this.#probe);
    this.work += LANES;
    this.#tests += this.#checker.tests;
    return isClear;
  }
}
