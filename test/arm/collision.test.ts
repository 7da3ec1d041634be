// Both kernels, and the proof of an edge, against the plant's own geometry.
import test from "ava";
import fc from "fast-check";
import { Body } from "../../runtime/arm/collision/body.js";
import { withCell, worldOf } from "../../runtime/arm/collision/changes.js";
import { SimdChecker } from "../../runtime/arm/collision/simd.js";
import { seededRandom } from "../../runtime/core/numerics/random.js";
import { framesOf, gapOf } from "./plant.js";
import { HOME, randomArm, shipped } from "./support.js";

const simd = await SimdChecker.load();

/** Runs `check` on random arms, with a source of their poses. */
const forArms = (numRuns, check) =>
  fc.assert(
    fc.property(fc.nat(), (seed) => {
      const random = seededRandom(seed);
      const arm = randomArm(random);
      check(arm, () => Float64Array.from(arm.joints, ({ low, high }) => random.uniform(low, high)));
    }),
    { seed: 1, numRuns },
  );

test("the least gap is the plant's, and both kernels agree with it on what is clear", (t) => {
  const verdicts = new Set();
  t.truthy(simd);
  forArms(40, (arm, draw) => {
    const worlds = [worldOf(arm), worldOf(arm, simd)];
    for (let n = 0; n < 15; n++) {
      const pose = draw();
      const gap = gapOf(arm, pose);
      t.true(Math.abs(worlds[0].clearanceAt(pose) - gap) < 1e-9);
      if (Math.abs(gap - arm.margin) > 1e-5) for (const world of worlds) t.is(world.isClear(pose), gap > arm.margin);
      verdicts.add(gap > arm.margin);
    }
  });
  t.is(verdicts.size, 2);
});

test("an edge that passes keeps three quarters of the margin all along, and one with the margin to spare passes", (t) => {
  const counts = [0, 0];
  forArms(40, (arm, draw) => {
    const worlds = [worldOf(arm), worldOf(arm, simd)];
    for (let n = 0; n < 12; n++) {
      const [from, to] = [draw(), draw()];
      if (!worlds[0].isClear(from) || !worlds[0].isClear(to)) continue;
      // The first test holds `clearanceAt` to the plant.
      let gap = Infinity;
      for (let k = 0; k <= 600; k++)
        gap = worlds[0].clearanceAt(
          from.map((angle, j) => angle + (k / 600) * (to[j] - angle)),
          [0, 0],
          gap,
        );
      for (const world of worlds)
        t.true(world.isEdgeClear(from, to) ? gap > 0.749 * arm.margin : gap < 1.5 * arm.margin);
      counts[Number(gap > arm.margin)]++;
    }
  });
  t.true(Math.min(...counts) > 20, `${counts}`);
});

test("an arm that overlaps one shape may leave it, but not through another", (t) => {
  const { arm } = shipped("arm6");
  const [start, end] = [HOME, HOME.with(0, 1)].map((pose) => Float64Array.from(pose));
  const ballAt = (pose, radius) => ({ kind: "sphere", centre: framesOf(arm, pose).at(-1).position, radius }) as const;
  const [held, passed] = [ballAt(start, 0.1), ballAt(HOME.with(0, 1.3), 0.001)];
  for (const kernel of [simd, undefined]) {
    const verdicts = [[held], [held, passed]].map((cell) => {
      const world = withCell(worldOf(arm, kernel), cell);
      const before = world.clearanceAt(start);
      world.keepGapsOf(start);
      const mayLeave = world.isEdgeClear(start, end);
      world.keepMargins();
      t.deepEqual([world.clearanceAt(start), world.isClear(start)], [before, false]);
      return mayLeave;
    });
    t.deepEqual(verdicts, [true, false]);
  }
});

test("a body that takes its trees from an earlier one is the same as one built afresh", (t) => {
  forArms(20, (arm) => {
    const fewer = { ...arm, spheres: arm.spheres.slice(0, -2), selfPairs: [] };
    for (const [now, before] of [
      [arm, fewer],
      [fewer, arm],
    ]) {
      const [copied, fresh] = [new Body(now, new Body(before)), new Body(now)];
      t.deepEqual([copied.nodes, copied.children], [fresh.nodes, fresh.children]);
    }
  });
});
