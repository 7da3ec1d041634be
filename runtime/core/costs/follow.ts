import { goal } from "./quadratics.js";
import { type BuiltCost, finiteVector, listOf, refuse, structureOf, withStructure } from "./structure.js";

/**
 * For a robot on a floor: keep to the line through these points, in order, and leave it only to get round something.
 * Each is [x, y], and the last may also have a heading. To anything else, it is the goal at that last point.
 */
export function follow(points: ArrayLike<ArrayLike<number>>): BuiltCost {
  const line = listOf("follow: points", points).map((point, k) => finiteVector(`follow: points[${k}]`, point));
  line.forEach((point, k) => {
    const mayHaveHeading = k === line.length - 1;
    if (point.length === 2 || (point.length === 3 && mayHaveHeading)) return;
    refuse(`follow: points[${k}]`, mayHaveHeading ? "[x, y] or [x, y, heading]" : "[x, y]", point);
  });
  const end = goal(line[line.length - 1]);
  return withStructure(end, { ...structureOf(end), line });
}
