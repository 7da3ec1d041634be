// A 100 Hz loop on onnxruntime-node: a differential-drive robot among pillars, whose goals arrive while it runs.
//
//     npx tsx examples/agent.ts [path of a 2-D bundle commanded by velocity]
import { setTimeout as sleep } from "node:timers/promises";
import { differentialDrive, goal, loadOperator, obstacleCost } from "thetaflow/node";
import { MAX_ANGULAR, MAX_LINEAR, Robot } from "./robot.js";

const TICK_MS = 10;
const GOALS = [
  [2, 0],
  [-2, 0.2],
  [0.2, 1.9],
];
const MS_PER_GOAL = 3500;
const DRIVE = { lookAhead: 0.15, maxLinear: MAX_LINEAR, maxAngular: MAX_ANGULAR };

const source = process.argv[2] ?? new URL("bundles/obstacles2.msgpack", import.meta.url);
const runtime = await loadOperator(source, { period: TICK_MS / 1000, limits: { speed: MAX_LINEAR } });
const { equation } = runtime.bundle;
const pillars = obstacleCost(equation.kind === "control" ? equation.obstacles : []);
const robot = new Robot(-2, -0.6, 0);

/** The steered point, which is just ahead of the axle. */
const position = new Float64Array(2);
const velocity = new Float64Array(2);
const tally = { ticks: 0, missed: 0, obstacleCost: 0 };
let planBegan = 0;
let running = true;

/** Runs beside the loop, which keeps to the old plan until this one is adopted. */
async function onGoal(target: number[]): Promise<void> {
  const report = await runtime.fit(goal(target, { curvature: 10 }), { requireOk: true });
  if (report.adopted) planBegan = performance.now();
  console.log(`goal (${target.join(", ")}): ${report.status} in ${report.timings.totalMs.toFixed(1)} ms`);
  if (report.status !== "ok") console.warn(`  keeping the last plan: ${report.message}`);
}

function tick(now: number): void {
  position[0] = robot.x + DRIVE.lookAhead * Math.cos(robot.heading);
  position[1] = robot.y + DRIVE.lookAhead * Math.sin(robot.heading);
  if (runtime.plan && runtime.covers(position)) {
    runtime.control(position, (now - planBegan) / 1000, velocity);
  } else {
    velocity.fill(0);
  }
  robot.command = differentialDrive(velocity, robot.heading, DRIVE);
}

/** Ticks on a fixed schedule. A tick whose whole period has passed is counted as missed, and never made up. */
async function loop(): Promise<void> {
  for (let last = performance.now(), due = last; running; due += TICK_MS) {
    await sleep(Math.max(due - performance.now(), 0));
    const now = performance.now();
    const missed = Math.max(Math.floor((now - due) / TICK_MS), 0);
    due += missed * TICK_MS;
    robot.advance((now - last) / 1000);
    tick(now);
    tally.ticks += 1 + missed;
    tally.missed += missed;
    tally.obstacleCost += (pillars(position) * (now - last)) / 1000;
    last = now;
  }
}

/** Stands in for an operator or a task planner. */
async function dispatch(): Promise<void> {
  for (const target of GOALS) {
    await Promise.all([onGoal(target), sleep(MS_PER_GOAL)]);
    console.log(`  ended ${Math.hypot(position[0] - target[0], position[1] - target[1]).toFixed(2)} m away`);
  }
}

await Promise.all([loop(), dispatch().finally(() => (running = false))]);
console.log(`${tally.missed} of ${tally.ticks} ticks missed, on ${runtime.engine}`);
console.log(`obstacle cost paid: ${tally.obstacleCost.toFixed(2)}`);
await runtime.dispose();
