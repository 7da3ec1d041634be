// One thing that the laser has met: a Kalman filter on its centre, and the evidence that it moves. A velocity is no such
// evidence, since the visible part of a wall slides along it as the robot drives. Entering or leaving free space is.
import { Point } from "../drives/motion.js";
import type { Cluster } from "./clusters.js";
import type { Hit } from "./hits.js";
import type { Sweep } from "./scan.js";
import { settings } from "./settings.js";

const tuning = settings.tracks;

/** The shares of a difference by which a track's width follows a wider sighting, and a narrower one, which may be partial. */
const [WIDENING, NARROWING] = [0.3, 0.1];

function isSeenThrough(hit: Hit, sweep: Sweep): boolean {
  const tolerance = sweep.toleranceAt(hit.range);
  const seen = sweep.look(hit, tolerance / 2, tolerance);
  return seen === "free" || (seen === "silent" && sweep.mayOmitMisses);
}

export class TrackFilter extends Point {
  vx = 0;
  vy = 0;
  width: number;
  isMoving = false;
  /** The time of its last hit. */
  seenAt: number;

  /** The time of the estimate. */
  #time: number;
  /** The covariance of position and velocity, which is the same along both axes. */
  #pp: number = tuning.centre ** 2;
  #pv = 0;
  #vv: number = tuning.firstVelocity ** 2;
  /** The sighting from which displacement is measured. */
  #reference: { readonly outline: readonly Hit[]; readonly sweep: Sweep };
  #displacements = 0;
  #displacedAt = -Infinity;

  constructor(
    readonly id: number,
    { x, y, width, outline }: Cluster,
    sweep: Sweep,
  ) {
    super();
    [this.x, this.y, this.width] = [x, y, width];
    this.seenAt = this.#time = sweep.time;
    this.#reference = { outline, sweep };
  }

  get radius(): number {
    return Math.max(this.width / 2, settings.clusters.person);
  }

  get speed(): number {
    return Math.hypot(this.vx, this.vy);
  }

  /** How far from its prediction a cluster may be this thing. */
  get gate(): number {
    const run = this.velocityDeviation < tuning.firstVelocity ? 0 : tuning.fastest * (this.#time - this.seenAt);
    return Math.min(Math.max(run, tuning.firstGate), tuning.widestGate);
  }

  get positionDeviation(): number {
    return Math.sqrt(this.#pp);
  }

  get velocityDeviation(): number {
    return Math.sqrt(this.#vv);
  }

  /** A time before the estimate's, as from a second laser, changes nothing. */
  predict(time: number): void {
    const dt = Math.max(time - this.#time, 0);
    this.#time += dt;
    this.x += this.vx * dt;
    this.y += this.vy * dt;
    this.#pp += 2 * this.#pv * dt + this.#vv * dt ** 2 + (tuning.diffusion * dt ** 3) / 3;
    this.#pv += this.#vv * dt + (tuning.diffusion * dt ** 2) / 2;
    this.#vv += tuning.diffusion * dt;
  }

  correct(cluster: Cluster, sweep: Sweep): void {
    // The centre of something partly hidden, or merged with another, is out by up to half the change in its width.
    const variance = tuning.centre ** 2 + sweep.noise ** 2 + ((cluster.width - this.width) / 2) ** 2;
    const late = this.#time - sweep.time;
    const [dx, dy] = [cluster.x + this.vx * late - this.x, cluster.y + this.vy * late - this.y];
    const [position, velocity] = [this.#pp / (this.#pp + variance), this.#pv / (this.#pp + variance)];
    this.x += position * dx;
    this.y += position * dy;
    this.vx += velocity * dx;
    this.vy += velocity * dy;
    this.#vv -= velocity * this.#pv;
    this.#pv *= 1 - position;
    this.#pp *= 1 - position;
    this.width += (cluster.width > this.width ? WIDENING : NARROWING) * (cluster.width - this.width);
    this.seenAt = this.#time;
    this.#classify(cluster, sweep);
  }

  #classify({ outline }: Cluster, sweep: Sweep): void {
    const before = this.#reference;
    const isDisplaced =
      before.outline.some((hit) => isSeenThrough(hit, sweep)) ||
      outline.some((hit) => isSeenThrough(hit, before.sweep));
    if (isDisplaced || sweep.time - before.sweep.time > tuning.baseline) this.#reference = { outline, sweep };
    if (isDisplaced) [this.#displacements, this.#displacedAt] = [this.#displacements + 1, this.#time];
    if (this.#time - this.#displacedAt > tuning.standing) this.#displacements = 0;
    this.isMoving = this.#displacements >= tuning.displacements && (this.isMoving || this.speed > tuning.slowest);
  }
}
