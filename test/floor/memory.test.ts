import test from "ava";
import { follow, goal } from "../../runtime/index.js";
import { SimulatedLaser, Walker } from "../../runtime/floor/maps/index.js";
import { boxedNumbers, bytesPerCall, collect, turn } from "../support/allocation.js";
import { cart, fill, floorOf, omni, runtimeOn, twoRooms } from "./support.js";

const crowd = [2, 4, 6, 8].map((x) => ({ position: [x, 0.8 * x], velocity: [0.01, -0.2], radius: 0.3 }));

for (const [name, { movers = [], line, ...options }] of Object.entries({
  "the cart": { bundle: cart },
  "the cart with late commands, among movers": { bundle: cart, delay: 0.15, movers: crowd },
  "the cart on a line, with a laser and a dead band": {
    deadBand: { speed: 0.05 },
    line: [
      [1, 3.5],
      [4.5, 3.5],
    ],
  },
  "the omni by pursuit": { bundle: { ...omni, policy: undefined } },
})) {
  test.serial(`control(x, t, out) allocates nothing: ${name}`, async (t) => {
    const runtime = await runtimeOn(twoRooms(), [8, 3.5], options);
    if (line) await runtime.fit(follow(line));
    if (line) await runtime.addScan(new SimulatedLaser().scan(twoRooms(), [1, 3.5, 0]));
    const [{ states }, out, calls] = [runtime.path([1, 3.5]), new Float64Array(2), 1000];
    // On a line, the robot cannot jump back to the start, so it stays short of the end.
    if (line) states.length = 10;
    const times = boxedNumbers(calls, (n) => 0.05 * (n % states.length));
    const loop = () => {
      for (let n = 0; n < calls; n++) runtime.control(states[n % states.length], times[n], out);
    };
    runtime.setMovers(movers);
    // The loop is optimised only once it has run for a while.
    for (let round = 0; round < (movers.length > 0 ? 3 : 30); round++) loop();
    const bytes = await bytesPerCall(loop, calls, movers.length > 0 ? 40 : 200);
    t.true(bytes < 2, `${bytes} bytes a call`);
  });
}

async function heldBytes() {
  for (let pass = 0; pass < 3; pass++) collect(await turn());
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

test.serial("memory stays flat over 10,000 patches and goals, with forks that come and go", async (t) => {
  const grid = floorOf(2.5, 2.5);
  const runtime = await runtimeOn(grid, [2, 2]);
  const change = async (from, to) => {
    for (let n = from; n < to; n++) {
      await runtime.updateMap(fill(grid, [1, 1, 1.2, 1.2], 100 * (n % 2)));
      await (n % 500 === 0 ? runtime.fork() : runtime).fit(goal([2, 0.5 + (n % 15) / 10]));
      if (n % 500 === 499) collect();
    }
  };
  await change(0, 1000);
  const before = await heldBytes();
  await change(1000, 6000);
  // A leak of 100 bytes a call would be 1 MB.
  t.true((await heldBytes()) - before < 5e5);
});

test.serial("memory stays flat over thousands of scans of people who come and go", async (t) => {
  const [grid, laser] = [floorOf(6, 6), new SimulatedLaser({ rays: 120 })];
  const runtime = await runtimeOn(grid, [5, 5]);
  const walker = new Walker(
    [
      [1, 1],
      [5, 1.5],
      [30, 3],
    ],
    { loop: true, speed: 1.3 },
  );
  const scan = async (from, to) => {
    for (let n = from; n < to; n++)
      await runtime.addScan({ ...laser.scan(grid, [3, 3, n], walker.discsAt(n / 10)), time: n / 10 });
  };
  await scan(0, 2000);
  const before = await heldBytes();
  await scan(2000, 7000);
  // Keeping each scan would be 6 MB.
  t.true((await heldBytes()) - before < 3e5);
});

test.serial("a fork costs its plan, and no copy of the map", async (t) => {
  const runtime = await runtimeOn(floorOf(30, 30, [], 0.025), [2, 2]);
  const before = await heldBytes();
  const forks = Array.from({ length: 4 }, () => runtime.fork());
  for (const fork of forks) await fork.fit(goal([9, 9]));
  const each = ((await heldBytes()) - before) / forks.length;
  // The map takes 3 bytes for each of its 1.44 million cells, and a plan 8 bytes for each 16.
  t.true(each < 1e6, `${each} bytes`);
});
