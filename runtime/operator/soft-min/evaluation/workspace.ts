import { type Kernel, loadKernel } from "../../../core/numerics/wasm.js";
import { binary } from "../binaries/read.js";

type Routine = (...addressesAndCounts: number[]) => void;

/** assembly/soft-min-read.ts says what each takes. */
type Routines = Record<
  | "interpolate64"
  | "interpolate32"
  | "quadraticLevels"
  | "weigh"
  | "blendQuadratics"
  | "correctionLevels"
  | "blendBranches"
  | "dense"
  | "sin"
  | "tanh"
  | "multiply",
  Routine
>;

/**
 * The WebAssembly memory of one loaded bundle. Plans keep their coefficients in ordinary arrays, which the garbage
 * collector frees, and copy in the segment that they need; so it grows to fit the largest plan and no further.
 */
export class Workspace {
  readonly routines: Routines;
  /** Views of the whole memory. They change when it grows, so read them afresh. */
  bytes = new Uint8Array();
  f32 = new Float32Array();
  f64 = new Float64Array();
  /** The first address that `take` has not given out. */
  end = 0;
  /** The segment that is in memory, and the time at which it was last interpolated. */
  segment?: Uint8Array;
  s = NaN;

  constructor(private readonly kernel: Kernel<Routines>) {
    this.routines = { ...kernel.exports };
  }

  /** The address of a new block of this many 16-byte vectors. */
  take(vectors: number): number {
    const address = this.end;
    this.end += 16 * Math.ceil(vectors);
    const buffer = this.kernel.reserve(this.end);
    if (buffer !== this.bytes.buffer) {
      [this.bytes, this.f32, this.f64] = [new Uint8Array(buffer), new Float32Array(buffer), new Float64Array(buffer)];
    }
    return address;
  }
}

export async function loadWorkspace(): Promise<Workspace | undefined> {
  const kernel = await loadKernel<Routines>(binary);
  return kernel && new Workspace(kernel);
}
