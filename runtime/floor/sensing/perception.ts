// What one robot makes of its scans:  hits → less the map's walls → less the established marks → tracks → movers, or marks
import type { Body } from "../body.js";
import type { Point } from "../drives/motion.js";
import { type Hit, Rays } from "./hits.js";
import type { Marks } from "./marks.js";
import type { Sweep } from "./scan.js";
import { settings } from "./settings.js";
import { OLDEST, type Timeline } from "./timeline.js";
import { type Track, Tracker } from "./tracker.js";

/** The robot that took a scan. */
export interface Carrier {
  readonly body: Body;
  /** The other robots that share its map. */
  readonly others: readonly Body[];
  /** Whether it has a route, and has yet to arrive. */
  readonly isUnderWay: boolean;
}

export class Perception {
  readonly #tracker = new Tracker();
  /** This robot's latest time, and the marks' time less that. */
  #latest = -Infinity;
  #offset = -Infinity;
  /** The marks' time when the goal was given. */
  #goalBegan = 0;
  #scans = 0;

  constructor(private readonly timeline: Timeline) {}

  /** The time as of which `tracks` are given. */
  get time(): number {
    return this.#tracker.time;
  }

  tracks(): Track[] {
    return this.timeline.now - this.time > settings.tracks.coasting ? [] : this.#tracker.moving();
  }

  add(sweep: Sweep, marks: Marks, { body, others, isUnderWay }: Carrier): void {
    this.#keepTime(marks, sweep.time);
    const rays = new Rays(sweep, marks.map);
    const [background, foreground]: Hit[][] = [[], []];
    for (const hit of rays.unmapped()) (marks.isEstablished(hit) ? background : foreground).push(hit);
    const isRobot = ({ x, y }: Point): boolean => others.some((other) => other.depth(x, y) > -settings.tracks.gate);
    const { still, started } = this.#tracker.update(sweep, foreground, isRobot);
    for (const track of started) {
      marks.retract(track, track.radius + settings.tracks.gate + track.speed * settings.tracks.baseline);
    }
    marks.update(sweep, [...background, ...still, ...rays.tooClose(body)]);
    rays.clearUnknown(this.#scans++);
    // What was seen on this trip is not doubted while a route is left, or the robot would go back to each dead end.
    marks.age(isUnderWay ? this.#goalBegan : Infinity, settings.marks.agedPerScan);
  }

  beginGoal(marks: Marks): void {
    this.#keepTime(marks, Math.max(this.timeline.now, this.time));
    this.#goalBegan = marks.time;
    marks.age(Infinity, settings.marks.agedPerGoal);
  }

  #keepTime(marks: Marks, time: number): void {
    // Lasers may be a little out of order. Further back than that, a wrong `time` has been put right.
    if (time < this.#latest - OLDEST) [this.#latest, this.#offset] = [time, marks.time - time];
    this.#latest = Math.max(this.#latest, time);
    marks.time = Math.max(marks.time, this.#latest + this.#offset);
    this.#offset = marks.time - this.#latest;
  }
}
