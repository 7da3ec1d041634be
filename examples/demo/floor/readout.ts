import type { Readout, Score } from "../scene.js";
import { duration, figure } from "../view/page.js";
import type { Entrant, Race } from "./race.js";
import type { FloorSimulation } from "./simulation.js";

const scoreOf = (entrant: Entrant | undefined, note: string): Score => ({
  note,
  cpuMs: entrant?.controlMs ?? 0,
  figures: {
    [entrant?.arrived ? "Arrived in" : "Time"]: `${(entrant?.seconds ?? 0).toFixed(1)} s`,
    Contacts: String(entrant?.contacts ?? 0),
    "CPU time": duration(entrant?.controlMs ?? 0),
    "One control": duration(entrant ? entrant.controlMs / entrant.ticks : 0),
  },
});

function verdictOn(race?: Race): string {
  if (!race) return "Both start from the same state, on the same cost to go. Neither sees the other.";
  const { ours, theirs } = race;
  if (!ours.arrived || !theirs.arrived)
    return `On the last trip ${ours.arrived ? "MPPI" : "thetaflow"} did not arrive in time.`;
  const gap = theirs.seconds - ours.seconds;
  const cpu = figure(theirs.controlMs / ours.controlMs);
  return `On the last trip MPPI arrived ${Math.abs(gap).toFixed(1)} s ${gap < 0 ? "sooner" : "later"}, and used ${cpu} times the CPU.`;
}

export function floorReadout({ runtime, own: { vehicle, report }, race, lastRace, samples }: FloorSimulation): Readout {
  const { state } = vehicle.body;
  const progress = runtime.progress(state);
  return {
    figures: {
      "New plan": duration(report?.timings.totalMs ?? NaN),
      "One control": duration(vehicle.recentMs),
      Robot: progress === "moving" ? `${runtime.value(state, 0).toFixed(0)} s to go` : progress,
      Contacts: String(vehicle.contacts),
    },
    note: "Measured in this tab, for the amber robot.",
    status: report?.status === "unreachable" ? `unreachable: ${report.message}` : "",
    race:
      samples === 0
        ? undefined
        : {
            ours: scoreOf(race?.ours, "a learned policy, and a braking check"),
            theirs: scoreOf(race?.theirs, `${samples.toLocaleString("en")} samples a tick`),
            verdict: verdictOn(lastRace),
          },
  };
}
