import type { World } from "../collision/world.js";
import type { Polyline } from "../search/polyline.js";
import type { Motion } from "./motion.js";

/** Keeps a trajectory that ends at rest and is known to be clear, and extends it along a route. It allocates nothing. */
export interface Follower {
  /** Its clock, and its trajectory in whatever coordinates it uses. */
  readonly motion: Motion;
  /** Writes the joints' pose at the time `motion.parameter`. */
  place(pose: Float64Array): void;
  /** Writes bounds on the joints' rates. */
  boundRates(rates: Float64Array): void;
  /** Goes on along the route. False if it is at rest and cannot. */
  proceed(world: World): boolean;
  /** Brakes to rest in a way that is known to be clear. */
  stop(world: World): void;
  /** Whether the rest of the route is clear in a new world. If not, it brakes. */
  recheck(world: World): boolean;
  follow(route: Polyline): void;
}
