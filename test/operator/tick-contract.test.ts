import { goal } from "../../runtime/index.js";
import { tickContract } from "../core/tick-contract.js";
import { cartPole, disc, LinearPlant, loadBlind, puck } from "./constrained/plant.js";

// prettier-ignore
for (const [name, equation, start, places] of [
  ["a puck with constraints", puck({ obstacles: [disc([0, 0], 0.6)] }), [-2, 0.1, 0, 0], [[2, 0], [0, 2]]],
  ["a pole on a cart", cartPole(), [0, 0, 0, 0], [[1.2], [-1.2]]],
] as const) {
  const { low, high } = equation.constraints.control;
  tickContract({
    name,
    period: 0.02,
    load: () => loadBlind(equation),
    plant() {
      const plant = new LinearPlant(equation, [...start]);
      const isAtRest = () => Math.hypot(...plant.state.slice(2)) < 0.01;
      return Object.assign(plant, { isAtRest, isAt: (n) => plant.distanceTo(places[n]) < 0.15 });
    },
    goals: places.map((place) => goal(place, { curvature: 100 })),
    seconds: { trip: 20, stop: 6 },
    keepsAbsoluteLimits: (command) => command.every((entry, j) => entry >= low[j] && entry <= high[j]),
  });
}
