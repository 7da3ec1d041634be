// Drives the SIMD kernel. Forks share one, and it holds whichever scene was last asked of it.
import { armLimits } from "../../../formats/schema/arm.js";
import { type Kernel, loadKernel } from "../../core/numerics/wasm.js";
import { FRAME } from "../kinematics/frames.js";
import { TURN } from "../kinematics/joints.js";
import { binary } from "./binaries/collision.js";
import type { Body } from "./body.js";
import { type Checker, LANES, type Probe, type Scene } from "./checker.js";

interface Exports {
  setScratch(rates: number, frames: number, centres: number, speeds: number): void;
  setBody(...starts: number[]): void;
  setCell(solids: number, checks: number, end: number): void;
  prepare(): void;
  check(): number;
  countTests(): number;
}

/** Where the probe and the frames lie, in words of four bytes. The gaps are at 0. */
const [SPANS, POSES] = [4, 8];
const RATES = POSES + LANES * armLimits.joints;
const FRAMES = RATES + armLimits.joints;
const CENTRES = FRAMES + LANES * FRAME * (armLimits.joints + 1);

export class SimdChecker implements Checker {
  #floats = new Float32Array(0);
  #integers = new Int32Array(0);
  #body?: Body;
  #scene?: Scene;
  /** The next free word, and the first after the body. */
  #end = 0;
  #bodyEnd = 0;

  private constructor(private readonly kernel: Kernel<Exports>) {}

  /** Undefined where WebAssembly's SIMD cannot run. */
  static async load(): Promise<SimdChecker | undefined> {
    const kernel = await loadKernel<Exports>(binary);
    return kernel && new SimdChecker(kernel);
  }

  /** Makes room for a scene, so that no check has to. */
  reserve({ body, solids, cellChecks }: Scene): void {
    const { chain, nodes, children, links, levers, selfChecks } = body;
    const parts = [
      chain.coefficients,
      chain.slides,
      nodes,
      children,
      links,
      levers,
      levers,
      selfChecks,
      solids,
      cellChecks,
    ];
    const words = parts.reduce((sum, { length }) => sum + length, CENTRES + 3 * LANES * children.length);
    if (words <= this.#floats.length) return;
    const buffer = this.kernel.reserve(4 * words);
    [this.#floats, this.#integers] = [new Float32Array(buffer), new Int32Array(buffer)];
  }

  /** For a scene whose solids have changed. */
  reload(): void {
    this.#scene = undefined;
  }

  prepare(scene: Scene, { rates, gaps }: Probe): void {
    if (scene !== this.#scene) this.#hold(scene);
    const floats = this.#floats;
    for (let k = 0; k < gaps.length; k++) floats[k] = gaps[k];
    for (let j = 0; j < rates.length; j++) floats[RATES + j] = rates[j];
    this.kernel.exports.prepare();
  }

  check({ poses, spans }: Probe): boolean {
    const floats = this.#floats;
    const { slides } = (this.#body as Body).chain;
    for (let lane = 0; lane < LANES; lane++) {
      const pose = poses[lane];
      floats[SPANS + lane] = spans[lane];
      for (let j = 0; j < pose.length; j++) {
        const wraps = Math.abs(pose[j]) > Math.PI && slides[j] === 0;
        floats[POSES + LANES * j + lane] = wraps ? pose[j] - TURN * Math.round(pose[j] / TURN) : pose[j];
      }
    }
    if (!this.kernel.exports.check()) return false;
    for (let lane = 0; lane < LANES; lane++) spans[lane] = floats[SPANS + lane];
    return true;
  }

  get tests(): number {
    return this.kernel.exports.countTests();
  }

  #hold(scene: Scene): void {
    const { exports } = this.kernel;
    const { body } = scene;
    if (body !== this.#body) {
      const speeds = CENTRES + 3 * LANES * body.children.length;
      exports.setScratch(4 * RATES, 4 * FRAMES, 4 * CENTRES, 4 * speeds);
      this.#end = speeds + body.levers.length;
      exports.setBody(
        this.#put(body.chain.coefficients),
        this.#put(body.chain.slides),
        this.#put(body.nodes),
        this.#put(body.children),
        this.#put(body.links),
        this.#put(body.levers),
        this.#put(body.selfChecks),
        4 * this.#end,
      );
      this.#bodyEnd = this.#end;
    }
    this.#end = this.#bodyEnd;
    exports.setCell(this.#put(scene.solids), this.#put(scene.cellChecks), 4 * this.#end);
    this.#body = body;
    this.#scene = scene;
  }

  /** Appends a part, and gives its address. */
  #put(part: Float64Array | Int32Array): number {
    const start = this.#end;
    (part instanceof Int32Array ? this.#integers : this.#floats).set(part, start);
    this.#end += part.length;
    return 4 * start;
  }
}
