import { mean } from "../../../runtime/core/numerics/matrix.js";
import type { Settings } from "./settings.js";

const WARM_UP_STEPS = 100;
const FINAL_SHARE = 0.01;
/** The number of steps that the stopping rule averages over. */
export const PLATEAU_WINDOW = 20;

/** The learning rate at a step, where `done` is the share of the run that has passed. */
export function learningRate({ rate, schedule, steps }: Settings, step: number, done: number): number {
  if (schedule === "constant") return rate;
  const warm = Math.min(1, (step + 1) / Math.min(WARM_UP_STEPS, steps / 10));
  return rate * warm * (FINAL_SHARE + ((1 - FINAL_SHARE) * (1 + Math.cos(Math.PI * done))) / 2);
}

/** Whether the loss fell by less than `plateau` a step between the last two windows. */
export function hasPlateaued(losses: readonly number[], plateau: number): boolean {
  if (plateau === 0 || losses.length < 2 * PLATEAU_WINDOW) return false;
  const [before, after] = [losses.slice(-2 * PLATEAU_WINDOW, -PLATEAU_WINDOW), losses.slice(-PLATEAU_WINDOW)].map(mean);
  return 1 - (after / before) ** (1 / PLATEAU_WINDOW) < plateau;
}
