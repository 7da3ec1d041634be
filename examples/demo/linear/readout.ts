import type { Figures, Readout, Score } from "../scene.js";
import { duration, figure } from "../view/page.js";
import { type Race, RACERS, type Side } from "./race.js";
import type { Totals } from "./swarm.js";

export const swarmFigures = ({ finished, missed, calls, controlMs }: Totals): Figures => ({
  "One control": duration(controlMs / calls),
  "Robots finished": String(finished),
  "Mean miss": figure(missed / finished),
});

const meanOf = ({ results }: Side): number => results.reduce((a, b) => a + b, 0) / results.length;
const spentBy = ({ planMs, controlMs }: Side): number => planMs + controlMs;

const scoreOf = (side: Side, note: string): Score => ({
  note,
  cpuMs: spentBy(side),
  figures: {
    "Cost so far": figure(side.cost),
    "Mean cost": figure(meanOf(side)),
    "CPU time": duration(spentBy(side)),
    "One control": duration(side.controlMs / side.calls),
  },
});

export function raceReadout({ ours, theirs, options }: Race): Readout["race"] {
  const trials = ours.results.length;
  const rules = `${RACERS} robots a side, from the same starts and under the same noise.`;
  const gap = (100 * (meanOf(theirs) - meanOf(ours))) / Math.abs(meanOf(ours));
  const outcome =
    `After ${trials} ${trials === 1 ? "trial" : "trials"}, MPPI has paid ${Math.abs(gap).toFixed(1)} % ` +
    `${gap < 0 ? "less" : "more"} and used ${figure(spentBy(theirs) / spentBy(ours))} times the CPU.`;
  return {
    ours: scoreOf(ours, "one plan, counted in its CPU time"),
    theirs: scoreOf(theirs, `${options.samples.toLocaleString("en")} samples a tick, warm-started`),
    verdict: trials > 0 ? `${outcome} ${rules}` : rules,
  };
}
