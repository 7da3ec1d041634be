// An arm's spheres as one hierarchy on flat arrays, and the pairs among them that are kept apart.
import type { ArmSpec, Pair } from "../../../formats/arm.js";
import { boundOf, halve, packSpheres } from "../geometry/sphere-tree.js";
import { Chain } from "../kinematics/chain.js";
import { leversOf, Ranges } from "../kinematics/joints.js";

/** The items under each key, in falling order of the keys. */
export function grouped<Item>(items: readonly Item[], keyOf: (item: Item) => number): Item[][] {
  const groups: Item[][] = [];
  for (const item of items) (groups[keyOf(item)] ??= []).push(item);
  return Object.values(groups).reverse();
}

/** The nodes under a sphere with this detail. */
const treeSize = (detail: Float32Array): number => detail.length / 2 - 2;

/**
 * The nodes are the arm's spheres, then a bound about those of each link, and then the trees of their details. The
 * first two kinds are the top nodes.
 */
export class Body {
  readonly chain: Chain;
  /** Where the joints can be, and where the planner chooses to put them. */
  readonly ranges: Ranges;
  readonly softRanges: Ranges;
  /** [node][x, y, z, radius], in its link's frame. */
  readonly nodes: Float64Array;
  /** The first of each node's two children, or 0 for a leaf. */
  readonly children: Int32Array;
  /** The link of each top node. */
  readonly links: Int32Array;
  /** [top node][joint]: how fast the joint can move it, at unit rate. */
  readonly levers: Float64Array;
  /** For each joint, the greatest of those. */
  readonly longestLevers: Float64Array;
  /**
   * For each pair of links: their two bounds, and the length of what follows. That is, for each sphere of the first
   * link, the sphere, a count, and so many spheres of the second. Outer links come first, since they collide most.
   */
  readonly selfChecks: Int32Array;

  /** The trees of spheres that an `earlier` body has too are copied from it, since a control loop may be waiting. */
  constructor(
    readonly arm: ArmSpec,
    earlier?: Body,
  ) {
    const { joints, spheres } = arm;
    this.chain = new Chain(arm);
    this.ranges = new Ranges(arm, "hard");
    this.softRanges = new Ranges(arm, "soft");
    const levers = spheres.map((sphere) => leversOf(joints, sphere));
    const longest = (rows: number[][]): number[] => joints.map((_, j) => Math.max(0, ...rows.map((row) => row[j])));
    const tops = spheres.length + arm.links.length;
    const count = spheres.reduce((sum, { detail }) => sum + (detail ? treeSize(detail) : 0), tops);
    this.nodes = new Float64Array(4 * count);
    this.children = new Int32Array(count);
    this.nodes.set(packSpheres(spheres));
    const boundLevers = arm.links.map((_, link) => {
      this.nodes.set(
        boundOf(packSpheres(spheres.filter((sphere) => sphere.link === link))),
        4 * (spheres.length + link),
      );
      return longest(levers.filter((__, s) => spheres[s].link === link));
    });
    let next = tops;
    spheres.forEach(({ detail }, s) => {
      if (!detail) return;
      const isKnown = earlier?.arm.spheres[s]?.detail === detail;
      if (isKnown) this.#copyTree(s, earlier, next, treeSize(detail));
      else this.#branch(s, new Float64Array(detail), next);
      next += treeSize(detail);
    });
    this.links = Int32Array.from([...spheres.map(({ link }) => link), ...arm.links.keys()]);
    this.levers = Float64Array.from([...levers, ...boundLevers].flat());
    this.longestLevers = Float64Array.from(longest(levers));
    this.selfChecks = Int32Array.from(this.#selfChecks(arm.selfPairs));
  }

  /** For each link and shape: the link's bound, the shape, a count, and so many spheres. Outer links come first. */
  cellChecks(pairs: readonly Pair[], shapes: number): Int32Array {
    const checks: number[] = [];
    for (const group of grouped(pairs, ([sphere, shape]) => this.links[sphere] * shapes + shape)) {
      checks.push(this.#boundOver(group[0][0]), group[0][1], group.length);
      for (const pair of group) checks.push(pair[0]);
    }
    return Int32Array.from(checks);
  }

  /** Puts a tree over the group under a node. `next` is the first free node, and so is the result. */
  #branch(node: number, group: Float64Array, next: number): number {
    if (group.length === 4) return next;
    const [first, second] = halve(group);
    this.children[node] = next;
    this.nodes.set(first.length > 4 ? boundOf(first) : first, 4 * next);
    this.nodes.set(second.length > 4 ? boundOf(second) : second, 4 * next + 4);
    return this.#branch(next + 1, second, this.#branch(next, first, next + 2));
  }

  #copyTree(sphere: number, earlier: Body, next: number, size: number): void {
    if (size === 0) return;
    const first = earlier.children[sphere];
    this.nodes.set(earlier.nodes.subarray(4 * first, 4 * (first + size)), 4 * next);
    this.children[sphere] = next;
    for (let n = 0; n < size; n++) {
      const child = earlier.children[first + n];
      this.children[next + n] = child && child + next - first;
    }
  }

  #boundOver(sphere: number): number {
    return this.arm.spheres.length + this.links[sphere];
  }

  #selfChecks(pairs: readonly Pair[]): number[] {
    return grouped(pairs, ([a, b]) => this.links[b] * this.arm.links.length + this.links[a]).flatMap((group) => {
      const rows = grouped(group, ([a]) => a).flatMap((row) => [row[0][0], row.length, ...row.map(([, b]) => b)]);
      return [...group[0].map((sphere) => this.#boundOver(sphere)), rows.length, ...rows];
    });
  }
}
