// What each kind of robot adds to a Node process, from the import of the built package to the end of one trip.
//
//     npm run bench:memory -- [flags for node]
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { section, table } from "./operator/speed/markdown.js";

const RUNS = 5;

const linear = (name: string, options: string): string => `
  const { createStepper, goal, loadOperator } = await import("thetaflow");
  const runtime = await loadOperator(shipped("${name}"), ${options});
  await runtime.fit(goal([1.5, 0.2, 0].slice(0, runtime.bundle.equation.positions), { curvature: 10 }));
  const [x, u] = [new Float64Array(runtime.dimension).fill(-1.7, 0, 1), new Float64Array(runtime.controls)];
  const stepper = createStepper(runtime.bundle.equation, 0.02);
  for (let tick = 0; tick < 500; tick++) stepper.step(x, runtime.control(x, 0.02 * tick, u));`;

/** Plain JavaScript, since a TypeScript loader in the process would be weighed too. Each leaves a `runtime`. */
const programs: Record<string, string> = {
  "A busy loop, with no thetaflow": `
    let runtime = [];
    for (let n = 0; n < 1e6; n++) runtime = [Math.sqrt(n), runtime.length];`,
  "A floor: `cart` in the office": `
    const { goal, loadFloor } = await import("thetaflow");
    const { readMap, SimulatedRobot } = await import("thetaflow/maps");
    const runtime = await loadFloor(shipped("cart"));
    await runtime.setMap(await readMap("examples/maps/office.yaml"));
    await runtime.fit(goal([22.8, 14.6]));
    const robot = new SimulatedRobot(runtime.bundle.robot, [1, 4.4, 0]);
    while (runtime.progress(robot.state) === "moving") robot.obey(runtime.control(robot.state, robot.time));`,
  "An arm: `arm6`": `
    const { loadArm, reach } = await import("thetaflow");
    const [runtime, angles] = [await loadArm(shipped("arm6")), [2, -1.5, 1, 0, 0, 0]];
    await runtime.fit(reach([0.4, -0.3, 0.3]));
    for (let t = 0, { period } = runtime.bundle.arm; runtime.progress(angles) === "moving"; t += period) {
      runtime.control(angles, t).forEach((rate, joint) => (angles[joint] += rate * period));
    }`,
  "Linear and exact: `free2`": linear("free2", "{ period: 0.02 }"),
  "Linear and learned: `drone6`": linear("drone6", "{ period: 0.02 }"),
  "With constraints: `quad12`": linear("quad12", "{ period: 0.02 }"),
};

/** Only Linux says which pages are files. They are Node's own code, which other processes share. */
const weighed = (program: string): string => `
  import { readFileSync } from "node:fs";
  import { getHeapSpaceStatistics } from "node:v8";
  const shipped = (name) => readFileSync("examples/bundles/" + name + ".msgpack");
  const status = () => (process.platform === "linux" ? readFileSync("/proc/self/status", "utf8") : "");
  const weigh = () => ({
    resident: process.memoryUsage.rss(),
    code: 1024 * (/RssFile:\\s*(\\d+)/.exec(status())?.[1] ?? 0),
    young: getHeapSpaceStatistics().find((space) => space.space_name === "new_space").physical_space_size,
    held: process.memoryUsage().heapUsed + process.memoryUsage().external,
  });
  gc();
  const before = weigh();
  ${program}
  const after = weigh();
  globalThis.kept = runtime;
  // Array buffers are swept on another thread.
  for (const pause of [0, 50]) await new Promise((resolve) => setTimeout(resolve, pause)).then(() => gc());
  after.held = weigh().held;
  console.log(JSON.stringify(Object.keys(before).map((key) => after[key] - before[key])));`;

/** The medians, in bytes. */
function measure(program: string): number[] {
  const args = [...process.argv.slice(2), "--expose-gc", "--input-type=module", "--eval", weighed(program)];
  const cwd = fileURLToPath(new URL("..", import.meta.url));
  const runs = Array.from({ length: RUNS }, (): number[] =>
    JSON.parse(String(execFileSync(process.execPath, args, { cwd }))),
  );
  return runs[0].map((_, k) => runs.map((run) => run[k]).sort((a, b) => a - b)[RUNS >> 1]);
}

const rows = Object.entries(programs).map(([title, program]) => {
  const [resident, code, young, held] = measure(program);
  return [
    title,
    ...[resident, code, young, held, resident - code - young - held].map((bytes) => (bytes / 1e6).toFixed(1)),
  ];
});

console.log(
  section(
    "Memory added to a Node process",
    `In MB, as the median of ${RUNS} fresh processes. The last four columns add up to the first.`,
    table(["", "Resident", "Node's code", "Young generation", "Held by objects", "The rest"], rows),
  ),
);
