import { goal, type FloorRuntime, seededRandom } from "thetaflow";
import { distanceBetween, type EditableMap } from "./map.js";

const [MOST_PLACES, MOST_DRAWS, MOST_REGIONS] = [120, 20_000, 6];
/** In radii: the room to ask for round a place, most first, and the distance between two places. */
const [GAPS, SPACING] = [[2, 1, 0.3], 5];

function scatter(runtime: FloorRuntime, { size }: EditableMap, gap: number): number[][] {
  const [random, { radius }] = [seededRandom(0), runtime.bundle.robot];
  const places: number[][] = [];
  for (let draws = 0; draws < MOST_DRAWS && places.length < MOST_PLACES; draws++) {
    const place = size.map((side) => random.uniform(0, side));
    if (runtime.clearance(place) < gap * radius) continue;
    if (places.every((other) => distanceBetween(place, other) > SPACING * radius)) places.push(place);
  }
  return places;
}

/** Places to start from and to go to, all in the map's largest connected region, from left to right. */
export async function findPlaces(runtime: FloorRuntime, map: EditableMap): Promise<number[][]> {
  let unsorted: number[][] = [];
  for (const gap of GAPS) if (unsorted.length < 2) unsorted = scatter(runtime, map, gap);
  let largest: number[][] = [];
  for (let regions = 0; regions < MOST_REGIONS && unsorted.length > largest.length; regions++) {
    await runtime.fit(goal(unsorted[0]));
    const region = unsorted.filter((place) => runtime.value(place, 0) < Infinity);
    if (region.length > largest.length) largest = region;
    unsorted = unsorted.slice(1).filter((place) => !region.includes(place));
  }
  if (largest.length > 0) return largest.sort((a, b) => a[0] - b[0]);
  const [robot, floor] = [2 * runtime.bundle.robot.radius, map.size.map((side) => side.toFixed(1)).join(" m by ")];
  throw new Error(
    `A robot ${robot} m wide fits nowhere on this map of ${floor} m. Check its scale, and that the floor is white.`,
  );
}
