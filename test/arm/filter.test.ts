import test from "ava";
import fc from "fast-check";
import type { ArmSpec } from "../../formats/arm.js";
import { Contacts } from "../../runtime/arm/kinematics/contacts.js";
import { Solids } from "../../runtime/arm/kinematics/solids.js";
import { seededRandom } from "../../runtime/core/numerics/random.js";
import { ArmFilter } from "../../runtime/arm/filter.js";
import { Limiter } from "../../runtime/operator/linear/limiter.js";
import { armEquation } from "../../trainer/arm/problem/equation.js";
import { PoseSampler } from "../../trainer/arm/problem/room.js";
import { assertClose } from "../support/assertions.js";
import { randomArm, shipped } from "./support.js";

function filterOf(arm: ArmSpec) {
  const filter = new ArmFilter(arm, new Limiter(armEquation(arm)));
  return (angles: Float64Array, rates: Float64Array) => (filter.observe(angles), filter.apply(rates));
}

test("signed distances to each kind of shape, outside and in", (t) => {
  const turned = [0, 0, Math.SQRT1_2, Math.SQRT1_2];
  const rod = { from: [0, 0, 1], to: [0, 2, 1], radius: 0.5 };
  const solids = new Solids([
    { kind: "plane", point: [0, 0, 1], normal: [0, 0.6, 0.8] },
    { kind: "box", centre: [1, 0, 0], size: [2, 4, 6], orientation: turned },
    { kind: "sphere", centre: [1, 2, 3], radius: 1 },
    { kind: "cylinder", ...rod },
    { kind: "capsule", ...rod },
  ]);
  const cases = [
    [0, [50, 1, 0], -0.2],
    [1, [6, 5, 0], 5],
    [1, [1, 0.75, 0], -0.25],
    [2, [1, 5, 7], 4],
    [3, [3.5, 6, 1], 5],
    [3, [0, 1.9, 1], -0.1],
    [4, [3, 6, 1], 4.5],
    [4, [0, 1.9, 1], -0.5],
  ] as const;
  for (const [shape, point, distance] of cases) {
    solids.measure(shape, Float64Array.from(point), 0);
    assertClose(t, solids.distance, distance, 1e-12);
  }
});

test("each gap's gradient is its central difference", (t) => {
  for (let seed = 0; seed < 60; seed++) {
    const random = seededRandom(seed);
    const arm = randomArm(random);
    const [contacts, angles] = [new Contacts(arm), new PoseSampler(arm).any(random)];
    const gapsAt = (j, step) => (contacts.measure(angles.with(j, angles[j] + step)), contacts.gaps.slice());
    const sides = arm.joints.map((_, j) => [gapsAt(j, 1e-6), gapsAt(j, -1e-6)]);
    contacts.measure(angles);
    contacts.chain.placeTwists();
    const got = new Float64Array(contacts.gaps.length * angles.length);
    contacts.gaps.forEach((_, pair) => contacts.gradient(pair, got, pair * angles.length));
    const want = [...contacts.gaps].flatMap((_, pair) =>
      sides.map(([ahead, behind]) => (ahead[pair] - behind[pair]) / 2e-6),
    );
    // A plane's distance is rounded at 1e-13, which the step magnifies a million times.
    assertClose(t, got, want, 1e-6);
  }
});

/** Commands that a broken plan might give: straight at the nearest contact, or at random and far too fast. */
function hostile(contacts: Contacts, random, out: Float64Array) {
  contacts.chain.placeTwists();
  contacts.gradient(contacts.gaps.indexOf(contacts.clearance), out, 0);
  const noise = random.uniform() < 0.5 ? 0 : 30;
  return out.map((slope) => -200 * slope + noise * random.normal());
}

test("whatever is commanded, no gap closes at or between ticks, and no joint passes its range or rate", (t) => {
  let nearMisses = 0;
  const property = fc.property(fc.nat(), fc.constantFrom(0.002, 0.02, 0.25), (seed, period) => {
    const random = seededRandom(seed);
    const arm = randomArm(random, period);
    let angles = new PoseSampler(arm).find(random);
    fc.pre(angles !== undefined);
    const [filter, contacts] = [filterOf(arm), new Contacts(arm)];
    let least = contacts.clearanceAt(angles);
    for (let tick = 0; tick < 150; tick++) {
      const rates = hostile(contacts, random, new Float64Array(angles.length));
      filter(angles, rates);
      const after = (share) => angles.map((angle, j) => angle + share * period * rates[j]);
      for (const share of [0.25, 0.5, 0.75, 1]) least = Math.min(least, contacts.clearanceAt(after(share)));
      angles = after(1);
      const keeps = ({ low, high, rate }, j) =>
        angles[j] >= low && angles[j] <= high && Math.abs(rates[j]) <= rate + 1e-12;
      if (!arm.joints.every(keeps)) return false;
    }
    if (least < 1.5 * arm.margin) nearMisses++;
    return least >= arm.margin / 2 - 1e-9;
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
  t.true(nearMisses > 40, `only ${nearMisses} runs came near anything`);
});

test("a command that is not finite becomes none", (t) => {
  const { arm } = shipped("arm6");
  for (const bad of [NaN, Infinity]) {
    const rates = Float64Array.of(1, bad, 0, 0, 0, 0);
    filterOf(arm)(Float64Array.of(2, -1.5, 0.5, 0, 0, 0), rates);
    t.deepEqual([...rates], [0, 0, 0, 0, 0, 0]);
  }
});

test("in the open, a command passes unchanged", (t) => {
  const rates = Float64Array.of(1, 0.5, -0.5, 2, 0, -3);
  const filtered = rates.slice();
  filterOf(shipped("arm6").arm)(Float64Array.of(2, -1.5, 0.5, -1.5, 0, 0), filtered);
  t.deepEqual(filtered, rates);
});

test("an arm that is found in contact, or past a joint's range, is led out and never further in", (t) => {
  const { arm } = shipped("arm6");
  const [filter, sampler, random] = [filterOf(arm), new PoseSampler(arm), seededRandom(3)];
  for (let found = 0; found < 20;) {
    const angles = sampler.any(random).with(5, 3.3);
    const before = sampler.contacts.clearanceAt(angles);
    if (!(before < 0 && before > -0.01)) continue;
    found++;
    let least = Infinity;
    for (let tick = 0; tick < 250; tick++) {
      const rates = new Float64Array(6);
      filter(angles, rates);
      rates.forEach((rate, j) => (angles[j] += arm.period * rate));
      least = Math.min(least, sampler.contacts.clearanceAt(angles));
    }
    t.true(
      least >= before && sampler.contacts.clearance > 0.9 * arm.margin,
      `from ${before} to ${sampler.contacts.clearance}`,
    );
    t.true(angles[5] < 3.1401);
  }
});
