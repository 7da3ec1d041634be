import { readFile } from "node:fs/promises";
import { setImmediate } from "node:timers/promises";
import test from "ava";
import { distanceBetween, EditableMap, OCCUPIED } from "../../examples/demo/floor/map.js";
import { FloorSimulation } from "../../examples/demo/floor/simulation.js";
import { Vehicle } from "../../examples/demo/floor/vehicle.js";
import { loadRuntime } from "../../runtime/index.js";
import { distanceToSolid, readMap } from "../../runtime/floor/maps/node.js";

const example = (path: string) => new URL(`../../examples/${path}`, import.meta.url);
const cart = await readFile(example("bundles/cart.msgpack"));
const office = await readMap(example("maps/office.yaml"));

/** In cells of 0.1 m. */
const gridOf = (width: number, height: number, cellAt: (x: number, y: number) => number = () => 0) => {
  const data = new Int8Array(width * height).map((_, n) => cellAt(n % width, Math.floor(n / width)));
  return { width, height, resolution: 0.1, origin: [0, 0, 0], data };
};

async function planned(simulation: FloorSimulation) {
  while ([simulation.own, ...simulation.others].some(({ planning }) => planning)) await setImmediate();
  return simulation;
}

const open = async (grid) => planned(await FloorSimulation.create(await loadRuntime(cart), grid));

/** No tick passes during a plan, so a run does not depend on the machine's speed. */
async function run(simulation: FloorSimulation, seconds: number, isDone = () => false) {
  for (let tick = 0; tick < 20 * seconds && !isDone(); tick++) (await planned(simulation)).tick();
}

test("left alone in the office, every robot and person gets about, and nothing is touched", async (t) => {
  const simulation = await open(office);
  const { own, others, people, map } = simulation;
  t.deepEqual([others.length, people.length], [5, 4]);
  let [leastGap, walked] = [Infinity, 0];
  await run(simulation, 60, () => {
    for (const { position, radius, velocity } of people) {
      leastGap = Math.min(leastGap, distanceToSolid(map, position, 0.3) - radius);
      walked += 0.05 * Math.hypot(...velocity);
    }
    return false;
  });
  for (const { vehicle } of [own, ...others]) {
    t.is(vehicle.contacts, 0);
    t.true(vehicle.body.travelled > 25, `${vehicle.body.travelled} m`);
  }
  t.true(leastGap > 0 && walked > 4 * 25, `${leastGap} m from a wall, over ${walked} m`);
  t.true(simulation.plans > 1, "the user's robot picks goals of its own");
});

test("a wall across the floor cuts the goal off, and a reset takes it away", async (t) => {
  const simulation = await open(gridOf(100, 20));
  const { map } = simulation;
  simulation.changeMap(map.paint({ from: [5, 0], to: [5, 2], radius: 0.01, cell: OCCUPIED, spared: [] }));
  t.is((await planned(simulation)).own.report.status, "unreachable");
  simulation.reset();
  t.is((await planned(simulation)).own.report.status, "ok");
  t.true(distanceBetween(simulation.route.at(-1), simulation.own.goal) < 0.1);
});

test("a wall is not drawn on a robot", (t) => {
  const map = new EditableMap(gridOf(40, 40));
  const spared = [{ position: [2, 2], velocity: [0, 0], radius: 0.3 }];
  map.paint({ from: [0, 0], to: [4, 4], radius: 0.2, cell: OCCUPIED, spared });
  t.true(distanceToSolid(map, [2, 2], 1) > 0.3);
  t.is(distanceToSolid(map, [3, 3], 1), 0);
});

test("a border of unknown cells is cut off, and a map that cannot be drawn is refused", (t) => {
  const map = new EditableMap(
    gridOf(50, 40, (x, y) => (x < 10 || x > 39 || y < 5 || y > 24 ? -1 : x === 11 && y === 7 ? 100 : 0)),
  );
  t.deepEqual([map.width, map.height, map.data.indexOf(100), map.data.includes(-1)], [30, 20, 61, false]);
  t.throws(() => new EditableMap(gridOf(5, 5, () => -1)), { message: /unknown/ });
  t.throws(() => new EditableMap(gridOf(4097, 1)), { message: /at most 4096 cells a side, not 4097 by 1/ });
});

test("everyone starts in the largest of a map's separate rooms", async (t) => {
  const simulation = await open(gridOf(200, 80, (x) => (x === 40 || x === 160 ? 100 : 0)));
  t.true(simulation.movers.length > 3);
  for (const { position } of simulation.movers) t.true(position[0] > 4 && position[0] < 16);
  t.is(simulation.own.report.status, "ok");
});

test("a contact with a wall or a mover is counted once, however long it lasts", async (t) => {
  const { robot } = (await loadRuntime(cart)).bundle;
  const blind = { setMovers() {}, control: (_x, _t, out) => Object.assign(out, [1, 0]) };
  const [vehicle, map] = [new Vehicle(blind, robot, [1, 1]), gridOf(100, 20, (x) => (x === 50 ? 100 : 0))];
  const movers = [vehicle, { position: [3, 1], velocity: [0, 0], radius: 0.2 }];
  for (let tick = 0; tick < 130; tick++) {
    vehicle.steer(movers);
    vehicle.move();
    vehicle.countContacts(map, movers);
  }
  t.is(vehicle.contacts, 2);
});

test("a race across the office starts level, without the other robots, and is close", async (t) => {
  const simulation = await open(office);
  await run(simulation, 2);
  simulation.people = [];
  simulation.setRace(256);
  const { ours, theirs } = (await planned(simulation)).race;
  t.deepEqual(theirs.vehicle.body.state, ours.vehicle.body.state);
  t.is(simulation.others.length, 0);
  await run(simulation, 60, () => simulation.lastRace !== undefined);
  t.deepEqual([ours.arrived, theirs.arrived, ours.contacts], [true, true, 0]);
  // A wide gap would mean a strawman or an unfair score.
  t.true(Math.abs(theirs.seconds / ours.seconds - 1) < 0.2, `${ours.seconds} s against ${theirs.seconds} s`);
});
