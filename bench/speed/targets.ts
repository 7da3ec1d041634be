// What the product aims for, with default options on the built-in engine, beside what this run measured.
import { duration, factor, figure, type Row, section, size, table, whole } from "./markdown.js";
import { excessOf, isClear, titleOf } from "./race-report.js";
import type { Result } from "./race.js";
import type { EngineRow, RaceRow, Shipping } from "./schedule.js";

/** A part that was not run is empty, and its targets are left out. */
export interface Findings {
  readonly races: readonly RaceRow[];
  readonly engines: readonly EngineRow[];
  readonly shipping?: Shipping;
}

/** `met` is undefined where noise hides the answer. */
const row = (target: string, subject: string, measured: string, met?: boolean): Row => [
  target,
  subject,
  measured,
  met === undefined ? "level" : met ? "yes" : "**no**",
];

const isYardstick = ({ family, size: samples }: Result): boolean => family === "MPPI" && samples === 1024;

function raceTargets(races: readonly RaceRow[]): Row[] {
  const steps = races.flatMap((race) =>
    race.rivals.filter(isYardstick).map((mppi) => ({ race, mppi, ours: race.ours })),
  );
  const wells = steps.filter(({ race }) => race.bundle === "free8" && race.costs === "black boxes");
  const mapped = steps.filter(({ race }) => race.bundle !== "free8");
  return [
    ...wells.flatMap(({ race, mppi, ours }) => [
      row(
        "Control 500× cheaper than an MPPI step",
        titleOf(race),
        factor(mppi.tick / ours.tick),
        mppi.tick >= 500 * ours.tick,
      ),
      row("A plan within 200 MPPI steps", titleOf(race), whole(ours.plan / mppi.tick), ours.plan <= 200 * mppi.tick),
    ]),
    ...mapped.map(({ race, mppi, ours }) =>
      row(
        "Control 100× cheaper than an MPPI step",
        titleOf(race),
        factor(mppi.tick / ours.tick),
        mppi.tick >= 100 * ours.tick,
      ),
    ),
    ...mapped.map(({ race, mppi }) =>
      row(
        "No higher cost than MPPI",
        titleOf(race),
        `MPPI ${excessOf(race, mppi)}`,
        isClear(mppi) ? mppi.excess > 0 : undefined,
      ),
    ),
  ];
}

function engineTargets(engines: readonly EngineRow[]): Row[] {
  const rows = engines.filter(({ engine }) => engine === "built-in");
  if (rows.length === 0) return [];
  const mapped = rows.filter(({ bundle }) => bundle !== "free8");
  const planar = rows.filter(({ bundle }) => bundle === "obstacles2");
  const allocated = Math.max(...rows.map((figures) => figures.allocated));
  return [
    ...mapped.map(({ bundle, planning: { plain } }) =>
      row("A new goal in 10 ms", bundle, duration(plain.total), plain.total <= 0.01),
    ),
    ...planar.map(({ bundle, planning: { blackBox } }) =>
      row(
        "A 2-D black box in 100 ms",
        bundle,
        `${duration(blackBox.total)}; slowest ${duration(blackBox.slowest)}`,
        blackBox.total <= 0.1,
      ),
    ),
    // The least allocation is 12 bytes, so less than one is the measurement's own.
    row("`control(x, t, out)` allocates nothing", "every bundle", `${figure(allocated)} bytes a call`, allocated < 1),
    ...rows.map(({ bundle, memory: { goal, blackBox } }) =>
      row(
        "30 MB added to a process",
        bundle,
        `${size(goal)}; with a black box ${size(blackBox)}`,
        Math.max(goal, blackBox) <= 30e6,
      ),
    ),
  ];
}

export function targetSection({ races, engines, shipping }: Findings): string {
  const core = (shipping?.engines ?? []).filter(({ engine }) => engine === "built-in");
  const sizes = core.map(({ script }) =>
    row("60 KB gzipped", "the core runtime", size(script.gzipped), script.gzipped <= 60e3),
  );
  const rows = [...raceTargets(races), ...engineTargets(engines), ...sizes];
  return rows.length > 0 ? section("Targets", table(["Target", "On", "Measured", "Met"], rows)) : "";
}
