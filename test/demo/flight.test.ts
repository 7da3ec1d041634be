import { readFile } from "node:fs/promises";
import test from "ava";
import { Flight, FLIGHT_TICKS } from "../../examples/demo/operator/flight/simulation.js";
import { worldOf } from "../../examples/demo/operator/world.js";
import { loadOperator } from "../../runtime/index.js";
import { assertClose } from "../support/assertions.js";
import { doubleIntegrator, exactBundle } from "../support/bundles.js";

const quad12 = await readFile(new URL("../../examples/bundles/quad12.msgpack", import.meta.url));

async function open(source, horizon: number) {
  const runtime = await loadOperator(source, { period: horizon / FLIGHT_TICKS });
  return new Flight(runtime, worldOf(runtime.bundle));
}

async function run(flight: Flight, ticks: number, watch = () => {}) {
  for (let tick = 0; tick < ticks; tick++, watch()) {
    await flight.plans.finished();
    flight.tick();
  }
}

test("left alone, the quadrotor arrives at one goal after another, and keeps its constraints", async (t) => {
  const flight = await open(quad12, 3);
  const [reached, statuses] = [new Set(), new Set()];
  await run(flight, 1500, () => {
    statuses.add(flight.report.status);
    if (!flight.plans.busy && flight.progress === "arrived") reached.add(flight.goal);
  });
  t.true(reached.size >= 5, `${reached.size} goals`);
  t.deepEqual([[...statuses], flight.violations], [["ok"], 0]);
});

test("a goal that is dragged into the ball is moved out of it, and one dragged on through is reached", async (t) => {
  const flight = await open(quad12, 3);
  let nearest = Infinity;
  const watch = () => (nearest = Math.min(nearest, Math.hypot(...flight.state.subarray(0, 3))));
  for (let step = -8; step <= 8; step++) {
    flight.command([step / 5, 0.05, 0]);
    await run(flight, step === 0 ? 300 : 10, watch);
    if (step === 0) t.is(flight.report.moved?.length, 1);
  }
  await run(flight, 400, watch);
  assertClose(t, flight.state.subarray(0, 3), [1.6, 0.05, 0], 0.04);
  // The ball's radius and the margin.
  t.true(nearest >= 0.6 && nearest < 0.8, `${nearest} m`);
});

test("a system with one position moves along it, and its goal stays at rest", async (t) => {
  const equation = doubleIntegrator({ constraints: { control: { low: [-2], high: [2] } } });
  const flight = await open(exactBundle(equation), equation.horizon);
  flight.command([1, 2, 3]);
  await run(flight, 8 * FLIGHT_TICKS);
  assertClose(t, flight.state, [1, 0], 0.05);
});
