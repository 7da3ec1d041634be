import { readFile } from "node:fs/promises";
import test from "ava";
import { Box3 } from "three";
import { centreOf } from "../../examples/demo/arm/cell.js";
import { shapeModel } from "../../examples/demo/arm/drawing.js";
import { ArmSimulation } from "../../examples/demo/arm/simulation.js";
import { loadArm } from "../../runtime/index.js";
import { assertClose } from "../support/assertions.js";

const arm6 = await readFile(new URL("../../examples/bundles/arm6.msgpack", import.meta.url));

/** Gives the least clearance on the way. */
async function run(simulation: ArmSimulation, ticks: number) {
  await simulation.plans.finished();
  let least = Infinity;
  for (let tick = 0; tick < ticks && simulation.progress === "moving"; tick++) {
    simulation.tick();
    least = Math.min(least, simulation.runtime.posture(simulation.angles).clearance);
  }
  return least;
}

const toolOf = ({ runtime, angles }: ArmSimulation) => runtime.posture(angles).tool.position;

test("the arm reaches its first target, and follows one that is dragged through the post", async (t) => {
  const simulation = await ArmSimulation.create(await loadArm(arm6));
  await run(simulation, 2000);
  assertClose(t, toolOf(simulation), simulation.target, 2e-3);
  const statuses = [-0.4, -0.25, 0, 0.25, 0.3].map((y) => ({ y, status: "" }));
  for (const entry of statuses) {
    simulation.command([-0.5, entry.y, 0.3]);
    t.true((await run(simulation, 40)) > 0);
    entry.status = simulation.report.status;
  }
  t.true((await run(simulation, 2000)) > 0);
  t.deepEqual(
    statuses.map(({ status }) => status),
    ["ok", "ok", "unreachable", "ok", "ok"],
  );
  assertClose(t, toolOf(simulation), [-0.5, 0.3, 0.3], 2e-3);
  assertClose(t, simulation.path.at(-1), [-0.5, 0.3, 0.3], 2e-3);
});

test("an obstacle that is dragged onto the path is avoided, and one on the target makes it unreachable", async (t) => {
  const simulation = await ArmSimulation.create(await loadArm(arm6));
  await run(simulation, 0);
  const [post, lamp] = ["post", "lamp"].map((name) => simulation.cell.findIndex((shape) => shape.name === name));
  const [midway, { target }] = [simulation.path[50], simulation];
  simulation.moveShape(lamp, target);
  await run(simulation, 0);
  t.is(simulation.report.status, "unreachable");

  simulation.moveShape(lamp, midway);
  simulation.moveShape(post, [2, 2, 0]);
  assertClose(t, centreOf(simulation.cell[post]), [2, 2, 0], 1e-12);
  t.true((await run(simulation, 3000)) > 0);
  assertClose(t, toolOf(simulation), target, 2e-3);
  const nearest = Math.min(...simulation.path.map((point) => Math.hypot(...point.map((x, k) => x - midway[k]))));
  t.true(nearest > 0.16, `the path passes ${nearest} m from the lamp's centre`);
});

test("shapes are drawn at their size, and turned as they are given", (t) => {
  const cases = [
    [{ kind: "box", centre: [1, 0, 0], size: [2, 4, 6], orientation: [0, 0, Math.SQRT1_2, Math.SQRT1_2] }, [2, 1, 3]],
    [{ kind: "cylinder", from: [1, 1, 1], to: [5, 1, 1], radius: 0.5 }, [2, 0.5, 0.5]],
    [{ kind: "capsule", from: [1, 1, 1], to: [1, 1, 5], radius: 0.5 }, [0.5, 0.5, 2.5]],
  ] as const;
  for (const [shape, corner] of cases) {
    assertClose(t, new Box3().setFromObject(shapeModel(shape, 1), true).max.toArray(), corner, 1e-6);
  }
});
