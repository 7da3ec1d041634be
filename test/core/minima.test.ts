import test from "ava";
import { eigen } from "../../runtime/core/numerics/eigen.js";
import { matrix } from "../../runtime/core/numerics/matrix.js";
import { findMinima } from "../../runtime/core/numerics/minima.js";
import { seededRandom } from "../../runtime/core/numerics/random.js";

/** Searches [−half, half]ᵈ from random starts, and fails on any call outside it. */
function search(f, { dimension = 2, half = 3, count = 20, ...options } = {}) {
  const random = seededRandom(1);
  const [low, high] = [-half, half].map((edge) => new Array(dimension).fill(edge));
  const starts = Array.from({ length: count }, () => low.map(() => random.uniform(-half, half)));
  let calls = 0;
  const counted = (x) => {
    calls++;
    if (!x.every((entry) => Math.abs(entry) <= half)) throw new Error(`called at ${x}`);
    return f(x);
  };
  const slices = findMinima({ f: counted, box: { low, high }, starts, scale: 0.5, tolerance: 1e-6, ...options });
  for (;;) {
    const slice = slices.next();
    if (slice.done) return { minima: slice.value, calls };
  }
}

const distance = (a, b) => Math.hypot(...Array.from(b, (entry: number, k) => a[k] - entry));

test("finds each of two wells once, lowest first, with its Hessian", (t) => {
  const tilted = (a, b) => 2 * a * a + a * b + b * b;
  const { minima } = search(([x, y]) => Math.min(1 + tilted(x + 2, y), 3 * (x - 1) ** 2 + 3 * (y - 1) ** 2));
  t.is(minima.length, 2);
  t.true(distance(minima[0].x, [1, 1]) < 1e-3 && distance(minima[1].x, [-2, 0]) < 1e-3);
  t.true(distance(minima[0].curvature, [6, 0, 0, 6]) < 1e-4 && distance(minima[1].curvature, [4, 1, 1, 2]) < 1e-4);
});

test("a minimum may lie on the box, on a kink or against a forbidden region", (t) => {
  const cases: [(x) => number, number[]][] = [
    [([x, y]) => (x - 5) ** 2 + (y - 1) ** 2 + 0.5 * (x - 3) * y, [3, 1]],
    [([x, y]) => Math.abs(x - 1) + 2 * Math.abs(y + 1), [1, -1]],
    [([x, y]) => (x > 1 ? Infinity : (x - 2) ** 2 + y * y), [1, 0]],
  ];
  for (const [f, least] of cases) {
    const [best] = search(f).minima;
    t.true(distance(best.x, least) < 0.01, `${best.x} for ${least}`);
    t.true(best.curvature.every(Number.isFinite));
  }
  t.deepEqual(search(() => Infinity).minima, []);
});

test("covers a thin curved sheet of minima in few calls, stiff across it and soft along it", (t) => {
  // A chain of six links, whose joints turn about z and y in turn.
  const tool = (q) =>
    q.reduceRight(
      ([x, y, z], angle, k) => {
        const [c, s, reach] = [Math.cos(angle), Math.sin(angle), x + 0.2];
        return k % 2 ? [c * reach + s * z, y, c * z - s * reach] : [c * reach - s * y, s * reach + c * y, z];
      },
      [0, 0, 0],
    );
  const f = (q) => 1000 * distance(tool(q), [0.4, 0.3, 0.3]) ** 2;
  const accept = (_, value) => value < 1e-3;
  const options = { dimension: 6, count: 40, most: 24, tolerance: 1e-4, accept };
  const { minima, calls } = search(f, options);
  t.is(minima.length, 24);
  t.true(calls < 24 * 300, `${calls} calls`);
  for (const { curvature } of minima) {
    const spectrum = eigen(matrix(6, 6, (i, j) => curvature[6 * i + j])).values.sort((a, b) => a - b);
    t.true(spectrum[0] > -1e-9 && spectrum[2] < 2 && spectrum[3] > 5, `${spectrum}`);
  }
});
