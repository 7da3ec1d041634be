// The plain collision kernel, in double precision. It descends the hierarchy wherever a bound is too near to pass.
// Numbers pass through its fields, since V8 would box them as arguments. It allocates nothing.
import { FRAME, ORIGIN } from "../kinematics/frames.js";
import type { Body } from "./body.js";
import { type Checker, LANES, LEAST_SPEED, type Probe, type Scene } from "./checker.js";
import { HIGH, LOW, RADIUS, ROUNDING, SOLID } from "./solids.js";

export class Contacts implements Checker {
  /** After `measure`, the least gap less its allowance. Within a check, the span that is proved so far. */
  least = NaN;
  /** After `measure`: the sphere with that gap or -1, and the shape or the sphere across it. */
  sphere = -1;
  other = -1;
  onCell = false;
  /** What `measure` takes from a gap to the cell, and from one to the arm itself. */
  readonly allowances = new Float64Array(2);
  /** `measure` looks for nothing above this. */
  cap = Infinity;

  #scene: Scene;
  /** [node][3], in the base's frame. */
  readonly #centres: Float64Array;
  /** [top node][link]: how fast the node can move, as seen from that link. */
  readonly #speeds: Float64Array;
  readonly #gaps = new Float64Array(4);
  #measuring = false;
  #blocked = false;
  #tests = 0;
  /** Of the pair in hand: the gap that it must have, the gap to prove, how fast it can close, and its gap. */
  #needed = NaN;
  #floor = NaN;
  #speed = NaN;
  #gap = NaN;

  constructor(readonly body: Body) {
    this.#scene = { body, solids: new Float64Array(0), cellChecks: new Int32Array(0) };
    this.#centres = new Float64Array(3 * body.children.length);
    this.#speeds = new Float64Array(body.levers.length);
  }

  prepare(scene: Scene, { rates, gaps }: Probe): void {
    const { levers } = this.body;
    this.#scene = scene;
    this.#measuring = false;
    this.#gaps.set(gaps);
    for (let at = 0; at < levers.length; at += rates.length) {
      for (let j = rates.length - 1, sum = LEAST_SPEED; j >= 0; j--)
        this.#speeds[at + j] = sum += levers[at + j] * rates[j];
    }
  }

  get tests(): number {
    return (this.#tests / LANES) | 0;
  }

  check({ poses, spans }: Probe): boolean {
    this.#tests = 0;
    for (let lane = 0; lane < LANES; lane++) {
      this.least = spans[lane];
      this.place(poses[lane]);
      this.#scan();
      if (this.#blocked) return false;
      spans[lane] = this.least;
    }
    return true;
  }

  /** Finds the least gap. That is the span of a check in which every gap closes at unit speed. */
  measure(scene: Scene, pose: Float64Array): void {
    this.#scene = scene;
    this.#measuring = true;
    this.#tests = 0;
    this.least = this.cap;
    this.sphere = -1;
    for (let k = 0; k < 4; k++) this.#gaps[k] = k % 2 ? this.allowances[k >> 1] : -Infinity;
    this.place(pose);
    this.#scan();
  }

  /** For set-up code, after `place`: the gap from a sphere to another or, given `solids`, to a shape. At most `cap`. */
  gapOf(sphere: number, other: number, cap: number, solids?: Float64Array): number {
    this.least = cap;
    this.#needed = -Infinity;
    this.#floor = 0;
    this.#speed = 1;
    const { links } = this.body;
    if (solids) this.#againstSolid(sphere, links[sphere], solids, other);
    else this.#againstSphere(sphere, links[sphere], other, links[other]);
    return this.least;
  }

  /** For set-up code, after `place`. */
  centreOf(sphere: number): number[] {
    return [...this.#centres.subarray(3 * sphere, 3 * sphere + 3)];
  }

  /** Places the chain and the top nodes. */
  place(pose: Float64Array): void {
    const { chain, links } = this.body;
    chain.place(pose);
    for (let node = 0; node < links.length; node++) this.#placeNode(node, links[node]);
  }

  #placeNode(node: number, link: number): void {
    const { nodes } = this.body;
    const { frames } = this.body.chain;
    for (let k = 0, at = FRAME * link, n = 4 * node; k < 3; k++, at++) {
      this.#centres[3 * node + k] =
        frames[at] * nodes[n] + frames[at + 3] * nodes[n + 1] + frames[at + 6] * nodes[n + 2] + frames[at + ORIGIN];
    }
  }

  #scan(): void {
    this.#blocked = false;
    this.#scanCell();
    this.#scanSelf();
  }

  #scanCell(): void {
    const { cellChecks: checks, solids } = this.#scene;
    this.#needed = this.#gaps[0];
    this.#floor = this.#gaps[1];
    for (let at = 0; at < checks.length && !this.#blocked; at += 3 + checks[at + 2]) {
      this.#takeSpeed(checks[at], 0);
      this.#toSolid(checks[at], solids, checks[at + 1]);
      if (!this.#isNear()) continue;
      for (let n = at + 3; n < at + 3 + checks[at + 2]; n++) {
        this.#takeSpeed(checks[n], 0);
        if (this.#againstSolid(checks[n], this.body.links[checks[n]], solids, checks[at + 1])) {
          this.#note(checks[n], checks[at + 1], true);
        }
      }
    }
  }

  #scanSelf(): void {
    const { selfChecks: checks, links } = this.body;
    this.#needed = this.#gaps[2];
    this.#floor = this.#gaps[3];
    for (let at = 0; at < checks.length && !this.#blocked; at += 3 + checks[at + 2]) {
      const inner = links[checks[at]];
      const bound = checks[at + 1];
      if (!this.#isNearBound(checks[at], bound)) continue;
      for (let row = at + 3; row < at + 3 + checks[at + 2]; row += 2 + checks[row + 1]) {
        if (!this.#isNearBound(checks[row], bound)) continue;
        for (let n = row + 2; n < row + 2 + checks[row + 1]; n++) {
          this.#takeSpeed(checks[n], inner);
          if (this.#againstSphere(checks[row], inner, checks[n], links[bound]))
            this.#note(checks[row], checks[n], false);
        }
      }
    }
  }

  #note(sphere: number, other: number, onCell: boolean): void {
    this.sphere = sphere;
    this.other = other;
    this.onCell = onCell;
  }

  #takeSpeed(node: number, link: number): void {
    this.#speed = this.#measuring ? 1 : this.#speeds[node * this.body.longestLevers.length + link];
  }

  #isNear(): boolean {
    this.#tests++;
    return this.#gap < Math.max(this.#needed, this.#floor + this.#speed * this.least);
  }

