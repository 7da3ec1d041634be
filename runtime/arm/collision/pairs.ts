// Which spheres are kept apart from a cell's shapes, and from a payload.
import type { LinkSphere, Pair, Shape } from "../../../formats/arm.js";
import { seededRandom } from "../../core/numerics/random.js";
import type { Contacts } from "./contacts.js";
import { packSolids } from "./solids.js";

/** The name by which `mayTouch` means any payload. */
export const PAYLOAD = "payload";

/** A gap is constant if it varies by less than this many metres, over this many poses. */
const [CONSTANT, POSES] = [1e-5, 64];

export const mayTouch = (pairs: readonly (readonly string[])[] = [], a?: string, b?: string): boolean =>
  pairs.some(([x, y]) => (x === a && y === b) || (x === b && y === a));

/** Leaves out the pairs that are within the margin at a gap that no joint changes, as a shoulder is to its table. */
function withoutMounted(contacts: Contacts, pairs: Pair[], margin: number, solids?: Float64Array): Pair[] {
  const random = seededRandom(0);
  const gapOf = (pair: Pair): number => contacts.gapOf(pair[0], pair[1], margin, solids);
  const draw = (): void =>
    contacts.place(Float64Array.from(contacts.body.arm.joints, ({ low, high }) => random.uniform(low, high)));
  draw();
  let mounted = pairs.filter((pair) => gapOf(pair) < margin).map((pair) => ({ pair, gap: gapOf(pair) }));
  for (let n = 1; n < POSES && mounted.length > 0; n++) {
    draw();
    mounted = mounted.filter(({ pair, gap }) => Math.abs(gapOf(pair) - gap) < CONSTANT);
  }
  const dropped = new Set(mounted.map(({ pair }) => pair));
  return dropped.size > 0 ? pairs.filter((pair) => !dropped.has(pair)) : pairs;
}

/** For the spheres from `first` on. The base does not move, so it has none. */
export function cellPairsOf(contacts: Contacts, cell: readonly Shape[], first = 0): Pair[] {
  const { arm } = contacts.body;
  const pairs: Pair[] = [];
  arm.spheres.forEach(({ link, part }, s) => {
    if (link === 0 || s < first) return;
    cell.forEach(({ name }, n) => mayTouch(arm.mayTouch, part, name) || pairs.push([s, n]));
  });
  return withoutMounted(contacts, pairs, arm.margin, packSolids(cell));
}

/** Between the spheres from `first` on, which are a payload's, and those of the links before the one that holds it. */
export function payloadPairsOf(contacts: Contacts, first: number): Pair[] {
  const { spheres, margin, selfMargin = margin, mayTouch: allowed } = contacts.body.arm;
  const keptApart = (a: LinkSphere, b: LinkSphere): boolean => a.link < b.link && !mayTouch(allowed, a.part, PAYLOAD);
  const pairs = spheres.flatMap((a, s) =>
    spheres.flatMap((b, n): Pair[] => (n >= first && keptApart(a, b) ? [[s, n]] : [])),
  );
  return withoutMounted(contacts, pairs, selfMargin);
}
