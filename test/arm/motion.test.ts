// Limits, tracking and straight moves, in closed loop on a plant of the tests' own.
import { setFlagsFromString } from "node:v8";
import test from "ava";
import fc from "fast-check";
import { seededRandom } from "../../runtime/core/numerics/random.js";
import { goal, loadArm, reach } from "../../runtime/index.js";
import { boxedNumbers, bytesPerCall } from "../support/allocation.js";
import { assertClose, assertRefuses } from "../support/assertions.js";
import { apart, AWAY, HOME, jointsWith, rigOf, shipped } from "./support.js";

/** The straight way there from HOME is through the post. */
const BEHIND = [-1, -0.9, 1.2, 0, 0, 0];
const DOWN = [1, 0, 0, 0];
const [LEFT, RIGHT] = [
  [0.45, -0.3, 0.2],
  [0.45, 0, 0.35],
];

for (const [period, jerk] of [
  [0.001, 5000],
  [0.004, 60],
  [0.1, 1000],
]) {
  test(`the limits and the margin hold through any calls, at a period of ${period} s and a jerk of ${jerk}`, async (t) => {
    const calls = [
      ...[HOME, AWAY, BEHIND].map((end) => (rig) => rig.send(goal(end))),
      (rig) => rig.runtime.fit(reach(LEFT)),
      (rig) => rig.runtime.fit(reach(RIGHT, { straight: true })),
      (rig) => rig.runtime.cancel(),
      ...[{ speed: 0 }, { speed: 0.7 }, {}, {}].map((limits) => (rig) => rig.runtime.setLimits(limits)),
    ];
    const events = fc.array(fc.tuple(fc.nat(calls.length - 1), fc.integer({ min: 1, max: 900 })), {
      minLength: 8,
      maxLength: 12,
    });
    const property = fc.asyncProperty(fc.noShrink(fc.noBias(events)), async (list) => {
      const rig = await rigOf({ period, acceleration: 10, joints: jointsWith({ jerk }) });
      await rig.send(goal(BEHIND));
      for (const [call, milliseconds] of list) {
        rig.run(milliseconds / 1000);
        await calls[call](rig);
      }
      rig.runtime.setLimits({});
      await rig.send(goal(AWAY));
      t.deepEqual([rig.finish(), rig.plant.faults.slice(0, 3)], ["arrived", []]);
      t.true(rig.plant.leastGap >= 0.0025, `${rig.plant.leastGap}`);
    });
    await fc.assert(property, { seed: 1, numRuns: 8 });
  });
}

test("corners are rounded, and `path` is the trajectory that the ticks then give", async (t) => {
  const rig = await rigOf();
  await rig.send(goal(BEHIND));
  for (const wait of [0, 0.4]) {
    rig.run(wait);
    const { times, states, velocities, accelerations } = rig.runtime.path(rig.plant.state, rig.time, { steps: 10_000 });
    t.true(velocities.slice(20, -20).every((rates) => Math.hypot(...rates) > 0.4));
    t.true(
      accelerations.every((row) => row.every((entry) => Math.abs(entry) <= 4)) &&
        Math.hypot(...velocities.at(-1)) === 0,
    );
    states.slice(0, wait ? undefined : 20).forEach((state, n) => {
      assertClose(t, [rig.time, ...rig.plant.state], [times[n], ...state], 1e-9);
      rig.tick();
    });
  }
  t.is(rig.says(), "arrived");
});

test("a target that is dragged is followed without stopping", async (t) => {
  const rig = await rigOf();
  await rig.send(reach(LEFT));
  rig.finish();
  for (let step = 1; step <= 40; step++) {
    await rig.send(reach([0.45, -0.3 + 0.01 * step, 0.2]));
    rig.run(0.048);
  }
  t.true(apart(rig.plant.tool.position, [0.45, 0.1, 0.2]) < 0.03 && rig.plant.faults.length === 0);
});

for (const [what, change] of Object.entries({ "a delay of 40 ms": { delay: 5 }, "a lag of 30 ms": { lag: 0.03 } })) {
  test(`an arm with ${what} and noisy readings arrives promptly, and clear`, async (t) => {
    const [rig, random] = [await rigOf(), seededRandom(1)];
    Object.assign(rig.plant, change);
    rig.read = () => rig.plant.state.map((angle) => angle + 1e-4 * random.normal());
    for (const end of [BEHIND, AWAY, HOME]) {
      await rig.send(goal(end));
      const due = rig.runtime.path(rig.plant.state, rig.time).times.at(-1);
      t.is(rig.finish(), "arrived");
      t.true(rig.time < due + 0.6, `${rig.time - due} s late`);
    }
    t.deepEqual(rig.plant.faults, []);
  });
}

test("an arm whose encoders have 12 bits arrives", async (t) => {
  const [rig, count] = [await rigOf(), (2 * Math.PI) / 4096];
  rig.read = () => rig.plant.state.map((angle) => count * Math.round(angle / count));
  // No reading is within 0.001 rad of a pose that lies between two counts on every joint.
  const end = AWAY.map((angle) => count * (Math.round(angle / count) + 0.5));
  await rig.send(goal(end));
  const due = rig.runtime.path(rig.plant.state).times.at(-1);
  rig.run(20, () => rig.runtime.progress(rig.read()) !== "moving");
  t.deepEqual([rig.runtime.progress(rig.read()), rig.plant.faults], ["arrived", []]);
  t.true(rig.time < due + 1.5 && apart(rig.plant.state, end) < 2e-3);
});

