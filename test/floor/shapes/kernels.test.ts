// The pieces that have a closed form or a plain twin to answer to.
import test from "ava";
import fc from "fast-check";
import { solveDefinite } from "../../../runtime/core/numerics/dense.js";
import { seededRandom } from "../../../runtime/core/numerics/random.js";
import { Step } from "../../../runtime/floor/drives/motion.js";
import { SimulatedRobot } from "../../../runtime/floor/maps/index.js";
import { poseAt } from "../../../runtime/floor/shapes/arc.js";
import { BandedSystem, NEXT } from "../../../runtime/floor/shapes/band/system.js";
import { Connection } from "../../../runtime/floor/shapes/search/connect.js";
import { Move } from "../../../runtime/floor/shapes/search/move.js";
import { Vehicle } from "../../../runtime/floor/shapes/vehicle.js";
import { assertClose } from "../../support/assertions.js";
import { between } from "../support.js";
import { anyCar, anyShaped, car, turnBetween } from "./support.js";

test("a car with its steering held drives round its turning circle", (t) => {
  const robot = new SimulatedRobot(car.robot, [0, 0, 0]);
  robot.state[4] = 0.3;
  for (let tick = 1; tick <= 100; tick++) robot.obey([Math.min(1, 0.05 * tick), 0.3]);
  const radius = 0.33 / Math.tan(0.3);
  const turn = 4.5 / radius;
  assertClose(t, robot.state, [radius * Math.sin(turn), radius * (1 - Math.cos(turn)), turn, 1, 0.3], 1e-6);
  t.is(robot.excesses, 0);
});

test("whatever a car is asked for, what it does is within its limits", (t) => {
  const holds = (robot, seed) => {
    const [asked, told, random] = [
      new SimulatedRobot(robot, [0, 0]),
      new SimulatedRobot(robot, [0, 0]),
      seededRandom(seed),
    ];
    for (let tick = 0, wish = [0, 0]; tick < 200; tick++) {
      if (tick % 25 === 0) wish = [3 * random.normal(), random.normal()];
      asked.obey(wish);
      told.obey(asked.state.subarray(3));
    }
    return asked.excesses > 0 && told.excesses === 0;
  };
  t.notThrows(() => fc.assert(fc.property(anyCar, fc.nat(), holds), { seed: 1, numRuns: 60 }));
});

test("a connection ends on its pose, within the turning radius, and backs up only if the robot can", (t) => {
  const anyPose = fc.tuple(between(-4, 4), between(-4, 4), between(-9, 9));
  const holds = (robot, reverses, from, to) => {
    const vehicle = new Vehicle({ ...robot, reverse: reverses ? 0.3 : 0 }).limitTo(new Step(robot.period));
    const [connection, rest, pose] = [new Connection(vehicle), new Move(vehicle).set(0, 0), poseAt(...from)];
    const radius = vehicle.isCar ? vehicle.turningRadius : 0;
    if (!(connection.find(pose, rest, poseAt(...to), rest, radius, Infinity) < Infinity)) return false;
    for (const arc of connection.arcs) pose.along(pose, arc, 1);
    const isDrivable = ({ length, turn }) =>
      Math.abs(turn) * radius <= Math.abs(length) + 1e-9 && (reverses || length >= 0);
    const miss = Math.hypot(pose.x - to[0], pose.y - to[1]) + turnBetween(pose.heading, to[2]);
    return miss < 1e-3 && connection.arcs.every(isDrivable);
  };
  t.notThrows(() =>
    fc.assert(fc.property(anyShaped, fc.boolean(), anyPose, anyPose, holds), { seed: 1, numRuns: 500 }),
  );
});

test("the banded solver agrees with a dense one", (t) => {
  const [knots, random] = [5, seededRandom(1)];
  const size = NEXT * (knots - 1);
  const [system, matrix, rhs] = [new BandedSystem(knots), new Float64Array(size * size), new Float64Array(size)];
  system.begin(true);
  for (let term = 0; term < 80; term++) {
    const row = Array.from({ length: 2 * NEXT }, () => (random.uniform() < 0.5 ? random.normal() : 0));
    const [at, value, weight] = [NEXT * (term % (knots - 1)), random.normal(), random.uniform(0.1, 5)];
    Object.assign(system, { at, value, weight }).row.set(row);
    system.addSquare();
    // The first knot is fixed.
    const free = Array.from({ length: size }, (_, k) => row[k + NEXT - at] ?? 0);
    free.forEach((a, i) => free.forEach((b, j) => (matrix[i * size + j] += weight * a * b)));
    free.forEach((a, i) => (rhs[i] -= weight * a * value));
  }
  for (let i = 0; i < size; i++) matrix[i * size + i] += 0.5;
  system.solve(knots, new Float64Array(NEXT).fill(0.5));
  assertClose(t, system.step.subarray(NEXT), solveDefinite(matrix, rhs), 1e-10);
});
