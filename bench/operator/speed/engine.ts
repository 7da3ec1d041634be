// One bundle on one engine, from the start of a process. The product is imported only once the process has been weighed.
import { readFileSync } from "node:fs";
import type { Runtime } from "../../../runtime/index.js";
import { timed, wallSeconds } from "./clock.js";
import type { Effort, PlanFigures } from "./plans.js";

const entryPoints = {
  "built-in": () => import("thetaflow"),
  "onnxruntime-node": () => import("thetaflow/node"),
  "onnxruntime-web": () => import("thetaflow/web"),
};

export type EngineName = keyof typeof entryPoints;

export interface EngineRequest {
  readonly path: string;
  readonly engine: EngineName;
  readonly simd: boolean;
  readonly effort: Effort;
  readonly seed: number;
}

export interface EngineFigures extends PlanFigures {
  /** Wall-clock seconds to import the package and load the bundle, and then to make the first plan of each kind. */
  readonly cold: Readonly<Record<Stage, number>>;
  /** Resident bytes above those of the bare process, after each stage. Nothing is collected by force. */
  readonly memory: Readonly<Record<Stage, number>>;
}

type Stage = "load" | "goal" | "blackBox";

/** Plans, and then steers for 100 seconds' worth of a 100 Hz loop. Returns the seconds that the plan took. */
async function planAndSteer(runtime: Runtime, cost: (x: Float64Array) => number): Promise<number> {
  const { timings } = await runtime.fit(cost);
  const [x, out] = [new Float64Array(runtime.dimension), new Float64Array(runtime.controls)];
  for (let tick = 0; tick < 10_000; tick++) runtime.control(x, (tick % 100) / 100, out);
  return timings.totalMs / 1e3;
}

export async function measure({ path, engine, simd, effort, seed }: EngineRequest): Promise<EngineFigures> {
  const bare = process.memoryUsage.rss();
  const added = (): number => process.memoryUsage.rss() - bare;
  const { result, seconds: load } = await timed(wallSeconds, async () => {
    const product = await entryPoints[engine]();
    return { product, runtime: await product.loadRuntime(readFileSync(path), { simd }) };
  });
  const { product, runtime } = result;
  const loaded = added();
  const place = Float64Array.from({ length: runtime.dimension }, (_, k) => (k === 0 ? 1.5 : 0));
  const bowl = product.goal(place, { curvature: 4 });
  const goal = await planAndSteer(runtime, bowl);
  const steered = added();
  const blackBox = await planAndSteer(runtime, (x) => 2 * Math.sqrt(bowl(x)));
  const memory = { load: loaded, goal: steered, blackBox: added() };

  const { measurePlans } = await import("./plans.js");
  const plans = await measurePlans(runtime, effort, seed);
  await runtime.dispose();
  return { ...plans, cold: { load, goal, blackBox }, memory };
}
