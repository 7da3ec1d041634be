// A tree's moves zigzag, since it has few of them and is greedy. This replaces stretches of a route by exact connections.
import type { Sliced } from "../../../core/numerics/slices.js";
import { type Arc, arcOf, Pose } from "../arc.js";
import type { Vehicle } from "../vehicle.js";
import type { ArcCheck } from "./arc-check.js";
import { Connection } from "./connect.js";
import { Move } from "./move.js";
import { settings } from "./settings.js";
import type { Root } from "./tree.js";

/** From each place, the longest stretch that is clear and quicker is taken. */
export function* withShortcuts(vehicle: Vehicle, check: ArcCheck, start: Root, arcs: readonly Arc[]): Sliced<Arc[]> {
  const moveOf = ({ length, turn }: Arc): Move => new Move(vehicle).set(length, turn);
  const moves = [...arcs, arcOf(0, 0)].map(moveOf);
  const [poses, times] = [[start.pose], [0]];
  arcs.forEach((arc, k) => {
    poses.push(new Pose().along(poses[k], arc, 1));
    times.push(times[k] + moves[k].time + moves[k].timeTo(moves[k + 1]));
  });
  const [connection, reached, shortened] = [new Connection(vehicle), new Pose(), [] as Arc[]];
  for (let from = 0, tries = 0; from < arcs.length;) {
    const before = moveOf(shortened.at(-1) ?? start.arc);
    const ends = new Set(settings.shortcuts.map((span) => Math.min(from + span, arcs.length)));
    const end = [...ends].find((to) => {
      const bound = before.timeTo(moves[from]) + times[to] - times[from] - 1e-3;
      const time = connection.find(poses[from], before, poses[to], moves[to], vehicle.turningRadius, bound);
      return time < Infinity && check.allows(poses[from], check.gapAt(poses[from]), connection.arcs, reached);
    });
    const taken = end === undefined ? arcs.slice(from, from + 2) : connection.arcs;
    for (const { length, turn } of taken) if (length !== 0 || turn !== 0) shortened.push(arcOf(length, turn));
    from = end ?? from + taken.length;
    if (++tries % 8 === 0) yield;
  }
  return shortened;
}
