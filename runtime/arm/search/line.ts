// Poses that take the tool along a line, and the proof that the spline through them is clear. It allocates nothing.
import type { World } from "../collision/world.js";
import { FRAME, ORIGIN } from "../kinematics/frames.js";
import { type InverseKinematics, type ToolFrame, turnBetween } from "../kinematics/inverse.js";
import { MOST_POINTS, type Polyline } from "./polyline.js";
import { settings } from "./settings.js";
import { Spline } from "./spline.js";

const spacing = {
  /** Between poses, the tool moves at most this many metres and turns at most this many radians. */
  shift: 0.004,
  turn: 0.01,
  /** A joint that must move more than this many radians between two of them is near a singular pose. */
  joint: 0.08,
} as const;

export type LineFault = "out-of-reach" | "singular" | "obstructed";

export class LineTracer {
  /** After a fault: the pose, and how far along the line it is, from 0 to 1. */
  readonly pose: Float64Array;
  share = NaN;

  readonly #spline: Spline;
  readonly #first = new Float64Array(FRAME);
  readonly #shift = new Float64Array(3);
  readonly #turn = new Float64Array(3);
  readonly #aim: ToolFrame = { frame: new Float64Array(FRAME), oriented: false };
  #segments = 0;
  #proved = 0;
  /** Whether every pose so far is within the margin. Then it is enough that the arm comes no nearer. */
  #leaving = false;

  constructor(
    private readonly route: Polyline,
    private readonly inverse: InverseKinematics,
  ) {
    this.pose = new Float64Array(route.joints);
    this.#spline = new Spline(route.joints);
  }

  begin(world: World, start: Float64Array, { frame, oriented }: ToolFrame): void {
    const { chain } = world.body;
    const shift = this.#shift;
    const turn = this.#turn;
    chain.place(start);
    for (let n = 0; n < FRAME; n++) this.#first[n] = chain.frames[chain.tool + n];
    turnBetween(this.#first, 0, frame, turn);
    if (!oriented) turn.fill(0);
    let squares = 0;
    for (let k = 0; k < 3; k++) {
      shift[k] = frame[ORIGIN + k] - this.#first[ORIGIN + k];
      squares += (shift[k] / spacing.shift) ** 2 + (turn[k] / spacing.turn) ** 2;
    }
    this.#segments = Math.min(Math.floor(Math.sqrt(squares)) + 1, MOST_POINTS - 1);
    this.#aim.oriented = oriented;
    this.#proved = 0;
    this.#leaving = true;
    this.route.count = 0;
    this.route.push(start);
  }

  step(world: World): LineFault | "more" | "done" {
    return this.route.count <= this.#segments ? this.#extend(world) : this.#prove(world);
  }

  #extend(world: World): LineFault | "more" {
    const { route, pose } = this;
    this.share = route.count / this.#segments;
    this.#placeAim();
    const solved = this.inverse.solve(this.#aim, route.read(route.count - 1, pose));
    world.work += settings.iterationWork * this.inverse.iterations;
    if (!solved) return "out-of-reach";
    if (!route.isNear(route.count - 1, pose, spacing.joint)) return "singular";
    route.push(pose);
    if (route.count > this.#segments) this.#spline.fit(route);
    return "more";
  }

  /** Turns the first frame's axes by Rodrigues' formula. */
  #placeAim(): void {
    const { frame } = this.#aim;
    const first = this.#first;
    const turn = this.#turn;
    const whole = Math.max(Math.sqrt(turn[0] ** 2 + turn[1] ** 2 + turn[2] ** 2), 1e-100);
    const cos = Math.cos(this.share * whole);
    const sin = Math.sin(this.share * whole);
    for (let k = 0; k < 3; k++) {
      const next = (k + 1) % 3;
      const last = (k + 2) % 3;
      frame[ORIGIN + k] = first[ORIGIN + k] + this.share * this.#shift[k];
      for (let n = 0; n < ORIGIN; n += 3) {
        const across = (turn[next] * first[n + last] - turn[last] * first[n + next]) / whole;
        const along = (turn[0] * first[n] + turn[1] * first[n + 1] + turn[2] * first[n + 2]) / (whole * whole);
        frame[n + k] = cos * first[n + k] + sin * across + (1 - cos) * along * turn[k];
      }
    }
  }

  #prove(world: World): LineFault | "more" | "done" {
    const spline = this.#spline;
    spline.from = spline.parameter = this.#proved;
    spline.to = ++this.#proved;
    spline.place(this.pose);
    this.#leaving &&= !world.isClear(this.pose);
    if (this.#leaving) world.keepGapsOf(this.pose);
    const isClear = world.isCurveClear(spline);
    world.keepMargins();
    this.share = this.#proved / this.#segments;
    this.route.read(this.#proved, this.pose);
    if (this.#proved < this.#segments) return isClear ? "more" : "obstructed";
    return isClear && world.isClear(this.pose) ? "done" : "obstructed";
  }
}
