import type { Pose } from "../../formats/arm.js";
import { compose, IDENTITY, invert } from "../core/numerics/poses.js";
import { interpolate } from "./geometry.js";

/** How far back transforms are kept, in seconds, and the most that are kept for one frame. */
export const HISTORY = 10;
const MOST_SAMPLES = 2000;

/** Where a transform came from. One from the odometry stands in until TF has any for that frame. */
export type Source = "tf" | "static" | "odometry";

export interface Sample {
  readonly transform: Pose;
  readonly time: number;
}

interface Link {
  readonly parent: string;
  readonly source: Source;
  /** In order of time. */
  readonly samples: Sample[];
}

/** ROS 1 allows a slash in front of a frame's name, which means nothing. */
export const bare = (frame: string): string => frame.replace(/^\//, "");

/** Interpolates between samples, and holds the first and the last beyond them. */
function sampleAt({ source, samples }: Link, time: number): Sample {
  const index = samples.findLastIndex((sample) => sample.time <= time);
  const [before, after] = [samples[index], samples[index + 1]];
  if (source === "static") return { transform: samples[0].transform, time };
  if (!before || !after) return before ?? after;
  const share = (time - before.time) / (after.time - before.time);
  return { transform: interpolate(before.transform, after.transform, share), time };
}

/** TF: each frame's recent poses in its parent. */
export class TransformTree {
  readonly #links = new Map<string, Link>();

  add(parent: string, child: string, sample: Sample, source: Source): void {
    let link = this.#links.get(bare(child));
    if (source === "odometry" && link && link.source !== source) return;
    const isSame = link?.parent === bare(parent) && link.source === source && source !== "static";
    // After a jump in time, the old samples are of no use.
    if (!link || !isSame || Math.abs(sample.time - link.samples[link.samples.length - 1].time) > HISTORY) {
      this.#links.set(bare(child), (link = { parent: bare(parent), source, samples: [] }));
    }
    const { samples } = link;
    samples.splice(samples.findLastIndex(({ time }) => time <= sample.time) + 1, 0, sample);
    while (samples.length > MOST_SAMPLES || samples[0].time < sample.time - HISTORY) samples.shift();
  }

  forget(...sources: Source[]): void {
    for (const [child, { source }] of this.#links) if (sources.includes(source)) this.#links.delete(child);
  }

  /**
   * The pose of `frame` in `within`, if they are joined. Its time is the one asked for, unless some link has no samples
   * on both sides of that. It is then the time of the link that is farthest off.
   */
  lookUp(within: string, frame: string, time: number): Sample | undefined {
    const [up, down] = [this.#ancestry(frame), this.#ancestry(within)];
    const common = up.find((name) => down.includes(name));
    if (common === undefined) return undefined;
    let farthest = time;
    const [inner, outer] = [up, down].map((names) =>
      names.slice(0, names.indexOf(common)).reduce((pose, name) => {
        const sample = sampleAt(this.#links.get(name) as Link, time);
        if (Math.abs(sample.time - time) > Math.abs(farthest - time)) farthest = sample.time;
        return compose(sample.transform, pose);
      }, IDENTITY),
    );
    return { transform: compose(invert(outer), inner), time: farthest };
  }

  /** A frame, its parent, and so on to the root, or until they go round in a loop. */
  #ancestry(frame: string): string[] {
    const names = new Set([bare(frame)]);
    for (const name of names) names.add(this.#links.get(name)?.parent ?? name);
    return [...names];
  }
}
