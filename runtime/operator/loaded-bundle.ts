import type { Bundle } from "../../formats/bundle.js";
import { ThetaflowError } from "../../formats/errors.js";
import { disposedError } from "../core/runtime.js";
import type { Ansatz } from "./ansatz.js";
import type { ConstrainedSystem } from "./constrained/constrained.js";
import type { Engine, Session } from "./engines/engine.js";
import { createAnsatz } from "./families.js";
import type { Sampler } from "./sampled/sampler.js";

/** What the forks of a runtime share. Its sessions are freed when the last holder lets go. */
export interface LoadedBundle {
  readonly bundle: Bundle;
  readonly engine: string;
  readonly simd: boolean;
  readonly ansatz: Ansatz;
  /** Present where the control is held for a known period. */
  readonly sampler?: Sampler;
  /** Present where there are constraints. */
  readonly constrained?: ConstrainedSystem;
  readonly field: Session;
  /** F, for an initial value problem. */
  readonly rate?: Session;
  /** Each runtime holds the bundle, and so does each piece of work that awaits a session. */
  hold(): void;
  release(): Promise<void>;
}

async function constrain({ equation }: Bundle, sampler?: Sampler): Promise<ConstrainedSystem | undefined> {
  if (equation.kind !== "control" || !equation.constraints) return undefined;
  if (sampler) return new (await import("./constrained/constrained.js")).ConstrainedSystem(equation, sampler);
  const remedy = "give `period`, the time between ticks, or `constraints: {}` to run without them";
  throw new ThetaflowError("bad-option", `constraints are kept from tick to tick, so they need a period: ${remedy}`);
}

export async function loadBundle(
  bundle: Bundle,
  engine: Engine,
  simd: boolean,
  period?: number,
): Promise<LoadedBundle> {
  const { equation, range } = bundle;
  const sampler = period === undefined ? undefined : new (await import("./sampled/sampler.js")).Sampler(bundle, period);
  const constrained = await constrain(bundle, sampler);
  const sessions: Session[] = [];
  const free = async (): Promise<void> => {
    for (const session of sessions.splice(0)) await session.dispose();
  };
  const open = async (onnx: Uint8Array): Promise<Session> => {
    const session = await engine.load(onnx, { simd });
    sessions.push(session);
    return session;
  };

  try {
    const ansatz = await createAnsatz({ spec: bundle.ansatz, equation, range, simd });
    const field = await open(bundle.field.onnx);
    const rate = equation.kind === "evolution" ? await open(equation.rate) : undefined;
    let holders = 0;
    return {
      bundle,
      engine: engine.name,
      simd,
      ansatz,
      sampler,
      constrained,
      field,
      rate,
      hold() {
        if (sessions.length === 0) throw disposedError();
        holders++;
      },
      release: async () => (--holders === 0 ? free() : undefined),
    };
  } catch (error) {
    await free();
    throw error;
  }
}

/** Keeps the sessions alive until the work is done, whatever is disposed of meanwhile. */
export async function holding<Result>(loaded: LoadedBundle, work: () => Promise<Result>): Promise<Result> {
  loaded.hold();
  try {
    return await work();
  } finally {
    await loaded.release();
  }
}
