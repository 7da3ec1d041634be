// npm run bench:arm [-- BUNDLE...]: the planner beside a plain RRT-Connect, in each arm's own cell and in drawn ones.
import { readFile } from "node:fs/promises";
import { decodeBundle } from "../../formats/codec.js";
import type { ArmBundle } from "../../formats/kinds.js";
import { worldOf } from "../../runtime/arm/collision/changes.js";
import {
  type ArmFigures,
  baselineMoves,
  figuresOf,
  type MeasuredMove,
  plannedMoves,
} from "../../trainer/arm/evaluation/moves.js";
import { drawnSuite, ownSuite } from "../../trainer/arm/evaluation/scenarios.js";
import { bundlePath } from "../../trainer/cli/bundles.js";

const SUITE = { seed: 1, goals: 25, starts: 4 };

const columns: Record<string, (figures: ArmFigures, moves: readonly MeasuredMove[]) => string> = {
  Solved: ({ solved, moves }) => `${solved} of ${moves}`,
  "Median plan, ms": ({ planningMs }) => planningMs.toPrecision(2),
  "95th percentile, ms"(_, moves) {
    const times = moves.map(({ planningMs }) => planningMs).sort((a, b) => a - b);
    return times[Math.floor(0.95 * times.length)].toFixed(1);
  },
  "Path, rad": ({ length }) => length.toFixed(2),
  "Duration, s": ({ seconds }) => seconds.toFixed(2),
  Touches: ({ touched }) => String(touched),
};

const print = (cells: string[]): void => console.log(`| ${cells.join(" | ")} |`);

print(["Arm", "Cell", "Planner", ...Object.keys(columns)]);
print(["-", "-", "-", ...Object.keys(columns).map(() => "-")]);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : ["arm6", "arm7"]) {
  const bundle = decodeBundle<ArmBundle>(await readFile(bundlePath(name)));
  const world = worldOf(bundle.arm);
  for (const [cell, suite] of Object.entries({ own: ownSuite(world, SUITE), drawn: drawnSuite(world, SUITE) })) {
    const runs = {
      goal: (await plannedMoves(bundle, suite, "joints")).moves,
      reach: (await plannedMoves(bundle, suite, "tool")).moves,
      "goal, without SIMD": (await plannedMoves(bundle, suite, "joints", { simd: false })).moves,
      "plain RRT-Connect": baselineMoves(suite, SUITE.seed),
    };
    for (const [planner, moves] of Object.entries(runs)) {
      print([name, cell, planner, ...Object.values(columns).map((show) => show(figuresOf(moves), moves))]);
    }
  }
}