test("a path that is too long to give whole brakes to rest", async (t) => {
  const rig = await rigOf({ period: 0.001, acceleration: 0.1 }, HOME, { limits: { speed: 0.02 } });
  await rig.send(goal(AWAY));
  const { states, controls } = rig.runtime.path(HOME, 0, { steps: 5000 });
  t.true(apart(states.at(-1), AWAY) > 1 && Math.hypot(...controls.at(-1)) < 0.003);
});

test("an arm that is pushed brakes, and goes on from where it is", async (t) => {
  const rig = await rigOf();
  await rig.send(goal(BEHIND));
  rig.run(0.2);
  rig.plant.state[1] -= 0.4;
  t.deepEqual([rig.finish(), rig.plant.faults], ["arrived", []]);
});

test("an arm that starts within its margin or past its range comes out, and no nearer", async (t) => {
  const rig = await rigOf({}, HOME.with(2, -0.3));
  const { position } = rig.plant.tool;
  rig.plant.cell = [{ kind: "sphere", centre: position.with(2, position[2] + 0.112), radius: 0.05 }];
  await rig.runtime.setCell(rig.plant.cell as never);
  await rig.send(goal(AWAY));
  t.is(rig.finish(), "arrived");
  t.true(rig.plant.leastGap > 0.001 && rig.plant.leastGap < 0.003, `${rig.plant.leastGap}`);
});

test("an arm far outside a narrowed range is brought back", async (t) => {
  const { joints } = shipped("arm6").arm;
  const rig = await rigOf({ joints: joints.with(5, { ...joints[5], low: 1.9 }) });
  await rig.runtime.fit(goal(AWAY));
  t.is(rig.finish(), "arrived");
});

test("a straight move keeps to its line and turns evenly, through a pause", async (t) => {
  const rig = await rigOf({ joints: jointsWith({ jerk: 200 }) });
  await rig.send(reach(LEFT, { orientation: DOWN }));
  rig.finish();
  await rig.runtime.fit(reach(RIGHT, { orientation: [Math.cos(0.3), Math.sin(0.3), 0, 0], straight: true }));
  const onLine = () => {
    const { position, orientation } = rig.plant.tool;
    const share = (position[1] - LEFT[1]) / (RIGHT[1] - LEFT[1]);
    assertClose(
      t,
      position,
      LEFT.map((at, k) => at + share * (RIGHT[k] - at)),
      1e-4,
    );
    assertClose(t, orientation.map(Math.abs), [Math.cos(0.3 * share), Math.sin(0.3 * share), 0, 0], 1e-3);
  };
  rig.run(0.4, onLine);
  rig.runtime.setLimits({ speed: 0 });
  rig.run(1, onLine);
  t.true(rig.plant.isAtRest() && rig.says() === "paused");
  rig.runtime.setLimits({});
  t.deepEqual([rig.finish(onLine), rig.plant.faults], ["arrived", []]);
  t.true(apart(rig.plant.tool.position, RIGHT) < 1e-3);
});

test("a straight move that cannot be made says why", async (t) => {
  const rig = await rigOf();
  await rig.send(reach([-0.5, -0.3, 0.3]));
  rig.finish();
  rig.run(0.1);
  const line = (point) => rig.runtime.fit(reach(point, { straight: true }));
  t.regex((await line([-0.5, 0.3, 0.3])).message, /\d+ % of the way along, .* and "post" would be/);
  await rig.runtime.setCell([]);
  t.like(await line([0.5, 0.3, 0.3]), { status: "unreachable", adopted: false });
  await assertRefuses(t, () => reach(LEFT, { straight: 1 as never }), "bad-cost", /straight must be true or false/);
});

// Some functions run once in a move, and V8 would otherwise take hundreds of moves to optimise them.
setFlagsFromString("--interrupt-budget=2000");

for (const simd of [true, false]) {
  test.serial(
    `a tick allocates nothing while it searches, turns and follows a line, ${simd ? "with" : "without"} SIMD`,
    async (t) => {
      const [runtime, other] = [await loadArm(shipped("arm6"), { simd }), await loadArm(shipped("arm6"), { simd })];
      await runtime.fit(reach([-0.5, 0.3, 0.3], { orientation: DOWN }));
      await other.fit(reach([-0.2, -0.3, 0.6], { straight: true }));
      const [x, out, times] = [new Float64Array(6), new Float64Array(6), boxedNumbers(400, (n) => 0.008 * n)];
      const [runtimes, starts] = [[runtime, other], [0.6, 0.8].map((pan) => Float64Array.of(pan, -0.9, 1.2, 0, 0, 0))];
      // The start changes each time, so each move needs a new search.
      const loop = () => {
        for (let run = 0; run < 4; run++) {
          x.set(starts[run >> 1]);
          for (let n = 0; n < 400; n++) {
            runtimes[run & 1].control(x, times[n], out);
            for (let j = 0; j < 6; j++) x[j] += 0.0079 * out[j];
          }
        }
      };
      const bytes = await bytesPerCall(loop, 1600, 60);
      t.true(bytes < 4, `${bytes} bytes a call`);
      t.is(other.progress(x), "arrived");
    },
  );
}
