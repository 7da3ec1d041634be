import test from "ava";
import { bestOf, follow, goal } from "../../runtime/index.js";
import { assertRefuses } from "../support/assertions.js";
import { apart, cart, drive, fill, floorOf, omni, robotAt, runtimeOn, twoRooms } from "./support.js";

const pairs = (...numbers) => numbers.flatMap((x, k) => (k % 2 ? [] : [[x, numbers[k + 1]]]));

function distanceTo(line, [x, y]) {
  const toSide = ([ax, ay], [bx, by]) => {
    const share = ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2);
    const along = Math.min(Math.max(share, 0), 1);
    return Math.hypot(ax + along * (bx - ax) - x, ay + along * (by - ay) - y);
  };
  return Math.min(...line.slice(1).map((point, k) => toSide(line[k], point)));
}

async function trackOf(line, { grid = floorOf(10, 7), from = line[0], bundle = cart, each = () => undefined } = {}) {
  const runtime = await runtimeOn(grid, undefined, { bundle });
  const report = await runtime.fit(follow(line));
  const [robot, track] = [robotAt(runtime, from), []];
  const says = await drive(runtime, robot, grid, 60, () => (track.push([...robot.state]), each(runtime, robot)));
  return { says, track, robot, report, passes: (place) => track.some((state) => apart(state, place) < 0.15) };
}

const lines = {
  lanes: pairs(1, 1, 6, 1, 6, 1.3, 1, 1.3, 1, 1.6, 6, 1.6),
  "a loop that crosses itself and ends where it began": pairs(2, 2, 5, 5, 5, 2, 2, 5, 2, 2),
  "out and back": pairs(2, 2, 5, 3, 2, 2),
  "a circle": Array.from({ length: 200 }, (_, k) => [4 + Math.cos(k / 30), 3 + Math.sin(k / 30)]),
};

for (const bundle of [cart, omni]) {
  for (const [name, line] of Object.entries(lines)) {
    test(`${bundle.name} keeps to ${name}`, async (t) => {
      const { says, track, passes } = await trackOf(line, { bundle });
      t.is(says, "arrived");
      const worst = Math.max(...track.map((state) => distanceTo(line, state)));
      t.true(worst < 0.08, `${worst} m`);
      t.true(line.every(passes));
    });
  }

  test(`${bundle.name} leaves a line only to get round a box, a patch and someone who stands on it`, async (t) => {
    const [grid, line] = [floorOf(20, 6, [[4, 2.6, 4.6, 3.4]]), pairs(1, 3, 19, 3)];
    const each = (runtime, robot) => {
      runtime.setMovers([{ position: [15, 3], velocity: [0, 0], radius: 0.3 }]);
      return robot.ticks === 40 && runtime.updateMap(fill(grid, [9, 2, 9.2, 5], 100));
    };
    const { says, track } = await trackOf(line, { grid, bundle, each });
    t.is(says, "arrived");
    t.true(track.every((state) => apart(state, [15, 3]) > 0.52));
    t.true(
      track.every(
        ([x, y]) => Math.abs(y - 3) < 0.1 || [4.3, 9.1].some((at) => Math.abs(x - at) < 1.5) || Math.abs(x - 14) < 3,
      ),
    );
  });
}

test("it goes first to the start of the line, ends with its heading, and predicts all that", async (t) => {
  const line = [
    [8, 2],
    [8, 5],
    [6.5, 5, -1],
  ];
  const runtime = await runtimeOn(twoRooms());
  await runtime.fit(follow(line));
  // A path never yields, so its detour is planned by ticks alone.
  const { states } = runtime.path([1, 5.5]);
  t.true(line.every((place) => states.some((state) => apart(state, place) < 0.35)));
  const { says, robot } = await trackOf(line, { grid: twoRooms(), from: [1, 5.5] });
  t.true(says === "arrived" && Math.cos(robot.state[2] + 1) > Math.cos(0.05));
  t.is(robot.ticks, states.length - 1);
});

test('where the line goes on in a closed room it says "unreachable", and skips nothing', async (t) => {
  const grid = floorOf(10, 7, [[5, 0, 5.1, 7]]);
  const { says, report } = await trackOf(pairs(1, 2, 8, 2, 8, 4, 1, 4), { grid });
  t.deepEqual([says, report.status], ["unreachable", "unreachable"]);
});

test("route gives the way to a goal, or the rest of a line, without driving it", async (t) => {
  const runtime = await runtimeOn(twoRooms());
  t.deepEqual(runtime.route([1, 1.5]), []);
  for (const cost of [goal([9, 1.5]), follow(pairs(1, 1.5, 9, 1.5))]) {
    await runtime.fit(cost);
    const route = runtime.route([1, 1.5]);
    t.deepEqual([route[0], route.at(-1)], pairs(1, 1.5, 9, 1.5));
    t.true(route.slice(1).every((point, k) => apart(point, route[k]) < 0.22 && Math.abs(point[1] - 1.5) < 0.15));
  }
});

test("a wrong line names its cause", async (t) => {
  const runtime = await runtimeOn(twoRooms());
  const refusals = [
    [() => follow([]), "bad-cost", /not empty/],
    [
      () =>
        follow([
          [1, 1, 0],
          [2, 2],
        ]),
      "bad-cost",
      /points\[0\] must be \[x, y\]/,
    ],
    [() => bestOf(follow(pairs(1, 1, 2, 2)), goal([3, 3])), "bad-cost", /cannot be combined/],
    [() => runtime.fit(follow(pairs(1, 1, 1e9, 1))), "over-limit", /at most/],
  ];
  for (const [call, code, message] of refusals) await assertRefuses(t, call, code, message);
});
