// Drives the shipped cart across an office, from the map's ROS files, in simulation.
//
//     npx tsx examples/drive.ts
import { readFile } from "node:fs/promises";
import { goal, loadFloor } from "thetaflow";
import { readMap, SimulatedRobot } from "thetaflow/maps";

const START = [1, 4.4, 0];
const GOAL = [22.8, 14.6];
const MOST_SECONDS = 120;

const runtime = await loadFloor(await readFile(new URL("bundles/cart.msgpack", import.meta.url)));
const map = await readMap(new URL("maps/office.yaml", import.meta.url));
await runtime.setMap(map);

const report = await runtime.fit(goal(GOAL), { from: START });
if (report.status !== "ok") throw new Error(report.message);
console.log(`Planned from [${START.join(", ")}] to [${GOAL.join(", ")}] in ${report.timings.totalMs.toFixed(0)} ms`);

// On a real robot the state comes from localisation, and the command goes to the wheels.
const robot = new SimulatedRobot(runtime.bundle.robot, START);
let clearance = robot.gapOn(map);
while (runtime.progress(robot.state) === "moving" && robot.time < MOST_SECONDS) {
  robot.obey(runtime.control(robot.state, robot.time));
  clearance = Math.min(clearance, robot.gapOn(map));
  if (robot.ticks % 60 > 0) continue;
  const [x, y, , speed] = Array.from(robot.state, (entry) => entry.toFixed(1).padStart(4));
  console.log(`${robot.time.toFixed(0).padStart(4)} s  at ${x}, ${y}  ${speed} m/s`);
}

const trip = `${robot.time.toFixed(1)} s and ${robot.travelled.toFixed(1)} m`;
console.log(`${runtime.progress(robot.state)} after ${trip}, with a least clearance of ${clearance.toFixed(2)} m`);
console.log("Try a map of your own: npx thetaflow drive MAP.yaml");
await runtime.dispose();
