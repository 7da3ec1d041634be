/** The most points of a route. */
export const MOST_POINTS = 512;

/** Points in joint space, in storage of a fixed size. */
export class Polyline {
  /** [point][joint]. */
  readonly points: Float64Array;
  /** After `measure`, the length from the first point to each. */
  readonly lengths = new Float64Array(MOST_POINTS);
  count = 0;

  constructor(readonly joints: number) {
    this.points = new Float64Array(MOST_POINTS * joints);
  }

  read(index: number, pose: Float64Array): Float64Array {
    for (let j = 0; j < pose.length; j++) pose[j] = this.points[index * pose.length + j];
    return pose;
  }

  write(index: number, pose: Float64Array): void {
    this.points.set(pose, index * pose.length);
  }

  push(pose: Float64Array): void {
    this.write(this.count++, pose);
  }

  /** Moves the points from `index` on, so that the first of them is at `to`. */
  shift(index: number, to: number): void {
    this.points.copyWithin(to * this.joints, index * this.joints, this.count * this.joints);
    this.count += to - index;
  }

  copy(other: Polyline): void {
    for (let n = 0; n < other.count * this.joints; n++) this.points[n] = other.points[n];
    this.count = other.count;
  }

  measure(): void {
    const { points, joints, lengths } = this;
    for (let index = 1; index < this.count; index++) {
      let squares = 0;
      for (let n = index * joints; n < (index + 1) * joints; n++) squares += (points[n] - points[n - joints]) ** 2;
      lengths[index] = lengths[index - 1] + Math.sqrt(squares);
    }
  }

  /** Whether no joint of a point differs from the pose's by more than `tolerance`. */
  isNear(index: number, pose: Float64Array, tolerance: number): boolean {
    for (let j = 0; j < pose.length; j++) {
      if (!(Math.abs(this.points[index * pose.length + j] - pose[j]) <= tolerance)) return false;
    }
    return true;
  }
}
