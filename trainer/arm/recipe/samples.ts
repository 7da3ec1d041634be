// Terms, times and points to take the residual at. An arm reads its plan where the time left is about the distance to go,
// so a batch is made to hold many such pairs of a term and a point. The other pairs must count too: where the residual
// is left free, the value digs wells that hold an arm in the open.
import * as tf from "@tensorflow/tfjs";
import type { ArmSpec } from "../../../formats/arm.js";
import type { UnitProblem } from "../../../runtime/operator/linear/unit-problem.js";
import type { Random } from "../../../runtime/core/numerics/random.js";
import { Approaches } from "../../../runtime/arm/approach.js";
import { type End, termOf } from "../../../runtime/arm/terms.js";
import { describeTerm } from "../../../runtime/operator/soft-min/row.js";
import { contactCost } from "../problem/equation.js";
import { PoseSampler } from "../problem/room.js";
import type { Settings } from "../../core/training/settings.js";
import type { Batch } from "../../operator/recipes/soft-min/samples.js";

const tuning = {
  /** Poses that are drawn once, as a move's start or end would be. All others are scattered about these. */
  anchors: 4096,
  /** Half of a batch's terms and points lie in this many clusters, since random poses are all far apart. */
  clusters: 4,
  /** The most that a cluster's points, and its ends, are scattered by, as shares of the horizon. */
  pointScatter: 0.45,
  endScatter: 0.15,
  /** The shares of terms that leave the last joint free, as a point of the tool does, and that leave any joints free. */
  lastFree: 0.3,
  anyFree: 0.1,
} as const;

export interface ArmSource {
  readonly arm: ArmSpec;
  readonly problem: UnitProblem;
  readonly horizon: number;
  readonly reference: readonly number[];
}

/** A term, at the share s of the horizon. */
interface TimedEnd extends End {
  readonly s: number;
}

/** A pose at which a move may start or end, and where the operator leads to for it: itself, or its recess's mouth. */
interface Anchor {
  readonly pose: Float64Array;
  readonly mouth: Float64Array;
}

class Sampler {
  readonly #poses: PoseSampler;
  readonly #anchors: Anchor[];

  constructor(
    private readonly source: ArmSource,
    random: Random,
  ) {
    this.#poses = new PoseSampler(source.arm);
    const approaches = new Approaches(source.arm);
    this.#anchors = Array.from({ length: tuning.anchors }, () => {
      const pose = this.#poses.draw(random);
      const end = approaches.find({ angles: pose, pinned: pose.map(() => 1), cost: 0 });
      return { pose, mouth: end?.approach?.[0] ?? pose };
    });
  }

  anchor(random: Random): Anchor {
    return this.#anchors[random.index(this.#anchors.length)];
  }

  /** A pose of the domain, about `share` of the horizon away. */
  scattered(pose: Float64Array, share: number, random: Random): Float64Array {
    const { centre, halfWidth } = this.source.problem;
    const spread = (share * this.source.horizon) / Math.sqrt(pose.length);
    return pose.map((angle, j) => {
      const y = (angle + spread * random.normal() - centre[j]) / halfWidth[j];
      // Reflected at the domain's edges.
      return centre[j] + halfWidth[j] * (2 / Math.PI) * Math.asin(Math.sin((y * Math.PI) / 2));
    });
  }

  /** A clear end near an anchor's mouth. */
  endNear({ mouth: pose }: Anchor, s: number, random: Random): TimedEnd {
    const { joints } = this.source.arm;
    const moved = this.scattered(pose, tuning.endScatter, random).map((angle, j) =>
      Math.min(Math.max(angle, joints[j].low), joints[j].high),
    );
    const kind = random.uniform();
    const isFree = (j: number): boolean =>
      kind < tuning.lastFree
        ? j === pose.length - 1
        : kind < tuning.lastFree + tuning.anyFree && random.uniform() < 0.4;
    return {
      angles: this.#poses.isClear(moved) ? moved : pose,
      pinned: pose.map((_, j) => Number(!isFree(j))),
      cost: 0,
      s,
    };
  }
}

/** The descriptor, and noiseᵀ∇ of the quadratic at time s. Each axis follows Riccati's equation alone. */
function describe(end: TimedEnd, { problem, reference }: ArmSource): { descriptor: number[]; pulls: number[] } {
  const term = termOf(end, problem);
  const pulls = term.P.flatMap((row, j) => {
    const factor = problem.noise[j][j] / (1 + problem.S[j][j] * row[j] * end.s);
    return [...row, term.r[j]].map((entry) => factor * entry);
  });
  return { descriptor: describeTerm(term, reference), pulls };
}

export function createArmSampler(source: ArmSource, settings: Settings, setUp: Random): (random: Random) => Batch {
  const { arm, problem, horizon } = source;
  const { dimension, centre, halfWidth, costUnit } = problem;
  const [sampler, running] = [new Sampler(source, setUp), contactCost(arm)];
  return (random) => {
    const clusters = Array.from({ length: tuning.clusters }, () => sampler.anchor(random));
    const ends = Array.from({ length: settings.batch }, (_, n) =>
      n % 2
        ? sampler.endNear(clusters[(n >> 1) % clusters.length], random.uniform(0, 0.5), random)
        : sampler.endNear(sampler.anchor(random), random.uniform(0.4, 1.02), random),
    );
    const points = Array.from({ length: settings.points }, (_, n) =>
      sampler.scattered(
        (n % 2 ? clusters[(n >> 1) % clusters.length] : sampler.anchor(random)).pose,
        random.uniform(0, tuning.pointScatter),
        random,
      ),
    );
    const terms = ends.map((end) => describe(end, source));
    return {
      descriptor: tf.tensor2d(terms.map(({ descriptor }) => descriptor)),
      s: tf.tensor2d(ends.map(({ s }) => [s])),
      pulls: tf.tensor2d(
        terms.flatMap(({ pulls }) => pulls),
        [ends.length * dimension, dimension + 1],
      ),
      y: tf.tensor2d(points.map((point) => Array.from(point, (angle, j) => (angle - centre[j]) / halfWidth[j]))),
      running: tf.tensor1d(points.map((point) => (running(point) * horizon) / costUnit)),
    };
  };
}