  #isNearBound(node: number, bound: number): boolean {
    this.#takeSpeed(bound, this.body.links[node]);
    this.#toSphere(node, bound);
    return this.#isNear();
  }

  /** Takes in the gap between two leaves. */
  #lower(): true {
    if (this.#gap < this.#needed) this.#blocked = true;
    this.least = Math.min(this.least, (this.#gap - this.#floor) / this.#speed);
    return true;
  }

  /** Whether any leaf under the node was near. */
  #againstSolid(node: number, link: number, solids: Float64Array, shape: number): boolean {
    this.#toSolid(node, solids, shape);
    if (this.#blocked || !this.#isNear()) return false;
    const first = this.body.children[node];
    if (first === 0) return this.#lower();
    let near = false;
    for (let child = first; child < first + 2; child++) {
      this.#placeNode(child, link);
      near = this.#againstSolid(child, link, solids, shape) || near;
    }
    return near;
  }

  /** The same for two nodes, of which the larger is opened. */
  #againstSphere(a: number, linkA: number, b: number, linkB: number): boolean {
    const { children, nodes } = this.body;
    this.#toSphere(a, b);
    if (this.#blocked || !this.#isNear()) return false;
    if (children[a] === 0 && children[b] === 0) return this.#lower();
    if (children[a] === 0 || (children[b] > 0 && nodes[4 * b + 3] > nodes[4 * a + 3])) {
      return this.#againstSphere(b, linkB, a, linkA);
    }
    let near = false;
    for (let child = children[a]; child < children[a] + 2; child++) {
      this.#placeNode(child, linkA);
      near = this.#againstSphere(child, linkA, b, linkB) || near;
    }
    return near;
  }

  #toSphere(a: number, b: number): void {
    const centres = this.#centres;
    const x = centres[3 * a] - centres[3 * b];
    const y = centres[3 * a + 1] - centres[3 * b + 1];
    const z = centres[3 * a + 2] - centres[3 * b + 2];
    this.#gap = Math.sqrt(x * x + y * y + z * z) - this.body.nodes[4 * a + 3] - this.body.nodes[4 * b + 3];
  }

  #toSolid(node: number, solids: Float64Array, shape: number): void {
    const at = SOLID * shape;
    const x = this.#centres[3 * node];
    const y = this.#centres[3 * node + 1];
    const z = this.#centres[3 * node + 2];
    const u = x * solids[at] + y * solids[at + 1] + z * solids[at + 2];
    const v = x * solids[at + 3] + y * solids[at + 4] + z * solids[at + 5];
    const w = x * solids[at + 6] + y * solids[at + 7] + z * solids[at + 8];
    // How far the centre is past each pair of faces.
    let a = Math.max(solids[at + LOW] - u, u - solids[at + HIGH]);
    let b = Math.max(solids[at + LOW + 1] - v, v - solids[at + HIGH + 1]);
    const c = Math.max(solids[at + LOW + 2] - w, w - solids[at + HIGH + 2]);
    if (solids[at + RADIUS] > 0) {
      a = Math.sqrt(a * a + b * b) - solids[at + RADIUS];
      b = -Infinity;
    }
    const outside = (a > 0 ? a * a : 0) + (b > 0 ? b * b : 0) + (c > 0 ? c * c : 0);
    const distance = outside > 0 ? Math.sqrt(outside) : Math.max(a, b, c);
    this.#gap = distance - solids[at + ROUNDING] - this.body.nodes[4 * node + 3];
  }
}
