// An arm's gaps and limits, worked from its description alone. It shares no code with the runtime.
import type { ArmSpec } from "../../formats/arm.js";

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const minus = (a, b) => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
const norm = (a) => Math.sqrt(dot(a, a));

const times = ([a, b, c, d], [x, y, z, w]) => [
  d * x + a * w + b * z - c * y,
  d * y + b * w + c * x - a * z,
  d * z + c * w + a * y - b * x,
  d * w - a * x - b * y - c * z,
];
const conjugate = ([x, y, z, w]) => [-x, -y, -z, w];
const turned = (q, v) => times(times(q, [...v, 0] as never) as never, conjugate(q) as never);
const placed = ({ position, orientation }, v) =>
  turned(orientation, v)
    .slice(0, 3)
    .map((x, k) => x + position[k]);

/** Of each link, and then of the tool. */
export function framesOf({ joints, tool }: ArmSpec, angles) {
  const frames = [{ position: [0, 0, 0], orientation: [0, 0, 0, 1] }];
  const after = (frame, { position, orientation }) => ({
    position: placed(frame, position),
    orientation: times(frame.orientation, orientation),
  });
  joints.forEach(({ kind, origin, axis }, j) => {
    const [slide, half] = kind === "prismatic" ? [angles[j], 0] : [0, angles[j] / 2];
    const moved = {
      position: axis.map((x) => x * slide),
      orientation: [...axis.map((x) => x * Math.sin(half)), Math.cos(half)],
    };
    frames.push(after(after(frames[j], origin), moved));
  });
  return [...frames, after(frames.at(-1), tool)];
}

const beyond = (excesses) => Math.hypot(...excesses.map((x) => Math.max(x, 0))) + Math.min(Math.max(...excesses), 0);

export function distanceTo(shape, point) {
  if (shape.kind === "plane") return dot(minus(point, shape.point), shape.normal);
  if (shape.kind === "sphere") return norm(minus(point, shape.centre)) - shape.radius;
  if (shape.kind === "box") {
    const local = turned(conjugate(shape.orientation ?? [0, 0, 0, 1]), minus(point, shape.centre));
    return beyond(shape.size.map((side, k) => Math.abs(local[k]) - side / 2));
  }
  const [axis, offset] = [minus(shape.to, shape.from), minus(point, shape.from)];
  const along = dot(offset, axis) / norm(axis);
  const across = Math.sqrt(Math.max(dot(offset, offset) - along ** 2, 0));
  const past = Math.abs(along - norm(axis) / 2) - norm(axis) / 2;
  return shape.kind === "cylinder"
    ? beyond([across - shape.radius, past])
    : Math.hypot(across, Math.max(past, 0)) - shape.radius;
}

/** The least gap of the arm's pairs or, given a cell, of every sphere to that. */
export function gapOf(arm: ArmSpec, angles, cell?) {
  const frames = framesOf(arm, angles);
  const leaves = arm.spheres.map(({ link, centre, radius, detail = [...centre, radius] }) =>
    Array.from({ length: detail.length / 4 }, (_, n) => ({
      centre: placed(frames[link], detail.slice(4 * n, 4 * n + 3)),
      radius: detail[4 * n + 3],
    })),
  );
  let least = Infinity;
  for (const [s, n] of cell ? leaves.flatMap((_, s) => cell.map((_, n) => [s, n])) : arm.cellPairs)
    for (const { centre, radius } of leaves[s])
      least = Math.min(least, distanceTo((cell ?? arm.cell)[n], centre) - radius);
  for (const [first, second] of arm.selfPairs)
    for (const a of leaves[first])
      for (const b of leaves[second]) least = Math.min(least, norm(minus(a.centre, b.centre)) - a.radius - b.radius);
  return least;
}

/** Joints that follow their commands, perhaps late, and that note every limit passed and every touch. */
export class ArmPlant {
  state: number[];
  readonly faults: string[] = [];
  rates: number[];
  leastGap = Infinity;
  /** In place of the arm's own. */
  cell?: readonly object[];
  /** Commands wait this many ticks, and the joints then approach them with this time constant. */
  delay = 0;
  lag = 0;
  #changes: number[];
  #actual: number[];
  #queue: number[][] = [];
  #travel = Infinity;
  /** The seconds for which the last command was held. */
  #held?: number;

  constructor(
    public arm: ArmSpec,
    start: ArrayLike<number>,
  ) {
    this.state = Array.from(start);
    [this.rates, this.#changes, this.#actual] = [0, 1, 2].map(() => this.state.map(() => 0));
  }

  /** `claimed` is the time since the last command by the caller's clock. It counts if it is longer, and no restart. */
  obey(command: number[], seconds: number, claimed = 0) {
    const held = Math.max(this.#held ?? seconds, claimed <= 10 * this.arm.period ? claimed : 0);
    this.#held = seconds;
    const changes = command.map((rate, j) => (rate - this.rates[j]) / held);
    this.#queue.push(command);
    const due = this.#queue.length > this.delay ? this.#queue.shift() : this.#actual;
    this.#actual = this.#actual.map((rate, j) => due[j] + (rate - due[j]) * Math.exp(-seconds / this.lag));
    const before = this.state;
    this.state = this.state.map((angle, j) => angle + seconds * this.#actual[j]);
    this.arm.joints.forEach(
      ({ name, low, high, continuous, rate, acceleration = this.arm.acceleration, jerk = Infinity }, j) => {
        const broken = {
          range: !continuous && Math.max(low - this.state[j], this.state[j] - high) > 1e-3,
          rate: !(Math.abs(command[j]) <= rate),
          acceleration: Math.abs(changes[j]) > (1 + 1e-6) * acceleration,
          jerk: Math.abs(changes[j] - this.#changes[j]) > (1 + 1e-6) * jerk * seconds,
        };
        for (const [limit, isBroken] of Object.entries(broken))
          if (isBroken) this.faults.push(`${name} passed its ${limit}`);
      },
    );
    [this.rates, this.#changes] = [command, changes];
    if ((this.#travel += seconds * Math.hypot(...this.#actual)) < 0.01) return;
    // A long tick is measured all along.
    for (let count = Math.ceil((seconds * Math.hypot(...this.#actual)) / 0.03) || 1, n = 1; n <= count; n++) {
      const pose = before.map((angle, j) => angle + (n / count) * (this.state[j] - angle));
      this.leastGap = Math.min(this.leastGap, gapOf(this.arm, pose, this.cell));
    }
    this.#travel = 0;
    if (this.leastGap < 0) this.faults.push("it touched");
  }

  isAtRest() {
    return this.rates.every((rate) => Math.abs(rate) < 1e-6);
  }

  get tool() {
    return framesOf(this.arm, this.state).at(-1);
  }
}
