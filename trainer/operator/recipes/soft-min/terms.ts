// The family of single terms that the correction is trained on. By linearity it then serves any sum of them.
import type { Box } from "../../../../formats/bundle.js";
import type { Quadratic } from "../../../../runtime/core/costs/quadratic-form.js";
import { apply, diagonal, dot, matrix, multiply, transpose } from "../../../../runtime/core/numerics/matrix.js";
import type { Random } from "../../../../runtime/core/numerics/random.js";
import { type CorrectionSize, rowLayout } from "../../../../runtime/operator/soft-min/row.js";

export interface TermFamily {
  readonly positions: number;
  /** For each axis, the curvature at which a term pulls a robot about half way. Sharpness is a multiple of this. */
  readonly curvature: readonly number[];
  readonly reference: readonly number[];
}

/** How far out a term's centre may lie: on a position, and on any other axis. */
const [POSITION_REACH, OTHER_REACH] = [1.15, 0.4];
/** An axis that control barely moves has no curvature of its own; this keeps its scale finite. */
const LEAST_REACH = 1e-4;

/** `variances` say how far noise spreads the robot along each axis over the horizon. */
export function termFamily(variances: readonly number[], positions: number): TermFamily {
  const curvature = variances.map((variance) => 1 / Math.max(variance, LEAST_REACH));
  return { positions, curvature, reference: curvature.map((entry) => 4 * entry) };
}

/** Along a position, features begin with wavelengths of a few times the distance that noise spreads a robot. */
export const waveNumber = ({ curvature, positions }: TermFamily, axis: number): number =>
  (1.5 * Math.sqrt(curvature[axis])) / positions;

const logUniform = (random: Random, low: number, high: number): number => low * (high / low) ** random.uniform();

/** A random orthogonal matrix that mixes the first `mixed` axes and leaves the others. */
function rotation(size: number, mixed: number, random: Random): number[][] {
  const rows = matrix(size, size, (i, j) => (i < mixed && j < mixed ? random.normal() : Number(i === j)));
  rows.forEach((_, i) => {
    for (const earlier of rows.slice(0, i)) {
      const overlap = dot(rows[i], earlier);
      rows[i] = rows[i].map((entry, k) => entry - overlap * earlier[k]);
    }
    const length = Math.hypot(...rows[i]);
    rows[i] = rows[i].map((entry) => entry / length);
  });
  return rows;
}

interface Shape {
  /** Along each principal axis. */
  readonly sharpness: readonly number[];
  readonly mixed: number;
  readonly centre: readonly number[];
}

/** Reach a point, at rest or at any speed: what is asked for most. */
function goalShape({ positions, curvature }: TermFamily, random: Random): Shape {
  const sharpness = logUniform(random, 1.5, 40);
  // Two draws in five fall below 0.4, and leave the speed free.
  const ratio = logUniform(random, 0.14, 2);
  const others = ratio < 0.4 ? 0 : ratio * sharpness;
  const half = random.uniform() < 0.6 ? 0.75 : 1;
  return {
    sharpness: curvature.map((_, k) => (k < positions ? sharpness : others)),
    mixed: 0,
    centre: curvature.map((_, k) => (k < positions ? random.uniform(-half, half) : 0)),
  };
}

/** Anything that a fit may return: any tilt, from flat to nearly a point, out past the domain's edge. */
function anyShape({ positions, curvature }: TermFamily, random: Random): Shape {
  const [sharpness, unevenness] = [logUniform(random, 0.3, 300), random.uniform(0, 2)];
  const others = random.uniform() < 0.35 ? 0 : logUniform(random, 0.2, 100);
  const moving = random.uniform() < 0.5 ? OTHER_REACH : 0;
  const half = random.uniform() < 0.5 ? 0.8 : POSITION_REACH;
  const flatAxis = random.uniform() < 0.1 ? random.index(positions) : -1;
  return {
    sharpness: curvature.map((_, k) =>
      k === flatAxis ? 0 : (k < positions ? sharpness : others) * Math.exp(unevenness * random.normal()),
    ),
    mixed: random.uniform() < 0.15 ? curvature.length : positions,
    centre: curvature.map((_, k) => (k < positions ? half : moving) * random.uniform(-1, 1)),
  };
}

function termOf(family: TermFamily, { sharpness, mixed, centre }: Shape, random: Random): Quadratic {
  const axes = multiply(rotation(centre.length, mixed, random), diagonal(family.curvature.map(Math.sqrt)));
  const P = multiply(transpose(axes), multiply(diagonal(sharpness), axes));
  return { P, r: apply(P, centre).map((entry) => -entry), c: 0 };
}

export const drawTerm = (family: TermFamily, random: Random): Quadratic =>
  termOf(family, (random.uniform() < 0.5 ? goalShape : anyShape)(family, random), random);

/**
 * What `goal` makes of one curvature, over the position or the whole state. It is round in the user's units, so its
 * sharpness can differ a thousandfold between axes. The position is `place`.
 */
export function drawRoundGoal(
  family: TermFamily,
  halfWidth: readonly number[],
  place: ArrayLike<number>,
  random: Random,
): Quadratic {
  const { positions, curvature } = family;
  const round = curvature.map((entry, k) => halfWidth[k] ** 2 / entry);
  const factor = logUniform(random, 2, 5000) / Math.min(...round.slice(0, positions));
  const axes = random.uniform() < 0.25 ? positions : round.length;
  const sharpness = round.map((entry, k) => (k < axes ? factor * entry : 0));
  return termOf(family, { sharpness, mixed: 0, centre: round.map((_, k) => (k < positions ? place[k] : 0)) }, random);
}

/** Bounds the descriptor: its mean by the centres drawn here, and its shares by what a convex term can have. */
export function trainedRange({ positions, curvature }: TermFamily, size: CorrectionSize): Box {
  const { descriptor, width } = rowLayout(curvature.length, size);
  const slack = 1e-3;
  const means = curvature.map((_, k) => (k < positions ? POSITION_REACH : OTHER_REACH));
  const onDiagonal = curvature.flatMap((_, i) => curvature.slice(i).map((__, j) => j === 0));
  const bounds = (free: number, values: number[]): number[] =>
    Array.from({ length: width }, (_, n) => values[n - descriptor] ?? free);
  return {
    low: bounds(-Infinity, [...means.map((mean) => -mean), ...onDiagonal.map((on) => (on ? 0 : -0.5) - slack)]),
    high: bounds(Infinity, [...means, ...onDiagonal.map((on) => (on ? 1 : 0.5) + slack)]),
  };
}
