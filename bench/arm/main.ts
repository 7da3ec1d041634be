// npm run bench:arm [-- BUNDLE...]: the planner beside a plain RRT-Connect, in each arm's own cell and in drawn ones.
import { readFile } from "node:fs/promises";
import { decodeBundle } from "../../formats/codec.js";
import type { ArmBundle } from "../../formats/kinds.js";
import { worldOf } from "../../runtime/arm/collision/changes.js";
import { baselineMoves, plannedMoves } from "../../trainer/arm/evaluation/moves.js";
import { drawnSuite, ownSuite } from "../../trainer/arm/evaluation/scenarios.js";
import { bundlePath } from "../../trainer/cli/bundles.js";
import { printHeading, printRow } from "./table.js";

const SUITE = { seed: 1, goals: 25, starts: 4 };

printHeading(["Arm", "Cell", "Planner"]);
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
    for (const [planner, moves] of Object.entries(runs)) printRow([name, cell, planner], moves);
  }
}
