import type { Plan } from "thetaflow";
import { type Lane, type Race, RACERS } from "../model/race.js";
import type { Tally } from "../model/swarm.js";
import { duration, element, figure, write } from "./page.js";

export function showPlan({ report: { timings, terms } }: Plan, engine: string): void {
  write("replan", duration(timings.totalMs));
  write("replan-note", `Measured in this tab, for ${terms} ${terms === 1 ? "term" : "terms"} on ${engine}.`);
}

export function showSwarm({ finished, missed, calls, controlMs }: Tally): void {
  write("call", duration(controlMs / calls));
  write("finished", String(finished));
  write("miss", figure(missed / finished));
}

const meanOf = ({ results }: Lane): number => results.reduce((a, b) => a + b, 0) / results.length;
const spentBy = ({ planMs, controlMs }: Lane): number => planMs + controlMs;

export function showRace({ ours, theirs, options }: Race): void {
  for (const [side, lane] of Object.entries({ ours, theirs })) {
    write(`${side}-cost`, figure(lane.cost));
    write(`${side}-mean`, figure(meanOf(lane)));
    write(`${side}-cpu`, duration(spentBy(lane)));
    write(`${side}-call`, duration(lane.controlMs / lane.calls));
    element(`${side}-bar`).style.width = `${(100 * spentBy(lane)) / Math.max(spentBy(ours), spentBy(theirs))}%`;
  }
  write("call", duration(ours.controlMs / ours.calls));
  write("theirs-note", `${options.samples.toLocaleString("en")} samples a tick, warm-started`);
  const heats = ours.results.length;
  const rules = `${RACERS} robots a side, from the same starts and under the same noise.`;
  const gap = (100 * (meanOf(theirs) - meanOf(ours))) / Math.abs(meanOf(ours));
  const outcome =
    `After ${heats} ${heats === 1 ? "heat" : "heats"}, MPPI has paid ${Math.abs(gap).toFixed(1)} % ` +
    `${gap < 0 ? "less" : "more"} and used ${figure(spentBy(theirs) / spentBy(ours))} times the CPU.`;
  write("verdict", heats > 0 ? `${outcome} ${rules}` : rules);
}
