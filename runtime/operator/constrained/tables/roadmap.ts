// A probabilistic roadmap among the rest points, which leads round the obstacles once the plan is over.
import type { Box } from "../../../../formats/bundle.js";
import { seededRandom } from "../../../core/numerics/random.js";
import { settings } from "../settings.js";
import { RestRegion } from "../tick/rest-region.js";
import type { Geometry, Roadmap } from "./tables.js";

/** Admissible rest points over the domain. Those drawn inside an obstacle end up round it, where routes turn. */
function* samplesOf(geometry: Geometry, region: RestRegion, domain: Box): Generator<Float64Array> {
  const { centre, moves, low, high } = geometry.rest;
  const random = seededRandom(0);
  for (let n = 0; n < settings.roadmap.samples; n++) {
    const drawn = centre.slice();
    for (let k = 0; k < geometry.positions; k++) {
      const row = moves.subarray(k * drawn.length);
      const place = random.uniform(Math.max(domain.low[k], low[k]), Math.min(domain.high[k], high[k]));
      const step = row[k] > 0 ? (place - drawn[k]) / row[k] : 0;
      drawn.forEach((entry, i) => (drawn[i] = entry + step * row[i]));
    }
    const found = [settings.waypointInsets, settings.goalInsets].map((insets) => {
      const point = drawn.slice();
      return region.project(point, insets) && point;
    });
    const point = found.find(Boolean);
    if (point) yield point;
  }
}

/** By Floyd and Warshall's method. `edges[i][j]`, for j < i, is Infinity where there is none. */
function shortestRoutes(edges: readonly (readonly number[])[]): Float64Array {
  const count = edges.length;
  const lengths = Float64Array.from(edges.flatMap((row, i) => edges.map((other, j) => row[j] ?? other[i] ?? 0)));
  for (let k = 0; k < count; k++) {
    for (let i = 0; i < count; i++) {
      for (let j = 0; j < count; j++) {
        lengths[i * count + j] = Math.min(lengths[i * count + j], lengths[i * count + k] + lengths[k * count + j]);
      }
    }
  }
  return lengths;
}

export function roadmapOf(given: Geometry, domain: Box): Roadmap {
  const geometry = { ...given, obstacles: [...given.obstacles, ...given.softObstacles], softObstacles: [] };
  const region = new RestRegion(geometry);
  const [nodes, edges]: [Float64Array[], number[][]] = [[], []];
  /** For each node, a label of its connected part. */
  let parts: number[] = [];
  for (const point of geometry.obstacles.length > 0 ? samplesOf(geometry, region, domain) : []) {
    const row = nodes.map((node) => {
      region.trace(node, point);
      return region.segment.share === 1 ? region.length : Infinity;
    });
    const seen = new Set(parts.filter((_, n) => row[n] < Infinity));
    if (nodes.length >= settings.roadmap.kept && seen.size === 1) continue;
    parts = [...parts.map((part) => (seen.has(part) ? nodes.length : part)), nodes.length];
    edges.push(row);
    if (nodes.push(point) === settings.roadmap.mostNodes) break;
  }
  return { nodes, lengths: shortestRoutes(edges) };
}
