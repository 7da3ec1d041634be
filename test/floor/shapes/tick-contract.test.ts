import { goal } from "../../../runtime/index.js";
import { tickContract } from "../../core/tick-contract.js";
import { apart, floorOf, runtimeOn } from "../support.js";
import { car, rover, turnBetween } from "./support.js";

const [ACROSS, UP] = [8, 6];
const PILLAR = [3, 2.4, 3.6, 3.4];
const poses = [
  [5.5, 3, 0],
  [4, 4.8, 1],
  [2.5, 1, -1],
];

/** A base that ramps to each command over one period and then holds it, integrated in small steps. */
function plantOf(robot) {
  const isCar = robot.drive === "car";
  const state = [1, 3, 0, 0, 0];
  const faults: string[] = [];
  // Points 2 cm apart round the outline. A pillar or a wall cannot get far between them.
  const outline = robot.footprint.flatMap(([x, y], k) => {
    const [toX, toY] = robot.footprint.at(k - 1);
    const count = Math.ceil(Math.hypot(toX - x, toY - y) / 0.02);
    return Array.from({ length: count }, (_, n) => [x + (n / count) * (toX - x), y + (n / count) * (toY - y)]);
  });
  const touches = (cos, sin) =>
    outline.some((point) => {
      const x = state[0] + cos * point[0] - sin * point[1];
      const y = state[1] + sin * point[0] + cos * point[1];
      return (
        Math.min(x, y, ACROSS - x, UP - y) < 0 || (x > PILLAR[0] && y > PILLAR[1] && x < PILLAR[2] && y < PILLAR[3])
      );
    });
  function obey(command, seconds) {
    const from = state.slice(-2);
    const [a, b] = command.map((entry, k) => Math.abs(entry - from[k]) / robot.period);
    const effort = Math.max(a / robot.acceleration, b / (robot.steeringRate ?? robot.turnAcceleration));
    if (!(effort < 1 + 1e-6)) faults.push(`${effort} of its acceleration at ${state}`);
    for (let k = 0, dt = seconds / 6; k < 6; k++) {
      const share = Math.min(((k + 0.5) * dt) / robot.period, 1);
      const [v, second] = from.map((entry, axis) => entry + share * (command[axis] - entry));
      const turn = dt * (isCar ? (v * Math.tan(second)) / robot.wheelbase : second);
      state[0] += dt * v * Math.cos(state[2] + turn / 2);
      state[1] += dt * v * Math.sin(state[2] + turn / 2);
      state[2] += turn;
      if (touches(Math.cos(state[2]), Math.sin(state[2]))) faults.push(`a touch at ${state}`);
    }
    state.splice(-2, 2, ...command);
  }
  const isAtRest = () => Math.hypot(state[3], isCar ? 0 : state[4]) < 1e-9;
  const isAt = (index) => apart(state, poses[index]) < 0.1 && turnBetween(state[2], poses[index][2]) < 0.06;
  return { state, faults, obey, isAtRest, isAt };
}

for (const bundle of [rover, car]) {
  const { speed, reverse, period, turnRate, steering, wheelbase, lateralAcceleration } = bundle.robot;
  tickContract({
    name: bundle.name,
    period,
    load: () => runtimeOn(floorOf(ACROSS, UP, [PILLAR]), undefined, { bundle }),
    plant: () => plantOf(bundle.robot),
    goals: poses.map((pose) => goal(pose)),
    seconds: { trip: 30, stop: 2 },
    latest: 2,
    keepsAbsoluteLimits: ([v, second]) =>
      v <= speed &&
      -v <= reverse &&
      Math.abs(second) <= (steering ?? turnRate) &&
      !((v * v * Math.abs(Math.tan(second))) / wheelbase > lateralAcceleration + 1e-9),
  });
}
