// The tables of what the product costs by itself.
import type { EngineFigures } from "./engine.js";
import type { Growth } from "./growth.js";
import { duration, factor, figure, type Row, section, size, table, whole } from "./markdown.js";
import type { Planning } from "./plans.js";
import type { EngineRow, GrowthRow, Shipping, TwinRow } from "./schedule.js";
import type { KindSizes } from "./shipped.js";

/** One row for each bundle and engine. */
function byEngine(rows: readonly EngineRow[], columns: Readonly<Record<string, (row: EngineRow) => string>>): string {
  const body = rows.map((row) => [row.bundle, row.engine, ...Object.values(columns).map((cell) => cell(row))]);
  return table(["Bundle", "Engine", ...Object.keys(columns)], body);
}

function parts({ fit, integration, ok, count }: Planning): string {
  return `${figure(1e3 * fit)} + ${figure(1e3 * integration)}${ok < count ? ` (${ok} of ${count} ok)` : ""}`;
}

const twinMeasures: Readonly<Record<string, (figures: EngineFigures) => number>> = {
  "Fit, black box": ({ planning }) => planning.blackBox.fit,
  "Integration, black box": ({ planning }) => planning.blackBox.integration,
  "Control, goal": ({ control }) => control.goal.median,
  "Control, black box": ({ control }) => control.blackBox.median,
};

const change = (from: number, to: number): string => `${duration(from)} → ${duration(to)} (${factor(to / from)})`;

export function twinSection(rows: readonly TwinRow[]): string {
  const body = rows.map(({ bundle, simd, plain }) => [
    bundle,
    ...Object.values(twinMeasures).map((of) => change(of(simd), of(plain))),
  ]);
  const lead = "By default → with `simd: false`, on the built-in engine.";
  return section("SIMD against plain TypeScript", lead, table(["Bundle", ...Object.keys(twinMeasures)], body));
}

export const engineSections = (rows: readonly EngineRow[]): string[] => [
  section(
    "Planning",
    "Fit + integration: medians in milliseconds, with no `period`. Only the integration calls the engine. A warm start follows a cost that has moved by 0.05.",
    byEngine(rows, {
      "Goal, helper": ({ planning }) => parts(planning.helper),
      "Goal, plain function": ({ planning }) => parts(planning.plain),
      "Black box": ({ planning }) => parts(planning.blackBox),
      "Its terms": ({ planning }) => whole(planning.blackBox.terms),
      "Moved, warm start": ({ planning }) => parts(planning.warmStart),
    }),
  ),
  section(
    "Control",
    byEngine(rows, {
      "Goal: median": ({ control }) => duration(control.goal.median),
      "Goal: 99.9 %": ({ control }) => duration(control.goal.tail),
      "Black box: median": ({ control }) => duration(control.blackBox.median),
      "Black box: 99.9 %": ({ control }) => duration(control.blackBox.tail),
      "Bytes allocated": ({ allocated }) => figure(allocated),
    }),
  ),
  section(
    "A fresh process",
    "The time of each step, and the resident memory that has been added by its end.",
    byEngine(rows, {
      "Import and load": ({ cold, memory }) => `${duration(cold.load)}, ${size(memory.load)}`,
      "First goal": ({ cold, memory }) => `${duration(cold.goal)}, ${size(memory.goal)}`,
      "First black box": ({ cold, memory }) => `${duration(cold.blackBox)}, ${size(memory.blackBox)}`,
    }),
  ),
];

export function growthSection(rows: readonly GrowthRow[]): string {
  const body = rows.map(({ bundle, grown, small, large }): Row => {
    const of = (part: keyof Growth): string => change(small[part], large[part]);
    const problem = grown === "terms" ? bundle : "an open floor";
    return [problem, `${grown} ${small[grown]} → ${large[grown]}`, of("fit"), of("integration"), of("control")];
  });
  return section("Ten times the size", table(["Problem", "Growth", "Fit", "Integration", "Control"], body));
}

export const kindTable = (sizes: KindSizes): string =>
  table(
    ["Kind of bundle", "JavaScript that it loads", "Gzipped"],
    Object.entries(sizes).map(([kind, { raw, gzipped }]) => [kind, size(raw), size(gzipped)]),
  );

export function shippingSection({ engines, bundles }: Shipping): string {
  const body = engines.map(({ engine, script, binaries }) => [
    engine,
    ...[script, binaries].flatMap(({ raw, gzipped }) => (raw > 0 ? [size(raw), size(gzipped)] : ["none", ""])),
  ]);
  return section(
    "Bytes shipped",
    table(["Engine", "JavaScript", "Gzipped", "The engine's binaries", "Gzipped"], body),
    "The built-in engine's row is for the largest kind of bundle, and the others are for all kinds together.",
    ...engines.flatMap(({ kinds }) => (kinds ? [kindTable(kinds)] : [])),
    `A bundle comes on top: ${bundles.map(({ bundle, bytes }) => `${bundle} ${size(bytes)}`).join(", ")}.`,
  );
}
