import { readFile } from "node:fs/promises";
import test from "ava";
import { distanceBetween, EditableMap, FREE, OCCUPIED } from "../../examples/demo/floor/map.js";
import { FloorSimulation } from "../../examples/demo/floor/simulation.js";
import { loadFloor } from "../../runtime/index.js";
import { distanceToSolid, readMap } from "../../runtime/floor/maps/node.js";

const example = (path: string) => new URL(`../../examples/${path}`, import.meta.url);
const office = await readMap(example("maps/office.yaml"));

/** In cells of 0.1 m. */
const gridOf = (width: number, height: number, cellAt: (x: number, y: number) => number = () => 0) => {
  const data = new Int8Array(width * height).map((_, n) => cellAt(n % width, Math.floor(n / width)));
  return { width, height, resolution: 0.1, origin: [0, 0, 0], data };
};

async function planned(simulation: FloorSimulation) {
  await simulation.plans.finished();
  return simulation;
}

const load = async (name: string) => loadFloor(await readFile(example(`bundles/${name}.msgpack`)));
const open = async (grid, name = "cart") => planned(await FloorSimulation.create(await load(name), grid));

/** No tick passes during a plan, so a run does not depend on the machine's speed. */
async function run(simulation: FloorSimulation, seconds: number, watch = () => {}) {
  for (let tick = 0; tick < 20 * seconds; tick++, watch()) await (await planned(simulation)).tick();
}

for (const name of ["cart", "rover", "car"]) {
  test(`left alone in the office, ${name} gets about, tracks people by its laser, and touches nothing`, async (t) => {
    const simulation = await open(office, name);
    const { runtime, body, people, map } = simulation;
    runtime.setMovers = () => t.fail("it is told of the people");
    const goals = new Set();
    let [leastGap, walked, tracks, onPeople] = [Infinity, 0, 0, 0];
    await run(simulation, 45, () => {
      goals.add(simulation.goal);
      for (const { position, radius, velocity } of people) {
        leastGap = Math.min(leastGap, distanceToSolid(map, position, 0.3) - radius);
        walked += 0.05 * Math.hypot(...velocity);
      }
      for (const track of runtime.tracks()) {
        tracks++;
        if (people.some(({ position }) => distanceBetween(position, track.position) < 0.5)) onPeople++;
      }
    });
    t.is(simulation.contacts, 0);
    t.true(body.travelled > 20, `${body.travelled} m`);
    t.true(leastGap > 0 && walked > people.length * 20, `${leastGap} m from a wall, over ${walked} m`);
    // A track coasts for a second after its person has gone out of sight.
    t.true(tracks > 200 && onPeople > 0.8 * tracks, `${onPeople} of ${tracks}`);
    t.true(goals.size > 1, "it picks goals of its own");
  });
}

test("a wall across the floor cuts the goal off until it is erased", async (t) => {
  const simulation = await open(gridOf(100, 20));
  const statuses = [];
  for (const cell of [OCCUPIED, FREE]) {
    simulation.changeMap(simulation.map.paint({ from: [5, 0], to: [5, 2], radius: 0.01, cell, spared: [] }));
    statuses.push((await planned(simulation)).report.status);
  }
  t.deepEqual(statuses, ["unreachable", "ok"]);
});

test("a wall is not drawn on a robot", (t) => {
  const map = new EditableMap(gridOf(40, 40));
  const spared = [{ position: [2, 2], radius: 0.3 }];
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
  t.true(simulation.discs.length > 3);
  for (const { position } of simulation.discs) t.true(position[0] > 4 && position[0] < 16);
  t.is(simulation.report.status, "ok");
});

test("a person beside a rectangle is no contact, though within the disc that holds it", async (t) => {
  const simulation = await open(gridOf(60, 40), "rover");
  const [x, y] = simulation.pose;
  simulation.runtime.control = () => Float64Array.of(0, 0);
  simulation.addPerson([x + 2, y]);
  const contacts = [];
  // Half of the rover's width and a person's radius make 0.51 m.
  for (const aside of [0.52, 0.5]) {
    Object.assign(simulation.people[0], { position: [x, y + aside], walk() {} });
    await simulation.tick();
    contacts.push(simulation.contacts);
  }
  t.deepEqual(contacts, [0, 1]);
});

test("a contact with a wall or a person is counted once, however long it lasts", async (t) => {
  const simulation = await open(gridOf(100, 20));
  const [x, y] = simulation.pose;
  simulation.runtime.control = () => Float64Array.of(1, 0);
  simulation.map.paint({ from: [x + 4, 0], to: [x + 4, 2], radius: 0.01, cell: OCCUPIED, spared: [] });
  t.true(simulation.addPerson([x + 2, y]));
  t.false(simulation.addPerson([x + 2.1, y]));
  simulation.people[0].walk = () => {};
  await run(simulation, 6.5);
  t.is(simulation.contacts, 2);
});
