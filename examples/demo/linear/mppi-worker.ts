// MPPI's side of the race. It runs in a worker, since one of its ticks can outlast a frame.
import type { ControlEquation } from "thetaflow";
import { createMppi, type MppiOptions } from "../../mppi.js";
import { plainCost } from "./cost.js";
import { type Trial, type Snapshot, rollOut } from "./rollout.js";
import type { World } from "./world.js";

export interface Request {
  readonly id: number;
  readonly trial: Trial;
  readonly samples: number;
}

export type Reply = { readonly id: number } & ({ readonly snapshot: Snapshot } | { readonly failure: string });

/** A worker serves one world. Keeping the first copy keeps MPPI's costmap, which is made once for an equation. */
let world: World | undefined;
let latest = -1;

const reply = (message: Reply): void => postMessage(message);
const receiveMessages = (): Promise<void> => new Promise((resolve) => setTimeout(resolve));

/** Fewer knots make MPPI both better and cheaper, where they can describe the best path. */
function tuningFor({ A, Q, obstacles }: ControlEquation, samples: number): Pick<MppiOptions, "knots" | "damping"> {
  if (obstacles.length > 0) return samples > 256 ? { knots: 20 } : { knots: 12, damping: 12 };
  const straight = [...A, ...Q].flat().every((entry) => entry === 0);
  return { knots: straight ? 1 : 8 };
}

async function run({ id, trial, samples }: Request): Promise<void> {
  latest = id;
  await receiveMessages();
  if (latest !== id) return;
  const { equation } = (world ??= trial.world);
  const cost = plainCost(world, trial.task);
  const tuning = tuningFor(equation, samples);
  const controllers = trial.starts.map((_, n) =>
    createMppi({ equation, cost, samples, ...tuning, seed: 1000 * trial.seed + n }),
  );
  for (const snapshot of rollOut(trial, controllers)) {
    reply({ id, snapshot });
    await receiveMessages();
    if (latest !== id) return;
  }
}

addEventListener("message", ({ data }: MessageEvent<Request>) => {
  run(data).catch((error: Error) => reply({ id: data.id, failure: error.message }));
});
