import { obstacleCost, type Random, seededRandom } from "thetaflow";
import { restingAt, type World } from "../world.js";
import { missOf } from "./cost.js";
import type { Task } from "./task.js";

/** Of this many places clear of obstacles, a robot starts at the farthest from its goal. */
const CHOICES = 3;
const MOST_TRIES = 60;

/** Draws states at rest, clear of the obstacles, and with some way to go. */
export function startsOf(world: World, task: Task): (random: Random) => Float64Array {
  const { obstacles, positions, A } = world.equation;
  const [q, miss] = [obstacleCost(obstacles), missOf(world, task)];
  const anywhere = (random: Random): Float64Array =>
    Float64Array.from(restingAt(world, () => random.uniform(0.03, 0.97)));
  // From far away, a robot with inertia does best to go fast and straight, through the obstacles.
  const choices = positions < A.length ? 1 : CHOICES;
  const sampler = seededRandom(0);
  const costs = Array.from({ length: 128 }, () => q(anywhere(sampler)));
  const clear = 0.97 * Math.min(...costs) + 0.03 * Math.max(...costs);

  return (random) => {
    let best: Float64Array | undefined;
    for (let tries = 0, found = 0; tries < MOST_TRIES && found < choices; tries++) {
      const x = anywhere(random);
      if (q(x) > clear) continue;
      found++;
      if (!best || miss(x) > miss(best)) best = x;
    }
    return best ?? anywhere(random);
  };
}
