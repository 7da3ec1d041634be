// A cell and a payload that change at run time.
import test from "ava";
import { SimdChecker } from "../../runtime/arm/collision/simd.js";
import { goal, reach } from "../../runtime/index.js";
import { assertRefuses } from "../support/assertions.js";
import { framesOf, gapOf } from "./plant.js";
import { apart, HOME, rigOf } from "./support.js";

const table = { kind: "plane", name: "table", point: [0, 0, -0.02], normal: [0, 0, 1] } as const;
const wall = { kind: "box", name: "wall", centre: [0.6, 0, 0.2], size: [0.5, 0.04, 0.4] } as const;
const [LEFT, RIGHT] = [
  [0.5, -0.45, 0.2],
  [0.5, 0.45, 0.2],
];
const to = (point) => reach(point, { orientation: [1, 0, 0, 0] });

async function atLeft(cell, changes = {}) {
  const rig = await rigOf(changes);
  await rig.runtime.setCell((rig.plant.cell = cell));
  await rig.send(to(LEFT));
  rig.finish();
  return rig;
}

test("the next tick brakes for a wall in the way, and the arm then goes round it", async (t) => {
  const rig = await atLeft([table]);
  await rig.send(to(RIGHT));
  rig.run(0.12);
  const speed = Math.hypot(...rig.plant.rates);
  await rig.runtime.setCell((rig.plant.cell = [table, wall]));
  rig.run(0.016);
  t.true(rig.plant.rates[0] < speed);
  t.deepEqual([rig.finish(), rig.plant.faults], ["arrived", []]);
  t.true(apart(rig.plant.tool.position, RIGHT) < 1e-3);
});

test("a cell that changes at every tick, out of the way, changes no command", async (t) => {
  const [quiet, busy] = [await atLeft([table]), await atLeft([table])];
  for (const rig of [quiet, busy]) await rig.send(to(RIGHT));
  for (let tick = 0; tick < 100; tick++) {
    await busy.runtime.setCell([table, { kind: "sphere", centre: [0, tick / 100, 2], radius: 0.1 }]);
    for (const rig of [quiet, busy]) rig.tick();
  }
  t.deepEqual(busy.plant.state, quiet.plant.state);
});

test.serial(
  "a tick's collision checks are bounded, however near the route passes and as the cell changes",
  async (t) => {
    const { runtime, tick, says } = await rigOf({ period: 0.001, margin: 1e-3 });
    // The tool sweeps along a ceiling, and so its edges take a thousand poses each to prove.
    const top = Math.max(...runtime.posture(HOME).spheres.map(({ centre, radius }) => centre[2] + radius));
    const cell = [{ kind: "plane", point: [0, 0, top + 0.002], normal: [0, 0, -1] }] as const;
    await runtime.setCell(cell);
    await runtime.fit(goal(HOME.with(0, -2)));
    const { check } = SimdChecker.prototype;
    let [poses, most] = [0, 0];
    SimdChecker.prototype.check = function (probe) {
      poses += probe.poses.length;
      return check.call(this, probe);
    };
    t.teardown(() => void (SimdChecker.prototype.check = check));
    for (let n = 0; n < 10_000 && says() === "moving"; n++) {
      if (n % 7 === 6 && n < 500) await runtime.setCell(cell);
      poses = 0;
      tick();
      most = Math.max(most, poses);
    }
    t.is(says(), "arrived");
    t.true(most <= 1200, `${most}`);
  },
);

test("a goal that a new cell covers is unreachable until it is clear again", async (t) => {
  const rig = await atLeft([table]);
  await rig.send(to(RIGHT));
  await rig.runtime.setCell([table, { kind: "sphere", centre: RIGHT, radius: 0.05 }]);
  t.is(rig.finish(), "unreachable");
  await rig.runtime.setCell([table]);
  t.is(rig.finish(), "arrived");
});

