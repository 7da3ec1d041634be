import { goal } from "../../runtime/index.js";
import { tickContract } from "../core/tick-contract.js";
import { apart, cart, floorOf, omni, runtimeOn } from "./support.js";

const [ACROSS, UP] = [10, 6];
const PILLAR = [3, 2.2, 3.6, 3.4];
const places = [
  [6, 3],
  [4, 5],
  [2, 0.8],
];

/** A base that ramps to each command over one period and then holds it, integrated in small steps. */
function plantOf(robot) {
  const hasHeading = robot.drive === "differential";
  const state = hasHeading ? [1, 3, 0, 0, 0] : [1, 3, 0, 0];
  const faults: string[] = [];
  const gap = ([x, y]) => {
    const [left, bottom, right, top] = PILLAR;
    const toPillar = Math.hypot(Math.max(left - x, x - right, 0), Math.max(bottom - y, y - top, 0));
    return Math.min(toPillar, x, y, ACROSS - x, UP - y) - robot.radius;
  };
  function obey(command, seconds) {
    const from = state.slice(-2);
    const [a, b] = command.map((entry, k) => Math.abs(entry - from[k]) / robot.period);
    const effort = hasHeading
      ? Math.max(a / robot.acceleration, b / robot.turnAcceleration)
      : Math.hypot(a, b) / robot.acceleration;
    if (!(effort < 1 + 1e-6)) faults.push(`${effort} of its acceleration at ${state}`);
    for (let k = 0, dt = seconds / 10; k < 10; k++) {
      const share = Math.min(((k + 0.5) * dt) / robot.period, 1);
      const [first, second] = from.map((entry, axis) => entry + share * (command[axis] - entry));
      const heading = state[2] + (second * dt) / 2;
      state[0] += dt * (hasHeading ? first * Math.cos(heading) : first);
      state[1] += dt * (hasHeading ? first * Math.sin(heading) : second);
      if (hasHeading) state[2] += dt * second;
      if (gap(state) < 0) faults.push(`a touch at ${state}`);
    }
    state.splice(-2, 2, ...command);
  }
  const isAtRest = () => Math.hypot(...state.slice(-2)) < 1e-9;
  return { state, faults, obey, isAtRest, isAt: (index) => apart(state, places[index]) < 0.1 };
}

for (const bundle of [cart, omni]) {
  const { robot } = bundle;
  tickContract({
    name: bundle.name,
    period: robot.period,
    load: () => runtimeOn(floorOf(ACROSS, UP, [PILLAR]), undefined, { bundle }),
    plant: () => plantOf(robot),
    goals: places.map((place) => goal(place)),
    seconds: { trip: 25, stop: 2 },
    latest: 2,
    keepsAbsoluteLimits: ([first, second]) =>
      robot.drive === "differential"
        ? first <= robot.speed && -first <= robot.reverse && Math.abs(second) <= robot.turnRate
        : Math.hypot(first, second) <= robot.speed + 1e-12,
  });
}
