import test from "ava";
import fc from "fast-check";
import { bowlAt } from "../../runtime/core/costs/bowl.js";
import { checkedCost } from "../../runtime/core/costs/cost.js";
import { bestOf, fromGrid, fromSamples, goal, quadratic, scale, sum } from "../../runtime/core/costs/index.js";
import { structureOf } from "../../runtime/core/costs/structure.js";
import { seededRandom } from "../../runtime/core/numerics/random.js";
import { assertClose, assertRefuses } from "../support/assertions.js";

test("a goal and a quadratic are the functions that they say", (t) => {
  t.is(goal([1, 2])([4, 6]), 12.5);
  t.is(goal([1, 2], { curvature: [2, 0], offset: 1 })([4, 6, 100]), 10);
  // The form is 1·1 + 4·1·2 + 3·4 = 21, whichever half of P holds the cross term.
  const form = { r: [1, -1], c: 2, centre: [1, 1] };
  t.is(
    quadratic({
      P: [
        [1, 4],
        [0, 3],
      ],
      ...form,
    })([2, 3]),
    10.5 - 1 + 2,
  );
});

test("the quadratics that a combination carries are the combination", (t) => {
  const number = fc.integer({ min: -30, max: 30 }).map((n) => n / 10);
  const point = fc.array(number, { minLength: 3, maxLength: 3 });
  fc.assert(
    fc.property(point, point, point, point, number, (a, b, c, x, k) => {
      const tilted = quadratic({ P: [a, b, c], r: c, centre: b });
      const cost = sum(scale(bestOf(goal(a), tilted, k), Math.abs(k)), bestOf(goal(b.slice(1)), goal(c)), k);
      const { bowls = [] } = structureOf(cost);
      t.is(bowls.length, 6);
      assertClose(t, Math.min(...bowls.map((bowl) => bowlAt(bowl, x))), cost(x), 1e-12);
    }),
    { seed: 1 },
  );
});

test("a combination that is no minimum of quadratics carries none, but keeps its goals as landmarks", (t) => {
  t.is(structureOf(scale(bestOf(goal([0]), goal([1])), -1)).bowls, undefined);
  const mixed = sum(goal([1, 2]), (x) => Math.abs(x[0]));
  t.like(structureOf(mixed), { bowls: undefined, landmarks: [[1, 2]] });
  t.is(mixed([-1, 2]), 3);
});

test("helpers copy what they are given, and one part cannot change x for the next", (t) => {
  const [point, values] = [
    [1, 1],
    [0, 1, 2, 3],
  ];
  const cost = sum((x) => x.fill(9)[0], goal(point), fromGrid({ low: [0, 0], high: [1, 1], shape: [2, 2], values }));
  point.fill(5);
  values.fill(5);
  t.is(cost(Float64Array.of(1, 1)), 12);
});

test("a grid is bilinear, with the last axis fastest", (t) => {
  const f = (x: number, y: number) => 1 + 2 * x - y + x * y;
  const grid = { low: [-1, 0], high: [1, 6], shape: [3, 4] };
  const values = Array.from({ length: 12 }, (_, n) => f(Math.floor(n / 4) - 1, 2 * (n % 4)));
  assertClose(t, fromGrid({ ...grid, values })([0.3, 4.9]), f(0.3, 4.9), 1e-14);
  assertClose(t, fromGrid({ ...grid, values })([5, -2]), f(1, 0), 1e-14);
  t.is(fromGrid({ ...grid, values, outside: Infinity })([1.01, 3]), Infinity);
});

test("a forbidden node forbids its own cell and no more", (t) => {
  const cost = fromGrid({ low: [0, 0], high: [1, 1], shape: [2, 2], values: [2, Infinity, 2, 2] });
  t.deepEqual([cost([0.4, 0.6]), cost([0, 0.4]), cost([0.5, 0.5]), cost([1, 1])], [Infinity, 2, 2, 2]);
});

test("each hollow of a grid is one landmark, however small", (t) => {
  const values = [5, 5, 5, 5, 5, 1, 1, 1, 5, 5, 5, 5, 5, 5, 0];
  const { landmarks } = structureOf(fromGrid({ low: [0, 0], high: [2, 4], shape: [3, 5], values }));
  t.deepEqual(landmarks, [
    [2, 4],
    [1, 1],
  ]);
});

