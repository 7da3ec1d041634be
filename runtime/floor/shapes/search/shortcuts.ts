// A tree's moves zigzag, since it has few of them and is greedy. This replaces stretches of a route by exact connections.
import type { Sliced } from "../../../core/numerics/slices.js";
import { type Arc, arcOf, Pose } from "../arc.js";
import type { Vehicle } from "../vehicle.js";
import type { ArcCheck } from "./arc-check.js";
import { Connection } from "./connect.js";
import { Move } from "./move.js";
import { settings } from "./settings.js";
import type { Root } from "./tree.js";

/** Places on the route between pauses. */
const SLICE = 8;

/** A pose on a route, the move that leaves it, and the seconds until that begins. */
interface Junction {
  readonly pose: Pose;
  readonly move: Move;
  readonly time: number;
}

export class Shortcuts {
  readonly #connection: Connection;
  readonly #before: Move;
  readonly #reached = new Pose();

  constructor(private readonly vehicle: Vehicle) {
    this.#connection = new Connection(vehicle);
    this.#before = new Move(vehicle);
  }

  /** From each place, the longest stretch that is clear and quicker is taken. */
  *shorten(check: ArcCheck, start: Root, arcs: readonly Arc[]): Sliced<Arc[]> {
    const junctions = this.#junctionsOf(start.pose, arcs);
    const shortened: Arc[] = [];
    for (let from = 0, tries = 1; from < arcs.length; tries++) {
      const to = this.#farthest(check, shortened.at(-1) ?? start.arc, junctions, from);
      const taken = to === undefined ? arcs.slice(from, from + 2) : this.#connection.copyArcs();
      shortened.push(...taken);
      from = to ?? from + taken.length;
      if (tries % SLICE === 0) yield;
    }
    return shortened;
  }

  #junctionsOf(start: Pose, arcs: readonly Arc[]): Junction[] {
    const junctions: Junction[] = [];
    for (let k = 0, pose = start, time = 0; k <= arcs.length; k++) {
      const arc = arcs[k] ?? arcOf(0, 0);
      const move = new Move(this.vehicle).set(arc.length, arc.turn);
      if (k > 0) time += junctions[k - 1].move.time + junctions[k - 1].move.timeTo(move);
      junctions.push({ pose, move, time });
      pose = new Pose().along(pose, arc, 1);
    }
    return junctions;
  }

  /** The junction that a shortcut leads to, if there is one. The connection then holds it. */
  #farthest(check: ArcCheck, arrival: Arc, junctions: readonly Junction[], from: number): number | undefined {
    const connection = this.#connection;
    const here = junctions[from];
    const before = this.#before.set(arrival.length, arrival.turn);
    for (let k = 0, tried = 0; k < settings.shortcuts.length; k++) {
      const to = Math.min(from + settings.shortcuts[k], junctions.length - 1);
      if (to === tried) continue;
      const { pose, move, time } = junctions[(tried = to)];
      const bound = before.timeTo(here.move) + time - here.time - 1e-3;
      if (connection.find(here.pose, before, pose, move, this.vehicle.turningRadius, bound) === Infinity) continue;
      if (check.allows(here.pose, check.gapAt(here.pose), connection.arcs, this.#reached)) return to;
    }
    return undefined;
  }
}
