// An arm's spheres as one hierarchy on flat arrays, and the pairs among them that are kept apart.
import type { ArmSpec, LinkSphere, Pair } from "../../../formats/arm.js";
import { boundOf, type SphereTree, treeOf, unpackSpheres } from "../geometry/sphere-tree.js";
import { Chain } from "../kinematics/chain.js";
import { leversOf, Ranges } from "../kinematics/joints.js";

/** The items under each key, in falling order of the keys. */
export function grouped<Item>(items: readonly Item[], keyOf: (item: Item) => number): Item[][] {
  const groups: Item[][] = [];
  for (const item of items) (groups[keyOf(item)] ??= []).push(item);
  return Object.values(groups).reverse();
}

/** Building the trees takes most of the time, and a new payload needs the arm's again. */
const trees = new WeakMap<Float32Array, SphereTree>();

function childrenOf({ detail }: LinkSphere): readonly SphereTree[] {
  if (!detail) return [];
  if (!trees.has(detail)) trees.set(detail, treeOf(unpackSpheres(detail)));
  return (trees.get(detail) as SphereTree).children;
}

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

  constructor(readonly arm: ArmSpec) {
    const { joints, spheres } = arm;
    this.chain = new Chain(arm);
    this.ranges = new Ranges(arm, "hard");
    this.softRanges = new Ranges(arm, "soft");
    const levers = spheres.map((sphere) => leversOf(joints, sphere));
    const longest = (rows: number[][]): number[] => joints.map((_, j) => Math.max(0, ...rows.map((row) => row[j])));
    const nodes: SphereTree[] = spheres.map((sphere) => ({ ...sphere, children: childrenOf(sphere) }));
    const boundLevers = arm.links.map((_, link) => {
      const own = spheres.filter((sphere) => sphere.link === link);
      nodes.push({ ...(own.length > 0 ? boundOf(own) : { centre: [0, 0, 0], radius: 0 }), children: [] });
      return longest(levers.filter((__, s) => spheres[s].link === link));
    });
    const children: number[] = [];
    for (const node of nodes) children.push(node.children.length > 0 ? nodes.push(...node.children) - 2 : 0);
    this.nodes = Float64Array.from(nodes.flatMap(({ centre, radius }) => [...centre, radius]));
    this.children = Int32Array.from(children);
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