test("a payload is kept clear, is named in a refusal, and is let go", async (t) => {
  const rig = await atLeft([table, wall]);
  const { arm } = rig.plant;
  await rig.runtime.setPayload([{ kind: "box", centre: [0, 0, 0.08], size: [0.2, 0.06, 0.16] }]);
  // The box's corners, as points of the last link.
  const corners = [-0.1, 0.1].flatMap((x) => [-0.03, 0.03].map((y) => [x, y, 0.16]));
  const tips = corners.map((position) =>
    framesOf(
      { ...arm, joints: [{ ...arm.joints[0], origin: arm.tool }], tool: { position, orientation: [0, 0, 0, 1] } },
      [0],
    ).at(-1),
  );
  rig.plant.arm = {
    ...arm,
    spheres: [...arm.spheres, ...tips.map(({ position }) => ({ link: 6, centre: position, radius: 0 }))],
  };
  t.true(gapOf(rig.plant.arm, rig.plant.state, [table]) < 0.061);
  await rig.send(to(RIGHT));
  t.deepEqual([rig.finish(), rig.plant.faults], ["arrived", []]);
  const low = to([0.5, 0.45, 0.1]);
  t.regex((await rig.send(low)).message, /the payload and "table" would touch/);
  void rig.runtime.setPayload([]);
  t.is((await rig.send(low)).status, "ok");
});

test("each payload has its own cover, whichever came before", async (t) => {
  const { runtime } = await rigOf();
  const cube = (side) => [{ kind: "box", centre: [0, 0, 0.05], size: [side, side, side] }] as const;
  const radii = [];
  for (const shapes of [cube(0.02), [], cube(0.02), cube(0.04), cube(0.02)]) {
    await runtime.setPayload(shapes);
    radii.push(runtime.posture(HOME).spheres[8]?.radius);
  }
  t.deepEqual(radii, [radii[0], undefined, radii[0], radii[3], radii[0]]);
  t.true(radii[0] > 0.017 && radii[3] > 0.034);
});

test("a payload may touch what the problem says that it may", async (t) => {
  const rig = await atLeft([table], { mayTouch: [["table", "payload"]] });
  await rig.runtime.setPayload([{ kind: "sphere", centre: [0, 0, 0.2], radius: 0.05 }]);
  t.is((await rig.send(to(RIGHT))).status, "ok");
});

test("forks begin with their parent's cell and payload, and then each has its own", async (t) => {
  const { runtime, plant } = await rigOf();
  const ball = { kind: "sphere", name: "ball", centre: plant.tool.position, radius: 0.1 } as const;
  const before = runtime.fork();
  await runtime.setCell([ball]);
  const after = runtime.fork();
  await runtime.setCell([]);
  await before.setPayload([{ kind: "capsule", from: [0, 0, 0], to: [0, 0, 0.1], radius: 0.02 }]);
  const reports = await Promise.all([runtime, before, after].map((each) => each.fit(goal(HOME))));
  t.deepEqual(
    reports.map(({ status }) => status),
    ["ok", "ok", "unreachable"],
  );
  t.deepEqual(
    [runtime, before].map((each) => each.posture(HOME).spheres.length),
    [8, 9],
  );
});

test("a wrong shape is named, and changes nothing", async (t) => {
  const { runtime } = await rigOf();
  const { clearance } = runtime.posture(HOME);
  const faults = [
    [wall, /must be a list of at most 128 shapes/],
    [[wall, null], /\[1\] must be a shape/],
    [[{ ...wall, kind: "cube" }], /\[0\]\.kind must be one of plane, box/],
    [[{ ...wall, center: [0, 0, 0] }], /has no key "center": a box takes/],
    [[{ ...wall, size: [1, 0, 1] }], /\.size must be a list of 3, each a positive/],
    [[{ ...wall, centre: [0, NaN, 0] }], /\.centre must be/],
    [[{ ...table, normal: [0, 0, 0] }], /normal must not be zero/],
  ] as const;
  for (const [shapes, message] of faults) {
    await assertRefuses(t, () => runtime.setCell(shapes as never), "bad-input", message);
    await assertRefuses(t, () => runtime.setPayload(shapes as never), "bad-input", message);
  }
  await assertRefuses(t, () => runtime.setPayload([table]), "bad-input", /payload\[0\]\.kind must be box/);
  t.is(runtime.posture(HOME).clearance, clearance);
});
