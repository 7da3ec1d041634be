import { matrix, solve } from "../numerics/matrix.js";
import { flatBowl } from "./bowl.js";
import {
  type BuiltCost,
  costValues,
  finiteVector,
  listOf,
  MOST_LANDMARKS,
  requireKeys,
  withStructure,
} from "./structure.js";

/** A cost known only at some points. */
export interface CostSamples {
  /** States, or positions alone. */
  readonly points: ArrayLike<ArrayLike<number>>;
  /** `Infinity` forbids the points nearest a sample. */
  readonly values: ArrayLike<number>;
}

/** A sample, with each axis scaled by the extent of the samples along it. */
interface Node {
  readonly point: readonly number[];
  readonly value: number;
}

interface Neighbour {
  readonly node: Node;
  /** Squared. */
  readonly distance: number;
}

/** Orders nodes as a k-d tree: the middle one splits the rest along `axis`, and each half likewise along the next. */
function asTree(nodes: readonly Node[], axis = 0): readonly Node[] {
  if (nodes.length < 2) return nodes;
  const sorted = nodes.toSorted((a, b) => a.point[axis] - b.point[axis]);
  const [middle, next] = [nodes.length >> 1, (axis + 1) % nodes[0].point.length];
  return [...asTree(sorted.slice(0, middle), next), sorted[middle], ...asTree(sorted.slice(middle + 1), next)];
}

/** Up to `count` nodes, the nearest first. */
function nearest(tree: readonly Node[], z: readonly number[], count: number): Neighbour[] {
  const found: Neighbour[] = [];
  const visit = (from: number, to: number, axis: number): void => {
    if (from === to) return;
    const middle = (from + to) >> 1;
    const node = tree[middle];
    const side = z[axis] - node.point[axis];
    const next = (axis + 1) % z.length;
    visit(side < 0 ? from : middle + 1, side < 0 ? middle : to, next);
    if (found.length === count && side * side >= found[count - 1].distance) return;
    let distance = 0;
    for (let k = 0; k < z.length; k++) distance += (z[k] - node.point[k]) ** 2;
    let place = found.length;
    for (; place > 0 && found[place - 1].distance > distance; place--)
      if (place < count) found[place] = found[place - 1];
    if (place < count) found[place] = { node, distance };
    visit(side < 0 ? middle + 1 : from, side < 0 ? to : middle, next);
  };
  visit(0, tree.length, 0);
  return found;
}

/**
 * Moving least squares with a plane. The weights are infinite at a sample and zero where one joins the neighbours, so
 * the result passes through the samples and is continuous. It is held within the neighbours' values: a slope that ran
 * on past the last sample would be a goal that nobody asked for.
 */
function interpolate(neighbours: readonly Neighbour[], z: readonly number[]): number {
  const { node: first, distance: least } = neighbours[0];
  if (least < 1e-20 || first.value === Infinity) return first.value;
  const rim = neighbours[neighbours.length - 1].distance * 1.02;
  // [XᵀWX | XᵀWv], for the features [1, offset / √rim].
  const normal = matrix(z.length + 1, z.length + 1, () => 0);
  const right = matrix(z.length + 1, 1, () => 0);
  let [low, high] = [first.value, first.value];
  for (const { node, distance } of neighbours) {
    if (node.value === Infinity) continue;
    const weight = (Math.sqrt(rim / distance) - 1) ** 2;
    const features = [1, ...z.map((entry, k) => (node.point[k] - entry) / Math.sqrt(rim))];
    for (let i = 0; i < features.length; i++) {
      right[i][0] += weight * features[i] * (node.value - first.value);
      for (let j = 0; j < features.length; j++) normal[i][j] += weight * features[i] * features[j];
    }
    [low, high] = [Math.min(low, node.value), Math.max(high, node.value)];
  }
  // Neighbours on a line do not determine a plane. This picks the least steep.
  for (let i = 1; i < normal.length; i++) normal[i][i] += 1e-9 * normal[0][0];
  return Math.min(Math.max(first.value + solve(normal, right)[0][0], low), high);
}

/** A cost through scattered samples. They are copied. */
export function fromSamples(samples: CostSamples): BuiltCost {
  requireKeys("fromSamples: the samples", samples, ["points", "values"]);
  const given = listOf("fromSamples: points", samples.points);
  const points = given.map((point, n) => finiteVector(`fromSamples: points[${n}]`, point, given[0]?.length));
  const values = costValues("fromSamples: values", samples.values, points.length);
  const size = points[0].length;
  const extents = points[0].map((_, k) => {
    const along = points.map((point) => point[k]);
    return along.reduce((a, b) => Math.max(a, b)) - along.reduce((a, b) => Math.min(a, b)) || 1;
  });
  const scale = (x: ArrayLike<number>): number[] => extents.map((extent, k) => x[k] / extent);
  const nodes = points.map((point, n) => ({ point: scale(point), value: values[n] }));
  const tree = asTree(nodes);
  const around = (z: readonly number[]): Neighbour[] => nearest(tree, z, 3 * (size + 1) + 1);

  // The lowest samples that have no lower neighbour.
  const landmarks: number[][] = [];
  const ranked = Array.from(values.keys()).sort((a, b) => values[a] - values[b] || 0);
  for (const n of ranked.slice(0, 1024)) {
    const hollow = values[n] < Infinity && around(nodes[n].point).every(({ node }) => node.value >= values[n]);
    if (hollow && landmarks.push(points[n]) === MOST_LANDMARKS) break;
  }
  const constant = values[0] < Infinity && values.every((value) => value === values[0]);
  const bowls = constant ? [flatBowl(size, values[0])] : undefined;
  const evaluate: BuiltCost = (x) => {
    const z = scale(x);
    return interpolate(around(z), z);
  };
  return withStructure(evaluate, { bowls, landmarks, sizes: [size] });
}
