import { readFile } from "node:fs/promises";
import { setImmediate } from "node:timers/promises";
import test from "ava";
import { Camera } from "../../examples/demo/arm/camera.js";
import { ArmSimulation } from "../../examples/demo/arm/simulation.js";
import { solidsOf } from "../../examples/demo/arm/solids.js";
import { loadRuntime } from "../../runtime/index.js";
import { assertClose } from "../support/assertions.js";

const arm6 = await readFile(new URL("../../examples/bundles/arm6.msgpack", import.meta.url));

async function run(simulation: ArmSimulation, ticks: number) {
  while (simulation.planning) await setImmediate();
  for (let tick = 0; tick < ticks && simulation.progress === "moving"; tick++) simulation.tick();
}

const toolOf = ({ runtime, angles }: ArmSimulation) => runtime.posture(angles).tool.position;

test("the arm reaches its first target, and follows one that is dragged through the post", async (t) => {
  const simulation = new ArmSimulation(await loadRuntime(arm6));
  await run(simulation, 2000);
  assertClose(t, toolOf(simulation), simulation.target, 2e-3);
  const statuses = [-0.4, -0.25, 0, 0.25, 0.3].map((y) => ({ y, status: "" }));
  for (const entry of statuses) {
    simulation.command([-0.5, entry.y, 0.3]);
    await run(simulation, 40);
    entry.status = simulation.report.status;
  }
  await run(simulation, 2000);
  t.deepEqual(
    statuses.map(({ status }) => status),
    ["ok", "ok", "unreachable", "ok", "ok"],
  );
  assertClose(t, toolOf(simulation), [-0.5, 0.3, 0.3], 2e-3);
  assertClose(t, simulation.path.at(-1), [-0.5, 0.3, 0.3], 2e-3);
  t.true(simulation.leastClearance > 0);
});

test("a point is picked where it is drawn, however far the view is turned", (t) => {
  for (const turn of [0, 0.4, 9, -9]) {
    const camera = new Camera(1.3).turned(turn, turn);
    assertClose(t, camera.unproject(camera.project([0.3, -0.5, 0.2]), 0.2), [0.3, -0.5, 0.2], 1e-12);
  }
});

test("a box is drawn turned by its orientation", (t) => {
  const quarterTurn = [0, 0, Math.SQRT1_2, Math.SQRT1_2];
  const faces = solidsOf({ kind: "box", centre: [1, 0, 0], size: [2, 4, 6], orientation: quarterTurn });
  const far = [0, 1, 2].map((k) => Math.max(...faces.flatMap(({ points }) => points.map((point) => point[k]))));
  t.is(faces.length, 6);
  assertClose(t, far, [3, 1, 3], 1e-12);
});