test("samples are passed through, reproduce a plane, and never run on beyond their values", (t) => {
  const random = seededRandom(1);
  const plane = ([x, y, z]: number[]) => 3 * x - y / 100 + z;
  const draw = (half: number) => [1, 100, 1].map((extent) => extent * random.uniform(-half, half));
  const points = Array.from({ length: 600 }, () => draw(1));
  const cost = fromSamples({ points, values: points.map(plane) });
  t.is(cost(points[7]), plane(points[7]));
  // The ridge that guards against neighbours on a line is 1e-9 of the weights.
  for (let n = 0; n < 50; n++) {
    const x = draw(0.6);
    assertClose(t, cost(x), plane(x), 1e-5);
  }
  t.true(cost([-50, 0, 0]) >= Math.min(...points.map(plane)));
});

test("samples on a line, repeated, alone or forbidden still give a cost", (t) => {
  const line = fromSamples({
    points: [
      [0, 0],
      [1, 1],
      [1, 1],
      [2, 2],
      [9, 9],
    ],
    values: [0, 1, 1, 2, Infinity],
  });
  assertClose(t, line([0.5, 0.5]), 0.5, 1e-6);
  t.is(line([7, 7]), Infinity);
  t.is(fromSamples({ points: [[1, 2]], values: [3] })([0, 0]), 3);
});

const square = { low: [0, 0], high: [1, 1], shape: [2, 2], values: [0, 1, 2, 3] };
const misuses: [() => unknown, RegExp][] = [
  [() => goal([1, NaN]), /goal: point\[1\] must be a finite number, not NaN/],
  [() => goal([]), /goal: point must be a list that is not empty/],
  [() => goal([1, 2], { curvature: -1 }), /curvature must be at least 0, not -1/],
  [() => goal([1, 2], { curvature: [1] }), /curvature must be a list of 2/],
  [() => goal([1, 2], { weight: 2 } as never), /keys among curvature, offset, not "weight"/],
  [() => quadratic({ P: [[1, 0], [0]] }), /P\[1\] must be a list of 2/],
  [() => bestOf(), /at least 1/],
  [() => bestOf([goal([0])] as never), /argument 1 must be a function/],
  [() => scale(goal([0]), Infinity), /factor must be a finite number/],
  [() => sum(1, (() => true) as never)([0]), /must be a number, not true/],
  [() => fromGrid({ ...square, shape: [2, 3] }), /values must be a list of 6/],
  [() => fromGrid({ ...square, shape: [4, 1] }), /shape must be two integers of at least 2/],
  [() => fromGrid({ ...square, high: [1, 0] }), /high must be above low/],
  [() => fromGrid({ ...square, values: [0, 1, NaN, 3] }), /values\[2\] must be a finite number or Infinity/],
  [() => fromSamples({ points: [[0, 0], [1]], values: [0, 1] }), /points\[1\] must be a list of 2/],
  [() => fromSamples({ points: [[0, 0]], values: [-Infinity] }), /values\[0\]/],
];
for (const [call, message] of misuses)
  test(`refuses: ${message.source}`, async (t) => void (await assertRefuses(t, call, "bad-cost", message)));

test("a helper called with too short an x says so", async (t) => {
  await assertRefuses(t, () => goal([1, 2])([1]), "bad-input", /at least 2 coordinates/);
});

for (const [name, value] of Object.entries({
  NaN,
  "-Infinity": -Infinity,
  undefined,
  '"1"': "1",
  "a promise": Promise.resolve(1),
})) {
  test(`a cost that returns ${name} is an error that names the point`, async (t) => {
    const call = () => checkedCost((() => value) as never).at([1.5, -2]);
    await assertRefuses(t, call, "bad-cost", new RegExp(`not ${name} at x = \\[1.5, -2\\]`));
  });
}

test("a cost that throws is an error that names the point and keeps the cause", async (t) => {
  const cause = new Error("off the map");
  const cost = checkedCost(() => {
    throw cause;
  });
  t.is((await assertRefuses(t, () => cost.at([3]), "bad-cost", /x = \[3\]: off the map/))?.cause, cause);
});

test("a checked cost counts calls, allows Infinity and shields x", (t) => {
  const [x, cost] = [[1, 2], checkedCost((point) => point.fill(Infinity)[0])];
  t.deepEqual([cost.at(x), x, cost.calls], [Infinity, [1, 2], 1]);
});
